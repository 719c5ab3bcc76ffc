"""The L-embedding beside the others that the appendix compares it with."""

from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from chainmix.core.counts import Counts
from chainmix.core.tally import tally_of

Embedding = Literal["L", "doublet", "symmetrised", "kernel"]

# Each is π(s)^a · P(s'|s) · π(s')^b, with these a and b. The symmetrised form is the appendix's.
_POWERS = {"L": (0.5, 0.0), "doublet": (1.0, 0.0), "symmetrised": (0.5, 0.5), "kernel": (0.0, 0.0)}


def embed(counts: Counts, embedding: Embedding) -> csr_array:
    """With π(s) = N(s)/H and P(s'|s) = N(s,s')/N(s), from each sequence's own counts."""
    matrix, rows = counts.matrix, counts.entry_rows
    if matrix.nnz == 0:
        return matrix
    visits = tally_of(counts).outcome_counts()
    lengths = visits.sum(axis=1)[rows]
    source, target = (
        np.maximum(visits[rows, states[matrix.indices]], 1)
        for states in (counts.source, counts.target)
    )
    a, b = _POWERS[embedding]
    values = (source / lengths) ** a * matrix.data / source * (target / lengths) ** b
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)
