"""`chainmix compare`."""

from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chainmix.analysis.comparison import compare_groups
from chainmix.analysis.differences import (
    clear_findings,
    describe_agreement,
    describe_verdict,
    format_figures,
    p_in_words,
    unclear_goal,
)
from chainmix.analysis.groups import SEQUENCE, Trial, form_groups
from chainmix.cli import outputs, say
from chainmix.cli.folder import COMPARISON, DIFFERENCES, claimed, open_model
from chainmix.cli.inputs import Inputs
from chainmix.data.description import shortened
from chainmix.data.sequences import Sequences
from chainmix.data.spelling import folded
from chainmix.data.transforms import channel_index, concatenate
from chainmix.errors import InputError
from chainmix.io.folders import short_names
from chainmix.model.model import Model
from chainmix.model.predict import conform_sequences
from chainmix.report.comparison import render_comparison

_MOST_LISTED = 5


def run(arguments: Namespace, notes: list[str]) -> int:
    if arguments.covariates:
        raise InputError(
            "compare takes no --covariates. Name the column of groups with --by",
            "conflicting-options",
        )
    if not arguments.by and len(arguments.files) < 2:
        raise InputError(
            "there is only one group. Name the column of groups with --by, or give a file or a "
            "folder for each group",
            "bad-option",
        )
    model = open_model(arguments.model) if arguments.model else None
    with ExitStack() as stack:
        inputs = Inputs(arguments, stack, against_passes="compare")
        write = stack.enter_context(claimed(arguments.out, "compare", inputs.everything))
        sequences, by = _read(arguments, stack, model)
        told = arguments.unit, arguments.baseline, arguments.expect, arguments.relative_weights
        groups = form_groups(sequences, by, model, Trial(*told, shares_units=not arguments.by))
        channel = channel_index(sequences.channel_names, arguments.channel)
        table = compare_groups(groups, model, arguments.goal, channel, arguments.seed)
        writers = {DIFFERENCES: outputs.csv_writer([table], arguments.exact_names)}
        ends = bool(model and model.dynamics.ends)
        page = render_comparison(inputs.name, table, groups, arguments.goal, channel, ends, notes)
        writers[COMPARISON] = lambda path: path.write_text(page, "utf-8", "replace")
        write(writers)
    sizes = [f"{group} has {size:,.0f}" for group, size in table.attrs["units"].items()]
    say(f"\nThe baseline is {table.attrs['baseline']}, and the unit is the {groups.unit}.")
    say(f"In independent units, {', '.join(sizes)}.")
    if groups.p_of_sizes is not None and not groups.mismatch:
        say(f"That is in line with the expected shares ({p_in_words(groups.p_of_sizes)}).")
    say_differences(table)
    say(f"\nWrote {', '.join(writers)} to {arguments.out}")
    return 0


def _read(arguments: Namespace, stack: ExitStack, model: Model | None) -> tuple[Sequences, Any]:
    """The sequences, and each one's group."""

    def read(paths: list[Path]) -> Sequences:
        given = {"files": paths, "covariates": _columns_to_read(arguments)}
        inputs = Inputs(Namespace(**vars(arguments) | given), stack, against_passes="compare")
        inputs.given["covariates_may_vary"] = True
        if model is None:
            return inputs.read().sequences
        reading = {
            name: value for name, value in model.history.reading.items() if name != "covariates"
        }
        return conform_sequences(model, inputs.read_like(reading).sequences)

    if arguments.by:
        sequences = read(arguments.files)
        assert sequences.covariates is not None
        return sequences, str(sequences.covariates.columns[0])
    parts = [read([path]) for path in arguments.files]
    if len({(len(part.channels), part.weights is None) for part in parts}) > 1:
        raise InputError(
            "only some of the files have weights. Give all of them the same columns", "bad-data"
        )
    names = np.array(_group_names(arguments.files), object)
    return concatenate(parts), names.repeat(list(map(len, parts)))


def _columns_to_read(arguments: Namespace) -> list[str]:
    """The column of groups, and any of the unit. An id column may be read a second time."""
    of_unit = [name.strip() for name in (arguments.unit or "").split(",")]
    names = [arguments.by, *(name for name in of_unit if folded(name) != SEQUENCE)]
    return list(dict.fromkeys(filter(None, names)))


def _group_names(paths: list[Path]) -> list[str]:
    """The names of the files or folders, without their suffixes unless only those differ."""
    names = short_names(paths)
    stems = [name.removesuffix("".join(Path(name).suffixes)) for name in names]
    return stems if len(set(stems)) == len(names) and all(stems) else names


def say_differences(table: pd.DataFrame) -> None:
    say(describe_verdict(table))
    several = len(table.attrs["units"]) > 2
    for heading, rows in clear_findings(table).items():
        say(f"{heading}:")
        for row in rows[:_MOST_LISTED].itertuples():
            say(f"  {_in_words(row, several)}")
        if n_more := len(rows[_MOST_LISTED:]):
            say(f"  and {n_more:,} more")
    for row in unclear_goal(table).itertuples():
        say(f"No clear difference in the goal, {_in_words(row, several)}")
    if agreement := describe_agreement(table):
        say(agreement)


def _in_words(row: Any, with_group: bool) -> str:
    figures = format_figures(row)
    what = shortened(row.what, 70).replace("→", "->") + f", in {row.group}" * with_group
    mark = f" ({figures['mark']})" * bool(figures["mark"])
    return "{}{}: from {before} to {after}, by {change} points ({interval}; {p})".format(
        what, mark, **figures
    )
