"""Proposition 5.1 on random chains, with the constants of its proof."""

from itertools import permutations, product

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from chainmix import theory
from chainmix.data.arrays import Floats, normalised
from chainmix.errors import InputError
from chainmix.model.chains import Chains
from chainmix.replication.experiments.jobs import FigureJob

FAMILIES = ("dense", "peaked", "nearby", "same_law")
_LEMMA_CONSTANT = np.log(np.e / 2)
# Keeps every chain ergodic, and every divergence finite.
_LEAST_ENTRY = 1e-4
_SINKHORN_STEPS = 100


def sides(chains: Chains) -> dict[str, tuple[float, float]]:
    """Each inequality as (the side claimed to be smaller, the other)."""
    kernels, laws = chains.kernels, theory.stationary_laws(chains)
    p_max, D = kernels.max(), theory.stationary_divergence(chains)
    embedded, kausik = theory.delta_w_squared(chains), theory.alpha_delta_squared(chains)
    # The proof uses the usual squared Hellinger distance; the statement prints a stray root.
    by_pair = [
        2 * p_max / _LEMMA_CONSTANT * laws[k] @ rel_entr(kernels[k], kernels[j]).sum(axis=1)
        + 2 * np.sum((np.sqrt(laws[k]) - np.sqrt(laws[j])) ** 2)
        for k, j in permutations(range(chains.n_chains), 2)
    ]
    # Dobrushin's coefficient is a valid ρ of uniform ergodicity, with M = 1.
    rho = np.abs(kernels[:, :, None] - kernels[:, None]).sum(axis=3).max() / 2
    relaxed = 7 * (p_max * D + np.sqrt(D / (2 * laws.min())) / (1 - rho))
    return {
        "a": (_LEMMA_CONSTANT * kausik / p_max, D),
        "b": (embedded, min(by_pair)),
        "b_relaxed": (embedded, relaxed),
        "c": (kausik / 2 - (np.sqrt(theory.eta_pi(chains)) - 1) ** 2, embedded),
    }


def random_set(family: str, S: int, K: int, rng: np.random.Generator) -> Chains:
    kernels: Floats = (
        rng.dirichlet(np.full(S, 0.2 if family == "peaked" else 1.0), (K, S)) + _LEAST_ENTRY
    )
    if family == "nearby":
        kernels = 0.9 * rng.dirichlet(np.ones(S), S) + 0.1 * kernels
    if family == "same_law":
        kernels = _doubly_stochastic(kernels)
    return Chains(normalised(kernels), np.full((K, S), 1 / S))


def inequalities_table(job: FigureJob, _: pd.DataFrame) -> pd.DataFrame:
    """By inequality and kind of chain: the ratio of its sides, and how often that passes 1."""
    draws, rows = job.settings["repeats"], []
    for family, S, K in _kinds(job):
        rng = np.random.default_rng([job.settings["seed"], FAMILIES.index(family), S, K])
        found = [sides(random_set(family, S, K, rng)) for _ in range(draws)]
        for name in found[0]:
            ratios = np.array([each[name][0] / each[name][1] for each in found])
            metrics = {
                "largest_ratio": ratios.max(),
                "median_ratio": np.median(ratios),
                "violations": np.sum(ratios > 1),
                "vacuous": np.sum(ratios <= 0),
            }
            rows += [(name, family, S, K, *metric) for metric in metrics.items()]
    table = pd.DataFrame(rows, columns=["method", "family", "S", "K", "metric", "mean"])
    return table.assign(low=table["mean"], high=table["mean"], repeats=draws)


def _kinds(job: FigureJob) -> list[tuple[str, int, int]]:
    kinds = [
        kind
        for grid in job.settings["grid"]
        for kind in product(*(grid.get(axis, [None]) for axis in ("family", "S", "K")))
    ]
    if any(family not in FAMILIES or not {S, K} <= set(range(2, 101)) for family, S, K in kinds):
        raise InputError(
            f"figures.{job.name}.grid: give `family` ({', '.join(FAMILIES)}), "
            "and S and K from 2 to 100",
            "config",
        )
    return kinds


def _doubly_stochastic(kernels: Floats) -> Floats:
    for _ in range(_SINKHORN_STEPS):
        kernels = normalised(normalised(kernels, axis=1))
    return kernels
