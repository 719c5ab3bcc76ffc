"""A short name for each cluster."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from chainmix.core.arrays import Ints
from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences
from chainmix.errors import warn
from chainmix.report.profiles import Profile
from chainmix.text import shortened

_MARKS_IN_A_NAME, _LONGEST_STATE = 2, 20
# A stage of the usual course lasts at least this share of it.
_LEAST_STAGE = 0.1
_PLACES_SEEN = 100


def cluster_names(
    profiles: list[Profile],
    courses: list[str] | None = None,
    given: Sequence[str] | None = None,
) -> list[str]:
    """The user's own; or else each one's usual course, or what marks it."""
    marked = [
        ", ".join(mark.in_words for mark in each.headline[:_MARKS_IN_A_NAME]) or "No clear mark"
        for each in profiles
    ]
    if courses:
        uses = Counter(courses)
        marked = [
            course if uses[course] == 1 else f"{course} ({marks})"
            for course, marks in zip(courses, marked, strict=True)
        ]
    own = [str(name).strip() for name in (() if given is None else given)]
    if own and len(own) != len(profiles):
        warn(f"{len(own)} name(s) were given for {len(profiles)} cluster(s), from the largest")
    return [(own[k] if k < len(own) else "") or name for k, name in enumerate(marked)]


def usual_course(sequences: Sequences, rows: Ints) -> str:
    """The commonest state at each place, with its short stages left out."""
    if not len(rows):
        return "No members"
    starts, lengths = sequences.offsets[rows], np.diff(sequences.offsets)[rows]
    commonest = []
    for place in np.unique(np.linspace(0, np.median(lengths) - 1, _PLACES_SEEN).astype(int)):
        codes = sequences.codes[starts[lengths > place] + place]
        if len(codes := codes[codes != MISSING]):
            commonest.append(np.bincount(codes).argmax())
    least = _LEAST_STAGE * len(commonest)
    stages = [code for code, run in groupby(commonest) if len(list(run)) >= least]
    names = [shortened(str(sequences.states[code]), _LONGEST_STATE) for code, _ in groupby(stages)]
    return ", then ".join(names) or "No usual course"
