"""MarkovMixture on sequences of 100 steps over 5,000 states with 20 successors each, K=5."""

import sys
from time import perf_counter

import numpy as np
from measure import ROOT, measure

# The Dirichlet concentration of each chain's weights on the shared graph.
SIGNALS = {"clear": 1.0, "faint": 5.0}


def draw(T: int, H: int, S: int, concentration: float) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(2000)
    successors = rng.integers(S, size=(S, 20))
    cumulative = rng.dirichlet(np.full(20, concentration), (5, S)).cumsum(axis=2)[..., :-1]
    labels, paths = rng.integers(5, size=T), rng.integers(S, size=(H, T))
    for step in range(1, H):
        choice = np.sum(cumulative[labels, paths[step - 1]] < rng.random((T, 1)), axis=1)
        paths[step] = successors[paths[step - 1], choice]
    return paths.T, labels


def fit(T: int, signal: str) -> None:
    from chainmix import MarkovMixture, TwoStageClustering
    from chainmix.metrics import permutation_error

    X, truth = draw(T, 100, 5000, SIGNALS[signal])
    for kind in (MarkovMixture, TwoStageClustering):
        started = perf_counter()
        error = permutation_error(truth, kind(5).fit_predict(X))
        print(f"  {kind.__name__}: {perf_counter() - started:.1f} s, error {error:.3f}")


if __name__ == "__main__":
    if sys.argv[1:]:
        fit(int(sys.argv[1]), sys.argv[2])
    else:
        for signal in SIGNALS:
            for T in (3200, 32_000):
                print(f"{T:,} sequences, {signal} signal", flush=True)
                print("  In all:", measure([sys.executable, __file__, str(T), signal], ROOT))
