from chainmix.algorithms.oracle import most_likely_chain
from chainmix.core.arrays import Ints
from chainmix.core.chains import Instance
from chainmix.experiments.method import Sample


def oracle(sample: Sample, chains: Instance) -> Ints:
    """The only method that is given the true chains."""
    return most_likely_chain(sample.counts_by_action, chains)
