"""Cluster sequences that come from a mixture of Markov chains."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chainmix.analysis.comparison import compare
    from chainmix.analysis.timing import timings
    from chainmix.errors import InputError
    from chainmix.estimators import MarkovMixture, TwoStageClustering
    from chainmix.io.reader import read_sequences
    from chainmix.model.contexts import END
    from chainmix.replication.experiments.cells import load_cell
    from chainmix.report.page import write_report

__version__ = "0.4.0"
__all__ = [
    "END",
    "InputError",
    "MarkovMixture",
    "TwoStageClustering",
    "compare",
    "load_cell",
    "read_sequences",
    "timings",
    "write_report",
]

# Loaded on first use, so that `chainmix --help` does not wait for scikit-learn.
_HOMES = {
    "END": "model.contexts",
    "InputError": "errors",
    "MarkovMixture": "estimators",
    "TwoStageClustering": "estimators",
    "compare": "analysis.comparison",
    "load_cell": "replication.experiments.cells",
    "read_sequences": "io.reader",
    "timings": "analysis.timing",
    "write_report": "report.page",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'chainmix' has no attribute {name!r}")
    return getattr(import_module(f"chainmix.{_HOMES[name]}"), name)
