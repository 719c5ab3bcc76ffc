"""The chain of pairs (s_h, s_h+1), which the proof of Theorem 4.2 works with."""

import numpy as np

from chainmix.model.chains import Chains


def chains_of_pairs(chains: Chains) -> Chains:
    """Pair (s, s') is state s·S + s', and moves to (s', s'') with chance p(s''|s')."""
    K, S = chains.n_chains, chains.n_states
    kernels = np.einsum("a,bc,kcd->kabcd", np.ones(S), np.eye(S), chains.kernels)
    starts = chains.starts[:, :, None] * chains.kernels
    return Chains(kernels.reshape(K, S * S, S * S), starts.reshape(K, S * S))
