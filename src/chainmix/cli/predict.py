"""`chainmix predict`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from chainmix.cli import inputs, outputs, say
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, warn
from chainmix.estimators import SequenceClusterer

_FILES = ("clusters.csv", "probabilities.csv", "next.csv")
# Any of these says that the new file is laid out differently, so none of the fit's layout applies.
_NEW_LAYOUT = {"state", "columns", "sequence", "letters", "split", "leading_id"}
_LAYOUT = _NEW_LAYOUT | {"id", "time", "begin", "end", "session_gap"}


def run(arguments: Namespace, notes: list[str]) -> int:
    path = arguments.model / "model.json" if arguments.model.is_dir() else arguments.model
    estimator = SequenceClusterer.load(path)
    outputs.check_folder(arguments.out, _FILES, arguments.file)
    if all((arguments.out / name).exists() for name in (_FILES[0], "model.json")):
        raise InputError(
            f"{arguments.out} holds a fit, whose {_FILES[0]} would be lost. Choose another --out"
        )

    # Weights change no sequence's cluster, so a new file need not have them.
    fitted = {name: value for name, value in estimator.reading_.items() if name != "weight"}
    sequences = _read(arguments.file, inputs.reading_options(arguments), fitted)
    inputs.show(arguments.file, sequences)
    placed = estimator.assignments(sequences)
    writers = outputs.assignment_writers(placed, arguments.exact_names)
    if arguments.next:
        chances = estimator.predict_next(sequences).round(6)
        # A state may be called id too.
        table = chances.rename(columns={"id": "id (state)"}).reset_index()
        writers["next.csv"] = outputs.csv_writer(table, ["id"], arguments.exact_names)
    outputs.write_all(arguments.out, writers)
    sizes = placed["cluster"].value_counts()
    for cluster in range(estimator.n_clusters_):
        say(f"  {cluster}: {sizes.get(cluster, 0):,} sequences")
    say(f"Wrote {', '.join(writers)} to {arguments.out}")
    return 0


def _read(path: Path, given: dict[str, Any], fitted: dict[str, Any]) -> Sequences:
    general = {name: value for name, value in fitted.items() if name not in _LAYOUT}
    if given.keys() & _NEW_LAYOUT:
        # An event log of other columns is still cut into the same sessions.
        kept = {"session_gap"} & fitted.keys() if "time" in given else set()
        return inputs.read(path, general | {name: fitted[name] for name in kept} | given)
    try:
        return inputs.read(path, fitted | given)
    except InputError as error:
        problem = InputError(
            f"{error}\n(It was read with the options that the model was fitted with.)"
        )
    if general == fitted:
        raise problem
    try:
        sequences = inputs.read(path, general | given)
    except InputError:
        raise problem from None
    warn(f"{path} is not laid out as the fitted file was, so it was read as {sequences.layout}")
    return sequences
