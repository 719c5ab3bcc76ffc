"""`chainmix compare`."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from chainmix.cli import outputs, say
from chainmix.cli.differences import say_differences
from chainmix.cli.folder import COMPARISON, DIFFERENCES, claimed
from chainmix.cli.inputs import Inputs
from chainmix.cli.predict import load_model
from chainmix.comparing.differences import compared
from chainmix.comparing.groups import grouped
from chainmix.core.model import Model
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError
from chainmix.estimators import placing
from chainmix.estimators.channels import place_of
from chainmix.intake.concatenating import concatenated
from chainmix.reading.folders import short_names
from chainmix.report.comparison import render_comparison


def run(arguments: Namespace, notes: list[str]) -> int:
    if arguments.covariates:
        raise InputError("compare takes no --covariates. Name the column of groups with --by")
    if not arguments.by and len(arguments.files) < 2:
        raise InputError(
            "there is only one group. Name the column of groups with --by, or give a file or a "
            "folder for each group"
        )
    model = load_model(arguments.model) if arguments.model else None
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack, against_passes="compare")
        write = stack.enter_context(claimed(arguments.out, "compare", inputs.everything))
        sequences, by = _read(arguments, stack, model)
        groups = grouped(sequences, by, model, arguments.baseline, arguments.relative_weights)
        channel = place_of(sequences.channel_names, arguments.channel)
        table = compared(groups, model, arguments.goal, channel, arguments.seed)
        writers = {DIFFERENCES: outputs.csv_writer([table], arguments.exact_names)}
        page = render_comparison(inputs.name, table, groups, arguments.goal, channel, notes)
        writers[COMPARISON] = lambda path: path.write_text(page, "utf-8", "replace")
        write(writers)
    sizes = [f"{group} has {size:,.0f}" for group, size in table.attrs["units"].items()]
    say(f"\nThe baseline is {table.attrs['baseline']}. In independent units, {', '.join(sizes)}.")
    say_differences(table)
    say(f"\nWrote {', '.join(writers)} to {arguments.out}")
    return 0


def _read(arguments: Namespace, stack: ExitStack, model: Model | None) -> tuple[Sequences, Any]:
    """The sequences, and each one's group."""

    def read(paths: list[Path]) -> Sequences:
        given = {"files": paths, "covariates": arguments.by and [arguments.by]}
        inputs = Inputs(Namespace(**vars(arguments) | given), stack, against_passes="compare")
        if model is None:
            return inputs.read().sequences
        reading = {name: value for name, value in model.reading.items() if name != "covariates"}
        return placing.admitted(model, inputs.read_like(reading).sequences)

    if arguments.by:
        sequences = read(arguments.files)
        assert sequences.covariates is not None
        return sequences, sequences.covariates.iloc[:, 0].to_numpy()
    parts = [read([path]) for path in arguments.files]
    if len({(len(part.channels), part.weights is None) for part in parts}) > 1:
        raise InputError("only some of the files have weights. Give all of them the same columns")
    names = np.array(_group_names(arguments.files), object)
    return concatenated(parts), names.repeat(list(map(len, parts)))


def _group_names(paths: list[Path]) -> list[str]:
    """The names of the files or folders, without their suffixes unless only those differ."""
    names = short_names(paths)
    stems = [name.removesuffix("".join(Path(name).suffixes)) for name in names]
    return stems if len(set(stems)) == len(names) and all(stems) else names
