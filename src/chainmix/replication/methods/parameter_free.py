import numpy as np
from pydantic import PositiveFloat, PositiveInt

from chainmix.inference.two_stage.spectral import C1, C2, estimate_gap
from chainmix.replication.method import Clustering, Sample
from chainmix.replication.methods.unknown_k import unknown_k


def parameter_free(
    sample: Sample, c1: PositiveFloat = C1, c2: PositiveFloat = C2, subsample: PositiveInt = 50
) -> dict[str, Clustering]:
    """The paper's method with neither K nor γ_ps."""
    gap = estimate_gap(sample.trajectories, np.random.default_rng(sample.seed), subsample)
    curves = unknown_k(sample, gap, c1, c2)
    curves["stage1"].metrics["gap_estimate"] = gap
    return {f"free_{name}": curves[name] for name in ("stage1", "em10")}
