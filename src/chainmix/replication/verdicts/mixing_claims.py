"""The paper's claim that slow mixing slows the fall of the error."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from chainmix.data.arrays import Floats
from chainmix.replication.experiments.intervals import interval
from chainmix.replication.verdicts.evidence import (
    LEAST_ERROR,
    Check,
    Estimate,
    NotRun,
    Results,
    at,
    ends,
    estimate,
)

# With two equal clusters, chance is a little under 0.5.
_NEAR_CHANCE = 0.4


def slow_mixing_hurts(results: Results, authors: Results) -> Iterator[Check]:
    em10, oracle = (results.curve("spectral_gap", name) for name in ("em10", "oracle"))
    speeds, _ = ends(em10, "q"), ends(em10, "H")
    errors = np.array([at(curve, "q", q) for curve in (em10, oracle) for q in speeds])
    thousands = at(em10, "q", speeds[0]).index.get_level_values("H").to_numpy() / 1000

    def contrast(*weights: int) -> Estimate:
        """A weighted sum of the four curves' rates: how fast log error falls, by least squares."""

        def rate(repeats: Floats, axis: int) -> Floats:
            logs = np.log(np.maximum(repeats.mean(axis=axis), LEAST_ERROR))
            return -np.polyfit(thousands, np.tensordot(weights, logs, 1), 1)[0]

        return Estimate(float(rate(errors, -1)), *interval(errors[None], rate).ravel().tolist())

    own = contrast(1, -1, 0, 0)
    yield Check(
        "EM10's log error falls by less, over 1,000 steps, at the least γ_ps than at the greatest",
        own.high < 0,
        f"{contrast(1, 0, 0, 0).mean:.3f} against {contrast(0, 1, 0, 0).mean:.3f}: {own:+}",
    )
    rates = f"{contrast(0, 0, 1, 0).mean:.3f} against {contrast(0, 0, 0, 1).mean:.3f}"
    yield Check(
        "The same for the oracle, as a control", None, f"{rates}: {contrast(0, 0, 1, -1):+}"
    )
    beyond_oracle = contrast(1, -1, -1, 1)
    yield Check(
        "EM10's slowing less the oracle's",
        None,
        f"{beyond_oracle:+}",
    )
    with suppress(NotRun):
        ours, theirs = (
            each.curve("spectral_gap", "stage1").mean(axis=1) for each in (results, authors)
        )
        yield Check(
            "Stage I alone, where chance is a little under 0.5",
            None,
            f"{ours.mean():.3f} over the whole grid, above {_NEAR_CHANCE} at "
            f"{np.mean(ours > _NEAR_CHANCE):.0%} of its points; "
            f"the authors' data give {theirs.mean():.3f}",
        )
    slow, fast = (estimate(at(em10 - oracle, "q", q)) for q in speeds)
    yield Check(
        "EM10's error less the oracle's, over all H",
        None,
        f"{slow:+} at the least γ_ps; {fast:+} at the greatest",
    )
