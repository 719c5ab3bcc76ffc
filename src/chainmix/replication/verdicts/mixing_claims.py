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
    at_ends,
    ends,
    remark,
)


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

    own, oracles = contrast(1, -1, 0, 0), contrast(0, 0, 1, -1)
    rates = [contrast(*unit).mean for unit in np.eye(len(errors), dtype=int)]
    yield Check(
        "EM10's log error falls by less, over 1,000 steps, at the least γ_ps than at the greatest",
        own.below(0),
        f"{rates[0]:.3f} against {rates[1]:.3f}: {own:+}",
        {"rates": rates[:2], "slowing": -own},
    )
    yield remark(
        "The same for the oracle, as a control",
        f"{rates[2]:.3f} against {rates[3]:.3f}: {oracles:+}",
        oracles_slowing=-oracles,
    )
    yield remark("EM10's slowing less the oracle's", f"{contrast(1, -1, -1, 1):+}")
    with suppress(NotRun):
        ours, theirs = (
            each.curve("spectral_gap", "stage1").mean(axis=None) for each in (results, authors)
        )
        yield remark(
            "Stage I alone, where chance is a little under 0.5",
            f"{ours:.3f} over the whole grid; the authors' data give {theirs:.3f}",
            stage_one=ours,
            their_stage_one=theirs,
        )
    slow, fast = at_ends(em10 - oracle, "q")
    yield remark(
        "EM10's error less the oracle's, over all H",
        f"{slow:+} at the least γ_ps; {fast:+} at the greatest",
    )
