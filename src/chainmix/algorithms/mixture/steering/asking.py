"""Choose the sequences whose labels would tell most about all the others."""

import numpy as np

from chainmix.algorithms.mixture.backed_off import BackedOff
from chainmix.algorithms.mixture.interfaces import Prior
from chainmix.algorithms.mixture.steering.similarity import similarity_of
from chainmix.algorithms.mixture.steering.spreading import NOISE, regressed
from chainmix.core.arrays import UNKNOWN, Floats, Ints, hardened
from chainmix.core.tally import Tally

# The whole kernel is needed, so it is of a sample with this many rows beside the known ones.
MOST_QUESTIONS = 2000
_MOST_KNOWN = 2000
# A row's weight falls by this many nats for each unit of margin between its two best groups.
_FALL_WITH_MARGIN = 3.0


def most_informative(
    tally: Tally, memberships: Floats, known: Ints, n: int, rng: np.random.Generator
) -> Ints:
    """Up to n rows with no label, the most informative first. The known rows come first.

    Each is the one whose label would most cut the posterior variance, summed over the rows.
    """
    n_known = int(np.sum(known != UNKNOWN))
    kept = np.append(
        np.arange(n_known)[:_MOST_KNOWN], np.arange(n_known, tally.n_rows)[:MOST_QUESTIONS]
    )
    is_kept = np.isin(np.arange(tally.n_rows), kept)
    tally, memberships, known = tally.of_rows(is_kept), memberships[:, kept], known[kept]
    labelled = np.flatnonzero(known != UNKNOWN)
    n = min(n, tally.n_rows - len(labelled))
    if n == 0 or tally.n_rows == 1:
        return kept[known == UNKNOWN][:n]
    prior = Prior.free(len(memberships), tally.weights)
    likelihood = BackedOff.of(tally).tuned(hardened(memberships), prior)
    K = max(len(memberships), known.max() + 1, 2)
    covariance = similarity_of(tally, likelihood, memberships, K, rng).to(np.arange(tally.n_rows))
    ambiguity = np.ones(tally.n_rows)
    if len(labelled):
        scores, _ = regressed(covariance[:, labelled], labelled, known[labelled], K)
        next_best, best = np.sort(scores, axis=0)[-2:]
        ambiguity = np.exp(-_FALL_WITH_MARGIN * (best - next_best))
        noisy = covariance[np.ix_(labelled, labelled)] + NOISE * np.eye(len(labelled))
        covariance -= covariance[:, labelled] @ np.linalg.solve(noisy, covariance[labelled])
    is_open, chosen = known == UNKNOWN, []
    for _ in range(n):
        variances = covariance.diagonal() + NOISE
        cuts = (ambiguity * tally.weights) @ covariance**2 / variances * np.sqrt(ambiguity)
        chosen.append(row := int(np.where(is_open, cuts, -1).argmax()))
        is_open[row] = False
        covariance -= np.outer(covariance[row], covariance[row] / variances[row])
    return kept[chosen]
