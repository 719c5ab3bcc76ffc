"""The oracle, which knows the true chains."""

import numpy as np

from chainmix.core.arrays import Ints, floored_log
from chainmix.core.chains import Instance
from chainmix.core.counts import Counts


def most_likely_chain(counts: Counts, chains: Instance) -> Ints:
    """The oracle: the chain with the highest true log-likelihood, start law included."""
    kernels = chains.kernels.reshape(chains.n_chains, counts.n_sources, counts.n_states)
    steps = counts.matrix @ floored_log(kernels[:, counts.source, counts.target]).T
    return np.argmax(steps + floored_log(chains.starts[:, counts.first]).T, axis=1)
