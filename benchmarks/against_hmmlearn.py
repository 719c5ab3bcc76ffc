"""MarkovMixture against hmmlearn with 10 starts, on the bump at T=600 and H=100."""

import logging
from time import perf_counter

import numpy as np
from baselines import hmm_labels
from scipy.stats import sem
from threadpoolctl import threadpool_limits

from chainmix import MarkovMixture
from chainmix.instances import cyclic_bump
from chainmix.metrics import permutation_error
from chainmix.model.chains import sample_mixture

METHODS = {
    "MarkovMixture": lambda X, seed: MarkovMixture(3, random_state=seed).fit_predict(X),
    "hmmlearn": lambda X, seed: hmm_labels(X, 10, 3, 10, seed),
}

if __name__ == "__main__":
    logging.disable(logging.WARNING)
    threadpool_limits(1)
    draws = {
        seed: sample_mixture(cyclic_bump(), 600, 100, np.random.default_rng(seed))
        for seed in range(2000, 2030)
    }
    seconds, errors = {}, {}
    for name, method in METHODS.items():
        started = perf_counter()
        errors[name] = [permutation_error(y, method(X, seed)) for seed, (X, y) in draws.items()]
        seconds[name] = (perf_counter() - started) / len(draws)
        print(f"{name}: {seconds[name]:.3f} s a fit, error {np.mean(errors[name]):.4f}", flush=True)
    more = np.subtract(errors["MarkovMixture"], errors["hmmlearn"])
    print(f"{seconds['hmmlearn'] / seconds['MarkovMixture']:.0f} times faster")
    print(f"Our error less theirs: {more.mean():+.4f}, standard error {sem(more):.4f}")
