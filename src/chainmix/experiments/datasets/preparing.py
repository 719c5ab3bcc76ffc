"""Prepare a user's labelled event log, an entry of `datasets`, for the Last.fm experiment."""

from chainmix.core.counts import MISSING
from chainmix.errors import InputError
from chainmix.experiments.datasets.groups import collapse_runs, save_groups
from chainmix.experiments.jobs import DatasetJob
from chainmix.reading import read_sequences
from chainmix.reading.checks import require_clusterable


def preprocess(job: DatasetJob, path: str) -> None:
    options = job.options
    log = read_sequences(
        job.path,
        id=options["group"],
        state=options["state"],
        time=options["time"],
        date_order=options["date_order"],
    )
    if len(log) < 2:
        raise InputError(
            f"{job.path}: the column {options['group']!r} must hold two or more groups"
        )
    require_clusterable(log, job.path)
    groups = {}
    for name, codes in sorted(zip(log.ids, log.coded(), strict=True), key=lambda pair: pair[0]):
        present = codes[codes != MISSING]
        groups[name] = collapse_runs(present) if options["collapse"] else present
    save_groups(path, groups, list(map(str, log.states)))
