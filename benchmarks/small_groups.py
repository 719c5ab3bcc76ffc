"""Small groups, junk, and covariates on chains that overlap: cases with a known right answer."""

import warnings
from argparse import ArgumentParser

import numpy as np
import pandas as pd

from chainmix import MarkovMixture
from chainmix.metrics import permutation_error
from chainmix.model.chains import Chains, sample_mixture

BINS = [0.5, 0.6, 0.7, 0.8, 0.9, 1.0]


def walks(rng: np.random.Generator, T: int, H: int, S: int, concentration: float) -> np.ndarray:
    """From one new chain, with Dirichlet rows."""
    chain = Chains(rng.dirichlet(np.full(S, concentration), (1, S)), np.full((1, S), 1 / S))
    return sample_mixture(chain, T, H, rng)[0]


def with_small_group(seed: int, n_large: int, shared: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """588 sequences in large groups, and 12 on ten states, of which the rest have `shared`."""
    rng = np.random.default_rng(seed)
    groups = [walks(rng, 588 // n_large, 14, 30, 0.3) for _ in range(n_large)]
    groups.append(30 - shared + walks(rng, 12, 14, 10, 1.0))
    return np.vstack(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))


def small_group(seed: int, shared: int) -> dict[str, bool]:
    n_large = 1 + seed % 2
    (X, truth), found = with_small_group(seed, n_large, shared), {}
    for name, K in {"K given": n_large + 1, "K chosen": "auto"}.items():
        model = MarkovMixture(K).fit(X)
        alone = np.array_equal(model.labels_ == model.labels_[-1], truth == n_large)
        found[name] = alone and abs(model.shares_[model.labels_[-1]] - 0.02) <= 0.01
    return found


def with_junk(seed: int) -> list[list[int]]:
    rng = np.random.default_rng(seed)
    return [*walks(rng, 150, 40, 6, 2).tolist(), *walks(rng, 150, 40, 6, 2).tolist(), [0] * 2000]


def junk(seed: int) -> dict[str, float]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        labels = MarkovMixture(2).fit_predict(with_junk(seed))
    named = any("sequence(s) 300 " in str(each.message) for each in caught)
    return {"error": permutation_error(np.repeat([0, 1], 150), labels[:-1]), "named": named}


def overlapping(seed: int) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    x = rng.normal(size=200)
    truth = (rng.logistic(size=200) < x - 0.8).astype(int)
    both = np.array([walks(rng, 200, 15, 5, 5) for _ in range(2)])
    return both[truth, np.arange(200)], truth, pd.DataFrame({"x": x})


def calibration(seed: int, fixed_chains: bool) -> pd.DataFrame:
    X, truth, frame = overlapping(seed)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model = MarkovMixture(2, fixed_chains=fixed_chains).fit(X, covariates=frame)
    swapped = np.mean(model.labels_ == truth) < 0.5
    rows = {"stated": model.memberships_.max(axis=1), "right": (model.labels_ == truth) != swapped}
    effect = model.coefficients_.query("term == 'x'")
    covered = ((effect["low"] <= 1 - 2 * swapped) & (effect["high"] >= 1 - 2 * swapped)).any()
    separated = any("separate" in str(each.message) for each in caught)
    return pd.DataFrame(rows).assign(covered=covered, warned_of_separation=separated)


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["groups", "covariates", "fixed-chains"])
    parser.add_argument("draws", type=int)
    parser.add_argument("--first-seed", type=int, default=7000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.draws)
    if arguments.what == "groups":
        for shared in (0, 2):
            found = pd.DataFrame([small_group(seed, shared) for seed in seeds]).sum().to_dict()
            print(f"A group of 2% that shares {shared} states is found in", found, flush=True)
        print("Beside junk:", pd.DataFrame(map(junk, seeds)).agg(["mean", "max"]).to_dict())
    else:
        table = pd.concat(calibration(seed, arguments.what == "fixed-chains") for seed in seeds)
        print(table.groupby(pd.cut(table["stated"], BINS))[["stated", "right"]].mean().round(3))
        print(table[["covered", "warned_of_separation"]].mean().to_dict())
