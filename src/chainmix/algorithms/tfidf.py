"""A sequence as a document, whose words are its states and its steps."""

import numpy as np
from scipy.sparse import csr_array, hstack
from sklearn.preprocessing import normalize

from chainmix.core.tally import Tally


def tfidf(tally: Tally, shared_only: bool = False) -> csr_array:
    """1 + log count, times smoothed inverse document frequency, in rows of length 1.

    `shared_only` leaves out words that one sequence alone uses, which cannot make it like another.
    """
    words = hstack([tally.outcome_counts(), tally.matrix[:, ~tally.is_start]], format="csr")
    users = tally.weights @ (words > 0)
    if shared_only and (users > 1).any():
        words, users = words[:, np.flatnonzero(users > 1)], users[users > 1]
    rarity = 1 + np.log((1 + tally.weights.sum()) / (1 + users))
    words.data = (1 + np.log(words.data)) * rarity[words.indices]
    # Some of scikit-learn's solvers take only 32-bit indices.
    words.indices, words.indptr = words.indices.astype(np.int32), words.indptr.astype(np.int32)
    return normalize(words)
