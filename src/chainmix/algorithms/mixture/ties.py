"""Settle what the likelihood leaves open.

Groups that keep to different states are, to the likelihood, as good as one chain that never
crosses between them. A handful of sequences cannot outweigh the prior either. In both cases
the paper's method, which looks at where sequences go, gives the answer that people mean.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import logsumexp, rel_entr

from chainmix.algorithms.mixture.initial import spectral_labels
from chainmix.algorithms.mixture.shrinkage import mean_kernels
from chainmix.algorithms.two_stage.refinement import additive_kernels
from chainmix.core.arrays import Floats, Ints, normalised
from chainmix.core.model import Model, smoothed_kernels
from chainmix.core.tally import Tally

_FEW_ROWS_A_CLUSTER = 10
# How much more, in nats, one event must say of its cluster. Two equal, disjoint groups give 0.69.
_CLEARLY_APART = 0.2
_CRISP = 0.97
_LEAST_ISLAND = 0.05


def islands(tally: Tally, n_states: int) -> int:
    """The number of sizeable groups of sequences that share no state."""
    steps = tally.source < n_states
    edges = np.ones(steps.sum()), (tally.source[steps], tally.target[steps])
    _, island = connected_components(coo_array(edges, shape=(n_states, n_states)), directed=False)
    sizes = np.bincount(island[tally.target[steps]], tally.totals[steps])
    return int(np.sum(sizes > _LEAST_ISLAND * sizes.sum()))


def tie_breaker(
    tally: Tally, n_states: int, memberships: Floats, rng: np.random.Generator
) -> Model | None:
    """The paper's clusters, if they are to be preferred to these memberships."""
    K = len(memberships)
    labels = spectral_labels(tally, K, rng)
    vague = len(set(memberships.argmax(axis=0))) < K or memberships.max(axis=0).mean() < 0.9
    if vague and tally.n_rows < _FEW_ROWS_A_CLUSTER * K:
        return _refined(tally, n_states, labels)
    least = _information(tally, memberships) + _CLEARLY_APART
    if _information(tally, np.eye(K)[:, labels]) < least:
        return None
    model = _refined(tally, n_states, labels)
    theirs = model.memberships(tally)
    # A slow chain also keeps each sequence to a few states, but some cross over.
    if _information(tally, theirs) < least or theirs.max(axis=0).mean() < _CRISP:
        return None
    loss = _likelihood(tally, n_states, memberships) - _likelihood(tally, n_states, theirs)
    return model if loss < _CLEARLY_APART / 2 else None


def _refined(tally: Tally, n_states: int, labels: Ints) -> Model:
    for _ in range(10):
        sizes = np.bincount(labels, tally.weights).astype(float)
        kernels = additive_kernels(tally, labels, n_states, 0.1)
        model = Model(list(range(n_states)), normalised(sizes[sizes > 0]), kernels)
        labels = model.log_joint(tally).argmax(axis=0)
    return model


def _information(tally: Tally, memberships: Floats) -> float:
    """The mutual information between an event's state and its sequence's cluster."""
    counts = tally.transition_counts(memberships * tally.weights)
    joint = np.array([np.bincount(tally.target, row) for row in counts]) / counts.sum()
    return float(rel_entr(joint, np.outer(joint.sum(axis=1), joint.sum(axis=0))).sum())


def _likelihood(tally: Tally, n_states: int, memberships: Floats) -> float:
    """A sequence's, on average, under the kernels that these memberships give."""
    kernels = smoothed_kernels(tally, mean_kernels(tally, memberships), n_states)
    model = Model([], normalised(memberships @ tally.weights), kernels)
    return float(np.average(logsumexp(model.log_joint(tally), axis=0), weights=tally.weights))
