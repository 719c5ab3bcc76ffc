"""Read a labelled set, or a log whose groups are cut into windows, and store it as numbers."""

from pathlib import Path
from typing import Any

import numpy as np

from chainmix.data.arrays import MISSING
from chainmix.data.sequences import Sequences
from chainmix.data.validation import require_clusterable
from chainmix.errors import InputError, warn
from chainmix.io.reader import read_sequences
from chainmix.replication.datasets.groups import collapse_runs, save_groups
from chainmix.replication.datasets.receipts import received
from chainmix.replication.experiments.cache import save_arrays
from chainmix.replication.experiments.jobs import DatasetJob


def prepare(job: DatasetJob, path: str) -> None:
    [file] = received(job.path).values() if job.downloaded else [Path(job.path)]
    options = dict(job.options)
    label, group, collapse = (options.pop(name) for name in ("label", "group", "collapse"))
    if label:
        _labelled(file, label, options, path)
    else:
        _grouped(file, options | {"id": group}, collapse, path)


def _read(file: Path, options: dict[str, Any]) -> Sequences:
    sequences = read_sequences(file, **options)
    if sequences.channels[1:]:
        raise InputError(
            f"{file}: the methods are compared on one channel. Name only one", "bad-data"
        )
    return sequences


def _labelled(file: Path, label: str, options: dict[str, Any], path: str) -> None:
    sequences = _read(file, options | {"covariates": [label]})
    require_clusterable(sequences, file)
    assert sequences.covariates is not None
    kept = (sequences.event_counts() > 0) & sequences.covariates.iloc[:, 0].notna().to_numpy()
    if not kept.all():
        warn(
            "unlabelled-dropped",
            f"{file}: left out {np.sum(~kept):,} sequence(s) with no events or no {label!r}",
        )
    names, labels = np.unique(sequences.covariates.iloc[kept, 0].astype(str), return_inverse=True)
    if not 2 <= len(names) <= len(labels) / 2:
        raise InputError(
            f"{file}: {label!r} has {len(names):,} value(s) over {len(labels):,} sequences. "
            "Name a column of two or more groups, each of several sequences",
            "bad-data",
        )
    sequences = sequences.subset(kept)
    codes, offsets = sequences.codes, sequences.offsets
    save_arrays(path, codes=codes, offsets=offsets, labels=labels, states=sequences.states)


def _grouped(file: Path, options: dict[str, Any], collapse: bool, path: str) -> None:
    log = _read(file, options)
    if len(log) < 2:
        raise InputError(
            f"{file}: the column {options['id']!r} must hold two or more groups", "bad-data"
        )
    require_clusterable(log, file)
    groups = {}
    for name, codes in sorted(zip(log.ids, log.coded(), strict=True), key=lambda pair: pair[0]):
        present = codes[codes != MISSING]
        groups[name] = collapse_runs(present) if collapse else present
    save_groups(path, groups, list(map(str, log.states)))
