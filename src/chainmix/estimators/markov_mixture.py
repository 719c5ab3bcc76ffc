"""Our method as a scikit-learn estimator."""

from contextlib import closing
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from chainmix.algorithms.mixture.fitting import fit_mixture
from chainmix.core.arrays import Floats, Ints
from chainmix.core.model import Fit
from chainmix.core.sequences import Sequences, as_sequences
from chainmix.errors import warn
from chainmix.estimators.base import MOST_CLUSTERS, SequenceClusterer, generator, whole_number
from chainmix.estimators.progress import ProgressBar


class MarkovMixture(SequenceClusterer):
    """Cluster sequences by the Markov chain that made them.

    This estimator is chainmix's own, and comes without the paper's guarantee.

    Parameters
    ----------
    n_clusters : a number, or "auto" to choose it by held-out likelihood.
    max_clusters : the most that "auto" tries.
    random_state : a seed or generator; None gives a fresh one each time.
    verbose : show a progress bar during long fits.

    Attributes
    ----------
    labels_, memberships_ : each training sequence's cluster (-1 if it has no events) and
        its posterior probabilities. `predict` uses the fitted kernels, and may differ on
        borderline training sequences.
    n_clusters_, states_, shares_, starts_, kernels_, transitions_ : the model, largest
        cluster first.
    never_left_ : states with no observed way out, whose kernel rows are uniform.
    k_scores_ : the score of each K that "auto" tried.
    """

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = "auto",
        *,
        max_clusters: int = 10,
        random_state: Any = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.random_state = random_state
        self.verbose = verbose

    @property
    def k_scores_(self) -> pd.DataFrame:
        """By K: held-out log-likelihood a sequence over one chain's (`gain`), and `se`.

        That is the standard error of the difference from the best K.
        """
        self._fitted()
        index = pd.Index(self._scores, dtype=int, name="K")
        return pd.DataFrame(list(self._scores.values()), index, ["gain", "se"], dtype=float)

    def predict_proba(self, X: Any) -> Floats:
        return self._memberships(as_sequences(X))

    def score_samples(self, X: Any) -> Floats:
        """The log-likelihood of each sequence."""
        return logsumexp(self._fitted().log_joint(self._table(as_sequences(X))), axis=0)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The log-likelihood of all the sequences."""
        sequences = as_sequences(X, sample_weight)
        weights = 1 if sequences.weights is None else sequences.weights
        return float(np.sum(weights * self.score_samples(sequences)))

    def sample(
        self, n_samples: int = 1, length: int = 100, random_state: Any = None
    ) -> tuple[list[list[Any]], Ints]:
        """New sequences and their clusters. One ends early at a state that was never left.

        The seed defaults to the estimator's.
        """
        rng = generator(self.random_state if random_state is None else random_state)
        sizes = whole_number("n_samples", n_samples), whole_number("length", length)
        return self._fitted().sample(*sizes, rng)

    def _fit_checked(self, sequences: Sequences, K: int | None, rng: np.random.Generator) -> Fit:
        most = whole_number("max_clusters", self.max_clusters, MOST_CLUSTERS)
        with closing(ProgressBar()) as bar:
            progress = bar if self.verbose else lambda stage, share: None
            fit = fit_mixture(sequences.counts(), K, rng, sequences.weights, most, progress)
        if K is None and len(fit.model.shares) == most > 1:
            warn(f"chose {most} clusters, the most that were tried; the data may hold more")
        return fit
