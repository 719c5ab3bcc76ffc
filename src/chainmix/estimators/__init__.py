"""The scikit-learn estimators, and the file that they are saved in."""

from chainmix.estimators.base import SequenceClusterer
from chainmix.estimators.markov_mixture import MarkovMixture
from chainmix.estimators.two_stage import TwoStageClustering

__all__ = ["MarkovMixture", "SequenceClusterer", "TwoStageClustering"]
