import numpy as np

from chainmix.data.arrays import Ints
from chainmix.replication.method import Sample


def one_cluster(sample: Sample) -> Ints:
    """Finds nothing. Where one group is most of the data, its error is still low."""
    return np.zeros(sample.counts.n_sequences, dtype=int)
