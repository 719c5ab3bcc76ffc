"""How well a typology of life courses holds together, by optimal matching."""

import numpy as np
from rapidfuzz.distance import Indel
from rapidfuzz.process import cdist

from chainmix.data.arrays import Floats, Ints, merging, one_hot
from chainmix.data.sequences import Sequences

# Every pair is compared, so there is a limit on the different sequences, and on their events.
_MOST_DISTINCT, _MOST_EVENTS, _LEAST_A_CLUSTER = 2000, 400_000, 20


def silhouettes(
    sequences: Sequences, labels: Ints, K: int, copies: Floats, rng: np.random.Generator
) -> tuple[Floats, bool]:
    """Each cluster's mean silhouette width, by weight; and whether that is of a sample.

    An insertion or a deletion costs 1 and a substitution 2, and the channels' distances add up.
    """
    rows, hashes = np.flatnonzero((labels >= 0) & (copies > 0)), sequences.hashes()
    n_events = len(sequences.channels) * sequences.lengths.mean()
    most = min(_MOST_DISTINCT, int(_MOST_EVENTS / n_events))
    if is_sample := len(np.unique(hashes[rows])) > most:
        rows, quota = rng.permutation(rows), max(most // K, _LEAST_A_CLUSTER)
        rows = np.concatenate([rows[labels[rows] == cluster][:quota] for cluster in range(K)])
    _, examples, pattern = np.unique(hashes[rows], return_index=True, return_inverse=True)
    weights, own = sequences.case_weights()[rows], (np.arange(len(rows)), labels[rows])
    members = one_hot(labels[rows], K) * weights
    by_pattern = members @ merging(pattern, len(examples))
    sums = (_distances(sequences, rows[examples]) @ by_pattern.T)[pattern]
    others = np.tile(members.sum(axis=1), (len(rows), 1))
    others[own] -= weights / copies[rows]
    with np.errstate(invalid="ignore", divide="ignore"):
        means = np.where(others > 0, sums / others, np.inf)
        within, means[own] = means[own], np.inf
        nearest = means.min(axis=1)
        # A sequence that is alone in its cluster has a width of 0, by convention.
        widths = np.nan_to_num((nearest - within) / np.maximum(nearest, within))
        return members @ widths / members.sum(axis=1), is_sample


def _distances(sequences: Sequences, rows: Ints) -> Floats:
    firsts, afters = sequences.offsets[rows], sequences.extents[1][rows]
    distances = np.zeros((len(rows), len(rows)))
    for channel in sequences.channels:
        # A gap counts as one more state.
        lives = [(channel.codes[a:b] + 1).tolist() for a, b in zip(firsts, afters, strict=True)]
        distances += cdist(lives, lives, scorer=Indel.distance)
    return distances
