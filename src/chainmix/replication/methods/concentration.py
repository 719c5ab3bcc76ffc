import numpy as np

from chainmix import theory
from chainmix.data.arrays import Ints
from chainmix.inference.two_stage.spectral import l_embedding
from chainmix.model.chains import Chains
from chainmix.replication.method import Clustering, Sample


def concentration(sample: Sample, chains: Chains, labels: Ints, delta: float = 0.05) -> Clustering:
    """A measurement, not a clustering: the largest row of W − Ŵ, and the lemma's bound on it."""
    counts, S = sample.counts, chains.n_states
    T, H = counts.n_sequences, counts.lengths.max()
    laws, gap = theory.stationary_laws(chains), theory.pseudo_spectral_gap(chains)
    estimated = np.zeros((T, S, S))
    estimated[:, counts.source, counts.target] = l_embedding(counts).toarray()
    exact = np.sqrt(laws)[:, :, None] * chains.kernels
    largest = np.linalg.norm(estimated - exact[labels], axis=(1, 2)).max()

    bound = 8 * np.sqrt(S / (H * gap) * np.log(T * H / delta))
    log_term = np.log(8 / (laws.min() * delta**2))
    visits_needed = np.maximum(25 / (1 - laws), 52) * 2 / (laws * gap) * log_term
    least_length = max(visits_needed.max(), 9 * laws.max() / laws.min())
    metrics = {"row_norm": largest, "row_bound": bound, "least_length": least_length}
    return Clustering(labels, metrics=metrics)
