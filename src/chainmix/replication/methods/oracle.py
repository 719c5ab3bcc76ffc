"""The oracle, which knows the true chains."""

import numpy as np

from chainmix.data.arrays import Ints, floored_log
from chainmix.model.chains import Instance
from chainmix.model.counts import Counts
from chainmix.replication.method import Sample


def oracle(sample: Sample, chains: Instance) -> Ints:
    """The only method that is given the true chains."""
    return most_likely_chain(sample.counts_by_action, chains)


def most_likely_chain(counts: Counts, chains: Instance) -> Ints:
    """The oracle: the chain with the highest true log-likelihood, start law included."""
    kernels = chains.kernels.reshape(chains.n_chains, counts.n_sources, counts.n_states)
    steps = counts.matrix @ floored_log(kernels[:, counts.source, counts.target]).T
    return np.argmax(steps + floored_log(chains.starts[:, counts.first]).T, axis=1)
