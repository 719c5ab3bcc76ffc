"""What compiling costs: the same small fit in a new process, on an empty cache and again."""

import os
import sys
from tempfile import TemporaryDirectory

from measure import ROOT, measure

if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        fit = ["-m", "chainmix", "fit", ROOT / "docs/visits.txt", "--clusters", "3", "--out", "out"]
        first, second = (measure([sys.executable, *fit], folder) for _ in range(2))
    print(f"First: {first}. Second: {second}. Ratio {first.seconds / second.seconds:.1f}")
