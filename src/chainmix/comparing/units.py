"""The independent units behind a set of sequences."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from chainmix.core.arrays import Floats, Ints
from chainmix.core.sequences import Layout, Sequences
from chainmix.core.tally import merging


@dataclass(frozen=True)
class Units:
    """A unit is a sequence, or all the sessions that were cut from one id within one group."""

    summing: csr_array  # (units, sequences): a product with it adds up each unit's, by weight
    copies: Floats  # how many identical units each stands for
    groups: Ints

    @classmethod
    def of(cls, sequences: Sequences, groups: Ints, relative_weights: bool) -> "Units":
        unit, weights = np.arange(len(sequences)), sequences.case_weights()
        if sequences.layout is Layout.SESSIONS:
            owners = pd.factorize(pd.Series([name.rpartition("#")[0] for name in sequences.ids]))[0]
            unit = pd.factorize(owners * (groups.max(initial=0) + 1) + groups)[0]
        examples = np.unique(unit, return_index=True)[1]
        are_copies = not relative_weights and not np.any(weights % 1)
        # Sessions of one id that differ in weight cannot be copies of that id.
        are_copies = are_copies and np.array_equal(weights, weights[examples][unit])
        copies = weights[examples] if are_copies else np.ones(len(examples))
        summing = merging(unit, len(examples)).T.multiply(weights / copies[unit])
        return cls(csr_array(summing), copies, groups[examples])

    @property
    def sizes(self) -> Floats:
        """How many units each group has."""
        return np.bincount(self.groups, self.copies).astype(float)
