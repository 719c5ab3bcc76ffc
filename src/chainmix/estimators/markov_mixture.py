"""Our method as a scikit-learn estimator."""

from contextlib import closing
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from chainmix.algorithms.mixture.study import fit_sequences
from chainmix.core.arrays import Floats, Ints, log_sum_exp
from chainmix.core.covariates import Logit, as_frame
from chainmix.core.model import Fit
from chainmix.core.sequences import Sequences
from chainmix.errors import warn
from chainmix.estimators import arguments, k_scores, resampling
from chainmix.estimators.arguments import generator, whole_number
from chainmix.estimators.base import SequenceClusterer
from chainmix.estimators.progress import ProgressBar

# Whole weights with a higher mean than this get a warning.
_INFLATING_WEIGHT = 2


class MarkovMixture(SequenceClusterer):
    """Cluster sequences by the Markov chain that made them.

    This estimator is chainmix's own, and comes without the paper's guarantee.

    Parameters
    ----------
    n_clusters : int or "auto"
        "auto" chooses it by held-out likelihood.
    max_clusters : int
        The most that "auto" tries.
    first_states : bool
        Whether a sequence's first state counts as evidence of its cluster.
    relative_weights : bool
        Take whole-number weights as relative, as survey weights are, and not as copies.
    random_state : int, generator or None
        None gives a fresh one each time.
    verbose : bool
        Show a progress bar during long fits.

    Attributes
    ----------
    ids_, labels_, memberships_
        Each training sequence's name, its cluster (-1 if it has no events) and its probabilities.
        `predict` uses the fitted kernels, and may differ on borderline training sequences.
    n_clusters_, states_, shares_, starts_, kernels_, transitions_, coefficients_
        The fitted model, largest cluster first.
    never_left_
        States with no observed way out.
    k_scores_, k_summary_
        The score of each K that "auto" tried, and what they say in a sentence.

    Examples
    --------
    >>> X = [list("ababab"), list("babab"), list("aaabbb"), list("bbbbaa")]
    >>> model = MarkovMixture(2).fit(X)
    >>> alternating, sticky = model.predict([list("abab"), list("aaaa")])
    >>> model.labels_.tolist() == [alternating, alternating, sticky, sticky]
    True
    >>> model.predict_next([list("ababa")]).idxmax(axis=1).tolist()
    ['b']
    """

    def __init__(
        self,
        n_clusters: int | Literal["auto"] = "auto",
        *,
        max_clusters: int = 10,
        first_states: bool = True,
        relative_weights: bool = False,
        random_state: Any = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.first_states = first_states
        self.relative_weights = relative_weights
        self.random_state = random_state
        self.verbose = verbose

    def fit(
        self, X: Any, y: Any = None, sample_weight: Any = None, *, covariates: Any = None
    ) -> Self:
        """Cluster the sequences.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            States are any hashable values; None, NaN and "" are missing.
        y : ignored
        sample_weight : array, optional
            Whole numbers count as copies, and any others are relative.
        covariates : DataFrame, optional
            Numbers and categories, a row for each sequence, that the shares depend on. The
            default is those that `read_sequences` read, if any.

        Returns
        -------
        self
        """
        sequences = arguments.training_data(X, y, sample_weight)
        if covariates is not None:
            sequences = replace(sequences, covariates=as_frame(covariates, sequences.ids))
        return self._fit(sequences)

    @property
    def coefficients_(self) -> pd.DataFrame:
        """Log odds against cluster 0, with 95% intervals: cluster, term, estimate, low, high."""
        self._fitted()
        if self._logit is None:
            raise AttributeError("coefficients_ exists only after a fit with covariates")
        return self._logit.table()

    @property
    def k_scores_(self) -> pd.DataFrame:
        """By K: held-out log-likelihood a sequence over one chain's (`gain`), and `se`.

        That is the standard error of the difference from the best K.
        """
        self._fitted()
        index = pd.Index(self._scores, dtype=int, name="K")
        return pd.DataFrame(list(self._scores.values()), index, ["gain", "se"], dtype=float)

    @property
    def k_summary_(self) -> str:
        """Which K were tried, and whether their score peaks, is flat or is still rising."""
        self._fitted()
        return k_scores.summary(self._scores, self.n_clusters_)

    @property
    def n_parameters_(self) -> int:
        """For `aic` and `bic`: each cluster's transitions and starts that occur in the data, less
        one a row; and for each cluster after the first, a share or its coefficients.
        """
        source, S = self._fitted().kernels.source, len(self.states_)
        free = np.maximum(np.bincount(source) - 1, 0)
        starts = free[S] * (self.n_clusters_ if self.first_states else 1)
        shares = self._logit.estimate.size if self._logit else self.n_clusters_ - 1
        return int(self.n_clusters_ * free[:S].sum() + starts + shares)

    def predict_proba(self, X: Any, *, covariates: Any = None) -> Floats:
        """The probability of each cluster.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            States are any hashable values; None, NaN and "" are missing.
        covariates : DataFrame, optional
            A row for each sequence, if the model was fitted with covariates.

        Returns
        -------
        array
            A row a sequence and a column a cluster.
        """
        return self._memberships(self._new_data(X, covariates))

    def score_samples(self, X: Any, *, covariates: Any = None) -> Floats:
        """The log-likelihood of each sequence, under `starts_`, `kernels_` and the shares.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            States are any hashable values; None, NaN and "" are missing.
        covariates : DataFrame, optional
            A row for each sequence, if the model was fitted with covariates.

        Returns
        -------
        array
            In nats.
        """
        sequences = self._new_data(X, covariates)
        return log_sum_exp(
            self._fitted().log_joint(self._tally(sequences), self._log_shares(sequences))
        )

    def score(
        self, X: Any, y: Any = None, sample_weight: Any = None, *, covariates: Any = None
    ) -> float:
        """The log-likelihood of all the sequences.

        Parameters
        ----------
        X, y, sample_weight, covariates
            As for `fit`. Weights multiply the terms as they are.

        Returns
        -------
        float
            In nats.
        """
        sequences = self._new_data(X, covariates, sample_weight)
        weights = 1 if sequences.weights is None else sequences.weights
        return float(np.sum(weights * self.score_samples(sequences)))

    def aic(self, X: Any, *, covariates: Any = None) -> float:
        """Akaike's criterion, −2·log-likelihood + 2·`n_parameters_`.

        Parameters
        ----------
        X, covariates
            The training data.

        Returns
        -------
        float
            Lower is better.
        """
        return 2 * self.n_parameters_ - 2 * self.score(self._as_fitted(X, covariates))

    def bic(self, X: Any, *, covariates: Any = None) -> float:
        """The Bayesian criterion, −2·log-likelihood + `n_parameters_`·log(number of events).

        Parameters
        ----------
        X, covariates
            The training data.

        Returns
        -------
        float
            Lower is better.
        """
        sequences = self._as_fitted(X, covariates)
        weights = 1 if sequences.weights is None else sequences.weights
        events = np.sum(weights * sequences.event_counts())
        return float(self.n_parameters_ * np.log(events) - 2 * self.score(sequences))

    def uncertainty(
        self, X: Any, sample_weight: Any = None, *, resamples: int = 30
    ) -> resampling.Uncertainty:
        """95% intervals and each cluster's stability, from new fits to random halves of the data.

        Parameters
        ----------
        X, sample_weight
            The training data.
        resamples : int
            How many fits, from 2 up.

        Returns
        -------
        shares : DataFrame
            `cluster`, `share`, `low`, `high`, and `stability`: the mean Jaccard overlap with
            its match in a half. Above 0.75 is usually called stable, and below 0.5 dissolved.
        transitions : DataFrame
            `transitions_`, with `low` and `high`.
        """
        sequences = self._as_fitted(self._new_data(X, None, sample_weight), None)
        with closing(ProgressBar(self.verbose)) as bar:
            return resampling.uncertainty(
                self, sequences, resamples, generator(self.random_state), bar
            )

    def sample(
        self, n_samples: int = 1, length: int = 100, random_state: Any = None
    ) -> tuple[list[list[Any]], Ints]:
        """Draw new sequences. One ends early at a state that was never left.

        Parameters
        ----------
        n_samples, length : int
            How many, and of how many events.
        random_state : int or generator, optional
            The default is the estimator's.

        Returns
        -------
        sequences : list of lists
        labels : array
        """
        rng = generator(self.random_state if random_state is None else random_state)
        sizes = whole_number("n_samples", n_samples), whole_number("length", length)
        return self._fitted().sample(*sizes, rng)

    def _as_fitted(self, X: Any, covariates: Any) -> Sequences:
        return arguments.with_checked_weights(self._new_data(X, covariates), self.relative_weights)

    def _fit_checked(
        self, sequences: Sequences, K: int | None, rng: np.random.Generator
    ) -> tuple[Fit, Logit | None]:
        most = whole_number("max_clusters", self.max_clusters, arguments.MOST_CLUSTERS)
        if sequences.weights is not None and sequences.weights.mean() > _INFLATING_WEIGHT:
            warn(
                f"whole weights count as copies, so {len(sequences):,} sequences give the "
                f"certainty of {sequences.weights.sum():,.0f}. If they are relative, as survey "
                "weights are, add --relative-weights (relative_weights=True in Python)"
            )
        with closing(ProgressBar(self.verbose)) as bar:
            fit, logit = fit_sequences(sequences, K, rng, most, self.first_states, bar)
        found = len(fit.model.shares)
        if K is None and found == most > 1:
            warn(
                f"chose {most} clusters, the most that were tried; the score is still rising, so "
                "the data may hold more"
            )
        return fit, logit
