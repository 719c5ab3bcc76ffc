"""The usual ways to classify from a few labels, on tf-idf of states and steps.

Each gives every row's score for each label, (rows, labels), from `known`, which is -1 for no label.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array
from sklearn import config_context
from sklearn.neighbors import kneighbors_graph

from chainmix.data.arrays import Floats, Ints, one_hot

_BLOCK_MEGABYTES = 64
# A link's weight falls to exp(−this) at the distance of a row's furthest neighbour.
_FALL = 4.0
_SPREADING_STEPS, _LEAST_POISSON_STEPS, _MOST_POISSON_STEPS = 100, 50, 1000


def neighbour_graph(words: csr_array, neighbours: int) -> csr_array:
    """Symmetric Gaussian weights between each row and its nearest, as Calder et al. use."""
    count = min(neighbours, words.shape[0] - 1)
    with config_context(working_memory=_BLOCK_MEGABYTES):
        links = csr_array(kneighbors_graph(words, count, mode="distance"))
    distances = links.data.reshape(-1, count)
    scaled = distances / np.maximum(distances.max(axis=1, keepdims=True), 1e-9)
    links.data = np.exp(-_FALL * scaled.ravel() ** 2)
    return (links + links.T) / 2


def label_spreading(links: csr_array, known: Ints, alpha: float) -> Floats:
    """Zhou et al. (2004): F ← α·S·F + (1 − α)·Y, where S is the normalised graph."""
    scale = diags_array(1 / np.sqrt(links.sum(axis=1)))
    spread, labels = scale @ links @ scale, one_hot(known, known.max() + 1).T
    scores = labels
    for _ in range(_SPREADING_STEPS):
        scores = alpha * (spread @ scores) + (1 - alpha) * labels
    return scores


def poisson_learning(links: csr_array, known: Ints) -> Floats:
    """Calder, Cook, Thorpe and Slepčev (2020): solve L·u = Y − mean(Y) by Jacobi's iteration.

    It stops when a random walk from the labelled rows has mixed.
    """
    is_known, degrees = known >= 0, links.sum(axis=1)
    labels = one_hot(known, known.max() + 1).T
    sources = (labels - labels[is_known].mean(axis=0)) * is_known[:, None]
    scores, walk = np.zeros(sources.shape), is_known / is_known.sum()
    for done in range(_MOST_POISSON_STEPS):
        scores = (sources + links @ scores) / degrees[:, None]
        walk = links @ (walk / degrees)
        if done >= _LEAST_POISSON_STEPS and np.abs(walk - degrees / degrees.sum()).max() < 1 / len(
            known
        ):
            break
    return np.where(labels.any(axis=0), scores, -np.inf)
