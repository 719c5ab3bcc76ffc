"""A sequence as a document, whose words are its states and its transitions."""

import numpy as np
from scipy.sparse import csr_array, hstack
from sklearn.feature_extraction.text import TfidfTransformer

from chainmix.core.counts import Counts
from chainmix.core.tally import tally_of


def tfidf(counts: Counts) -> csr_array:
    """1 + log count, times inverse document frequency, in rows of length 1."""
    tally = tally_of(counts)
    words = csr_array(hstack([tally.state_counts(counts.n_states), counts.matrix]))
    # Some of scikit-learn's solvers take only 32-bit indices.
    words.indices, words.indptr = words.indices.astype(np.int32), words.indptr.astype(np.int32)
    return TfidfTransformer(sublinear_tf=True).fit_transform(words)
