"""Render report.html: one file, with no script and nothing to fetch."""

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from chainmix import __version__
from chainmix.core.sequences import Sequences
from chainmix.estimators import MarkovMixture, TwoStageClustering
from chainmix.report.description import describe
from chainmix.report.profiles import Profile, Profiler

_CERTAINTY_BANDS = {
    "0.99 or more": 0.99,
    "0.9 to 0.99": 0.9,
    "0.7 to 0.9": 0.7,
    "0.5 to 0.7": 0.5,
    "below 0.5": 0.0,
}
_GOLDEN_ANGLE = 137.5


def render(
    name: str,
    sequences: Sequences,
    estimator: MarkovMixture | TwoStageClustering,
    profiler: Profiler,
    profiles: list[Profile],
    notes: list[str],
) -> str:
    certainty = estimator.memberships_[estimator.labels_ >= 0].max(axis=1)
    at_least = [np.count_nonzero(certainty >= low) for low in _CERTAINTY_BANDS.values()]
    ours = isinstance(estimator, MarkovMixture)
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = _percent
    environment.filters["shortened"] = shortened
    return environment.get_template("report.html.jinja").render(
        name=name,
        description=describe(sequences),
        notes=notes,
        profiles=profiles,
        weighted=sequences.weights is not None,
        n_states=len(sequences.states),
        hues={
            sequences.states[state]: round(210 + rank * _GOLDEN_ANGLE) % 360
            for rank, state in enumerate(profiler.commonest_states()[:12])
        },
        bands=dict(zip(_CERTAINTY_BANDS, np.diff(at_least, prepend=0), strict=True)),
        placed=len(certainty),
        ours=ours,
        asked=estimator.n_clusters,
        scores=estimator.k_scores_ if ours else None,
        seed=estimator.random_state,
        version=__version__,
    )


def shortened(name: str, most: int) -> str:
    """Cut from the middle, since addresses and codes tend to differ at their ends."""
    head = most // 3
    return name if len(name) <= most else f"{name[:head]}…{name[head + 1 - most :]}"


def _percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.001 else f"{share:.{1 if 0 < share < 0.1 else 0}%}"
