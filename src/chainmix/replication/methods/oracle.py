from chainmix.arrays import Ints
from chainmix.chains import Chains, most_likely_chain
from chainmix.replication.method import Sample


def oracle(sample: Sample, chains: Chains) -> Ints:
    """The only method that is given the true chains."""
    return most_likely_chain(sample.counts, chains)
