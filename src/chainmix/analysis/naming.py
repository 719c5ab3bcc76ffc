"""A short name for each cluster."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from chainmix.analysis.profiles import Mark
from chainmix.data.arrays import MISSING, Ints
from chainmix.data.description import shortened
from chainmix.data.sequences import Sequences
from chainmix.errors import warn

_MARKS_IN_A_NAME, _LONGEST_STATE = 2, 20
# A stage of the usual course lasts at least this share of it.
_LEAST_STAGE = 0.1
_PLACES_SEEN = 100


def names_by_marks(headlines: list[list[Mark]], by_length: list[str], main: str) -> list[str]:
    """With no mark, by whether its sequences are "Longer" or "Shorter", if they are."""
    names = []
    for marks, length in zip(headlines, by_length, strict=True):
        name = ", ".join(mark.in_words(main) for mark in marks[:_MARKS_IN_A_NAME])
        names.append(name or (f"{length} sequences" if length else "No clear mark"))
    return names


def _names_by_course(sequences: Sequences, labels: Ints, K: int) -> list[str]:
    """Each cluster's usual stages. Where two have the same ones, with when each stage begins."""
    courses = [_usual_course(sequences, np.flatnonzero(labels == k)) for k in range(K)]
    plain = [", then ".join(state for state, _ in course) for course in courses]
    timed = [
        ", then ".join(
            f"{state} from {when}" if at else state for at, (state, when) in enumerate(course)
        )
        for course in courses
    ]
    return [
        (own if plain.count(name) > 1 else name) or "No usual course"
        for name, own in zip(plain, timed, strict=True)
    ]


def names_by_courses(sequences: Sequences, labels: Ints, K: int) -> list[str]:
    """With several channels, by each one's course."""
    if not sequences.channels[1:]:
        return _names_by_course(sequences, labels, K)
    by_channel = [
        [f"{own.channel_names[0]}: {name}" for name in _names_by_course(own, labels, K)]
        for own in sequences.by_channel()
    ]
    return list(map("; ".join, zip(*by_channel, strict=True)))


def names_by_number(given: Sequence[str], K: int) -> dict[int, str]:
    """The user's names for the clusters, from the largest. An empty one names none."""
    own = [str(name).strip() for name in given]
    if own and len(own) != K:
        warn("name-count", f"{len(own)} name(s) were given for {K} cluster(s), from the largest")
    return {cluster: name for cluster, name in enumerate(own[:K]) if name}


def _usual_course(sequences: Sequences, rows: Ints) -> list[tuple[str, str]]:
    """The commonest state at each place, as its longer stages and their beginnings."""
    if not len(rows):
        return []
    starts, lengths = sequences.offsets[rows], np.diff(sequences.offsets)[rows]
    commonest = {}
    for place in np.linspace(0, np.median(lengths) - 1, _PLACES_SEEN).astype(int).tolist():
        codes = sequences.codes[starts[lengths > place] + place]
        if len(codes := codes[codes != MISSING]):
            commonest[place] = np.bincount(codes).argmax()
    runs = [list(run) for _, run in groupby(commonest, commonest.get)]
    lasting = [run[0] for run in runs if len(run) >= _LEAST_STAGE * len(commonest)]
    names = sequences.step_names
    return [
        (
            shortened(str(sequences.states[commonest[begins]]), _LONGEST_STATE),
            names[begins] if names else f"event {begins + 1}",
        )
        for _, (begins, *_) in groupby(lasting, commonest.get)
    ]
