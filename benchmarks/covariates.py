"""A fit of 100,000 sequences with five covariates, over the same fit without them."""

from time import process_time

import numpy as np
import pandas as pd

from chainmix import MarkovMixture
from chainmix.instances import cyclic_bump
from chainmix.model.chains import sample_mixture

T = 100_000

if __name__ == "__main__":
    rng = np.random.default_rng(2000)
    X, truth = sample_mixture(cyclic_bump(), T, 30, rng)
    frame = pd.DataFrame({f"x{k}": rng.normal(truth == k, 2) for k in range(3)})
    frame = frame.assign(region=rng.choice(list("nesw"), T), member=rng.random(T) < 0.3)
    seconds = []
    for covariates in (None, frame):
        started = process_time()
        MarkovMixture(3).fit(X, covariates=covariates)
        seconds.append(process_time() - started)
    print(f"{seconds[0]:.1f} s without and {seconds[1]:.1f} s with: {seconds[1] / seconds[0]:.2f}")
