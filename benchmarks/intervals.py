"""How often 95% intervals cover the truth, on generated data whose clusters overlap."""

import warnings
from argparse import ArgumentParser

import numpy as np
import pandas as pd

from chainmix import MarkovMixture
from chainmix.instances import cyclic_bump, random_chains
from chainmix.metrics import permutation_error
from chainmix.model.chains import Chains, sample_mixture

T = 300
CASES = {
    "bump, H=20": (cyclic_bump(6, 2), 20),
    "random chains, H=8": (random_chains(4, 2), 8),
}
EFFECTS = pd.Series({"x": 1.0, "kind=b": -0.7})


def draw(chains: Chains, H: int, seed: int) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"x": rng.normal(size=T), "kind": rng.choice(["a", "b"], T)})
    odds = 0.35 + EFFECTS["x"] * frame["x"] + EFFECTS["kind=b"] * (frame["kind"] == "b")
    truth = (rng.logistic(size=T) < odds).to_numpy(dtype=int)
    paths = [sample_mixture(chains, T, H, rng, shares=list(own))[0] for own in np.eye(2)]
    return np.array(paths)[truth, np.arange(T)], truth, frame


def coefficients(chains: Chains, H: int, seed: int) -> dict[str, float]:
    X, truth, frame = draw(chains, H, seed)
    model = MarkovMixture(2).fit(X, covariates=frame)
    if model.n_clusters_ < 2:
        return {"coefficients": 0, "error": 0.5}
    effects = EFFECTS if np.mean(model.labels_ == truth) > 0.5 else -EFFECTS
    table = model.coefficients_.set_index("term").loc[effects.index]
    covered = effects.between(table["low"], table["high"]).mean()
    return {"coefficients": covered, "error": permutation_error(truth, model.labels_)}


def shares_and_transitions(chains: Chains, H: int, seed: int) -> dict[str, float]:
    true_shares = np.array([0.6, 0.4])
    X, truth = sample_mixture(chains, T, H, np.random.default_rng(seed), shares=list(true_shares))
    model = MarkovMixture(2).fit(X)
    shares, steps = model.uncertainty(X, resamples=20)
    true_of = np.array([0, 1] if np.mean(model.labels_ == truth) > 0.5 else [1, 0])
    share = pd.Series(true_shares[true_of[shares["cluster"]]])
    chance = pd.Series(chains.kernels[true_of[steps["cluster"]], steps["from"], steps["to"]])
    return {
        "shares": share.between(shares["low"], shares["high"]).mean(),
        "transitions": chance.between(steps["low"], steps["high"]).mean(),
        "width of a transition's": (steps["high"] - steps["low"]).mean(),
    }


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["coefficients", "transitions"])
    parser.add_argument("draws", type=int)
    parser.add_argument("--first-seed", type=int, default=3000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    measure = coefficients if arguments.what == "coefficients" else shares_and_transitions
    for name, (chains, H) in CASES.items():
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.draws)
        means = pd.DataFrame([measure(chains, H, seed) for seed in seeds]).mean()
        print(name, means.round(3).to_dict(), flush=True)
