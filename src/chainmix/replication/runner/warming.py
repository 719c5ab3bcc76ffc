"""Let a worker import and compile what a method needs, outside its time and its time limit."""

import warnings
from functools import cache

import numpy as np

from chainmix.replication.experiments.functions import load
from chainmix.replication.runner.digests import sources_of

COMPILERS = ("numba", "llvmlite")
_LOOPS = "chainmix/inference/mixture/compiled.py"


@cache
def compiles(function: str) -> bool:
    """Whether a method can reach our compiled loops."""
    return any(file.match(_LOOPS) for file in sources_of(function))


def warm_up(function: str, with_loops: bool) -> None:
    load(function)
    if with_loops:
        _compile_loops()


@cache
def _compile_loops() -> None:
    """A tiny fit calls each loop, with the types that every fit uses."""
    from chainmix.estimators import MarkovMixture

    rows = np.random.default_rng(0).integers(3, size=(12, 8))
    with warnings.catch_warnings(action="ignore"):
        MarkovMixture(2, random_state=0).fit(rows)
