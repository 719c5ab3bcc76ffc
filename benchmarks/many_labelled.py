"""Time and memory of a fit with 60 known labels, beside one with none, as the data grow."""

import sys
from tempfile import TemporaryDirectory

from measure import measure

# The labels cut across the chains, so that they are spread and not only clamped.
FIT = """
import sys, warnings, numpy as np, chainmix
from chainmix.model.chains import sample_mixture
from chainmix.instances import sparse_chains
warnings.simplefilter("ignore")
X, truth = sample_mixture(sparse_chains(50, 4, 5), int(sys.argv[1]), 30, np.random.default_rng(0))
known = {row: f"group {(truth[row] + X[row, 0] % 2) % 4}" for row in range(int(sys.argv[2]))}
chainmix.MarkovMixture(4).fit(X, known=known or None)
"""

if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        for n_rows in (25_000, 50_000, 100_000):
            plain, steered = (
                measure([sys.executable, "-c", FIT, str(n_rows), labels], folder)
                for labels in ("0", "60")
            )
            ratio = steered.own_cpu / plain.own_cpu
            print(f"{n_rows:,} sequences: {plain} without, {steered} with. CPU {ratio:.2f}")
