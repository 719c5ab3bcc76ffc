"""`chainmix predict`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from chainmix.cli import inputs, outputs, say
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError
from chainmix.estimators import MarkovMixture, TwoStageClustering, model_file
from chainmix.report.description import describe

_CLUSTERS = "clusters.csv"


def run(arguments: Namespace, notes: list[str]) -> int:
    path = arguments.model / "model.json" if arguments.model.is_dir() else arguments.model
    model, saved = model_file.load(path)
    kind = TwoStageClustering if model.transitions_only else MarkovMixture
    estimator = kind._restored(path, model, saved)
    outputs.check_folder(arguments.out, [_CLUSTERS], arguments.file)
    if all((arguments.out / name).exists() for name in (_CLUSTERS, "model.json")):
        raise InputError(
            f"{arguments.out} holds a fit, whose {_CLUSTERS} would be lost. Choose another --out"
        )

    sequences = _read(
        arguments.file,
        inputs.reading_options(arguments),
        saved.reading.model_dump(exclude_defaults=True),
    )
    say(f"Read {arguments.file.name} as {describe(sequences)}")
    labels, memberships = estimator._assign(sequences)
    placed = outputs.assignments(sequences.ids, labels, memberships)
    outputs.write_all(
        arguments.out, {_CLUSTERS: outputs.csv_writer(placed, ["id"], arguments.exact_names)}
    )
    for cluster, size in enumerate(
        np.bincount(labels[labels >= 0], minlength=estimator.n_clusters_)
    ):
        say(f"  {cluster}: {size:,} sequences")
    say(f"Wrote {_CLUSTERS} to {arguments.out}")
    return 0


def _read(path: Path, given: dict[str, Any], fitted: dict[str, Any]) -> Sequences:
    if not fitted or given.keys() & {"state", "columns", "sequence", "letters", "split"}:
        return inputs.read(path, given)
    try:
        return inputs.read(path, fitted | given)
    except InputError as error:
        try:
            return inputs.read(path, given)
        except InputError:
            raise InputError(
                f"{error}\n(It was read with the options that the model was fitted with.)"
            ) from None
