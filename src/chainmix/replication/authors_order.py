"""Where a method may see generated rows as the authors' code drew them: sorted by cluster.

The baseline's published numbers depend on that order. Anywhere else it would leak the labels.
"""

from chainmix import instances
from chainmix.replication.experiments.config import Instance
from chainmix.replication.experiments.functions import reference_to
from chainmix.replication.methods.dense_two_stage import dense_two_stage
from chainmix.replication.methods.kausik import kausik
from chainmix.replication.methods.parameter_free import parameter_free
from chainmix.replication.methods.timed_two_stage import timed_two_stage
from chainmix.replication.methods.two_stage import two_stage
from chainmix.replication.methods.unknown_k import unknown_k

_METHODS = [
    reference_to(function)
    for function in (two_stage, timed_two_stage, dense_two_stage, unknown_k, parameter_free, kausik)
]
_INSTANCES = [
    reference_to(function)
    for function in (
        instances.cyclic_bump,
        instances.scaled_bump,
        instances.maze,
        instances.random_chains,
    )
]


def is_papers_method(function: str) -> bool:
    return function in _METHODS


def is_papers_instance(function: str, instance: Instance) -> bool:
    altered = instance.shares or instance.shortest or instance.concentration
    return function in _INSTANCES and not altered
