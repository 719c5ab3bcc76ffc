"""What the two estimators share: fitting, naming results, predicting and saving."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import threadpool_limits

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import MISSING
from chainmix.core.covariates import Logit, design_matrix, log_shares
from chainmix.core.model import Fit, Model, Scores
from chainmix.core.sequences import Sequences
from chainmix.core.steps import Events, Steps, steps_of
from chainmix.errors import InputError, warn
from chainmix.estimators import arguments, cautions, model_file, outlook, tables
from chainmix.estimators.coding import events_for
from chainmix.files import PathLike
from chainmix.intake import admit


class SequenceClusterer(ClusterMixin, BaseEstimator):
    n_clusters: int | str
    random_state: Any
    # These defaults also serve estimators that were pickled before they existed.
    relative_weights: bool = False
    first_states: bool = True
    order: int = 1
    periods: int = 1
    ends: bool = False
    fixed_chains: bool = False
    _logit: Logit | None = None
    _reading: dict[str, Any] | None = None
    _folds_case: bool = False
    _surprise: Floats | None = None
    _given: arguments.Given | None = None

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = tags.input_tags.categorical = tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster the sequences.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            States are any hashable values; None, NaN and "" are missing.
        y : ignored
        sample_weight : array, optional
            Whole numbers count as copies, and any others are relative.

        Returns
        -------
        self
        """
        return self._fit(replace(admit(X, y, sample_weight), covariates=None))

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None, **more: Any) -> Ints:
        """Cluster the sequences, and give their labels.

        Parameters
        ----------
        X, y, sample_weight, **more
            As for `fit`.

        Returns
        -------
        array
            `labels_`.
        """
        return self.fit(X, y, sample_weight, **more).labels_

    def predict(self, X: Any, *, covariates: Any = None, actions: Any = None) -> Ints:
        """The likeliest cluster of each sequence.

        Parameters
        ----------
        X, covariates, actions
            As for `fit`. A model that was fitted with covariates or actions wants them here too.

        Returns
        -------
        array
            Clusters from 0, and -1 for a sequence with no events.
        """
        sequences = self._new_data(X, covariates, actions)
        return _labels(self._placed(sequences)[0], arguments.with_events(sequences))

    def assignments(
        self, X: Any = None, *, covariates: Any = None, actions: Any = None
    ) -> pd.DataFrame:
        """Clusters and probabilities, by the sequences' ids.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`. Without them, the sequences that the model was fitted to.

        Returns
        -------
        DataFrame
            `cluster`, its `probability`, and every cluster's as `p0`, `p1` and so on. All are
            missing for a sequence with no events.
        """
        if X is None:
            return assignment_table(self._training_ids(), self.labels_, self.memberships_)
        return self._assigned(X, covariates, actions)[0]

    def surprise(self, X: Any = None, *, covariates: Any = None, actions: Any = None) -> pd.Series:
        """How odd each sequence is: minus its log-likelihood, over its number of steps.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`. Without them, the sequences that the model was fitted to, which
            `MarkovMixture` scores with their own counts left out.

        Returns
        -------
        Series
            In nats a step, by id. Higher is odder, and a sequence with no events has none.
        """
        if X is None:
            index = id_index(self._training_ids())
            if self._surprise is None:
                raise InputError("this estimator was pickled without them. Pass the sequences")
            return pd.Series(self._surprise, index, name="surprise")
        return self._assigned(X, covariates, actions)[1]

    def predict_next(self, X: Any, *, covariates: Any = None, actions: Any = None) -> pd.DataFrame:
        """The probability of each state coming next, averaged over the sequence's likely clusters.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`, but each sequence is still running. For one with no event that the
            model knows, it gives the first state. With no last action, the policy chooses it.

        Returns
        -------
        DataFrame
            A row a sequence, by id, and a column a state; with `ends`, also `chainmix.END`. After
            a state that was never left there is no forecast, and the row is NaN.
        """
        sequences, model = self._new_data(X, covariates, actions), self._fitted()
        chances = outlook.next_outcomes(model, *self._running(sequences))
        names = tables.outcome_names(model.states, model.dynamics)
        return pd.DataFrame(chances, id_index(sequences.ids), names)

    @property
    def starts_(self) -> pd.DataFrame:
        """The fitted start laws: a row a cluster, a column a state."""
        return tables.starts(self._fitted())

    @property
    def kernels_(self) -> list[pd.DataFrame]:
        """For each cluster, a row a context and a column an outcome. Large? Use `transitions_`."""
        return tables.kernels(self._fitted())

    @property
    def transitions_(self) -> pd.DataFrame:
        """The kernels at the steps that occurred: cluster, the context's parts, to, probability."""
        return tables.transitions(self._fitted())

    @property
    def reading_(self) -> dict[str, Any]:
        """The keywords that `read_sequences` was given for the training data."""
        self._fitted()
        return dict(self._reading or {})

    def save(self, path: PathLike) -> None:
        """Write the model as versioned JSON, without the training sequences or their labels.

        Parameters
        ----------
        path : path
            It is written whole or not at all.

        Returns
        -------
        None
        """
        params = {key: _plain(value) for key, value in self.get_params().items()}
        about: dict[str, Any] = {
            "estimator": type(self).__name__,
            "params": params,
            "reading": self.reading_,
        }
        about |= {"folds_case": self._folds_case, "scores": self._scores}
        model_file.save(path, self._fitted(), self._logit, **about)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a model that `save` or `chainmix fit` wrote, in this release or an earlier one.

        Parameters
        ----------
        path : path
            The JSON file.

        Returns
        -------
        estimator
            Ready to predict.
        """
        model, logit, saved = model_file.load(path)
        kinds = {kind.__name__: kind for kind in [cls, *cls.__subclasses__()]}
        if saved.estimator not in kinds:
            raise InputError(f"{path} holds a {saved.estimator}: use {saved.estimator}.load")
        estimator = kinds[saved.estimator]()
        estimator.set_params(
            **{name: saved.params[name] for name in saved.params.keys() & estimator.get_params()}
        )
        estimator._keep(model)
        estimator._scores, estimator._logit = saved.scores, logit
        estimator._reading, estimator._folds_case = saved.reading.given, saved.folds_case
        return estimator

    def _fit_checked(self, sequences: Sequences, K: int | None, rng: np.random.Generator) -> Fit:
        raise NotImplementedError

    def _fit(self, sequences: Sequences, **options: Any) -> Self:
        K = None
        if not (isinstance(self.n_clusters, str) and self.n_clusters == "auto"):
            K = arguments.whole_number(
                "n_clusters", self.n_clusters, arguments.MOST_CLUSTERS, ' or "auto"'
            )
        training, used = self._usable(sequences, self.first_states or self.ends)
        # Products this small are slower on several threads, and sums must not depend on them.
        with threadpool_limits(1):
            fit = self._fit_checked(training, K, arguments.generator(self.random_state), **options)
        self._scores: Scores = fit.scores
        self._logit, self._reading = fit.logit, sequences.options
        self._folds_case = sequences.layout == "FASTA"
        self._keep(replace(fit.model, states=training.states, actions=training.action_names))
        self._describe(sequences, used, fit)
        if K and self.n_clusters_ < K:
            warn(f"the data do not hold {K} clusters: found only {self.n_clusters_}")
        return self

    def _usable(self, sequences: Sequences, one_event_counts: bool) -> tuple[Sequences, np.ndarray]:
        """Those that can be learnt from, and which they are."""
        used = arguments.with_events(sequences)
        used = used if one_event_counts else sequences.counts().lengths > 1
        used = used if sequences.weights is None else used & (sequences.weights > 0)
        if not used.any():
            raise InputError(
                f"no sequence has both {'an event' if one_event_counts else 'a step'} and a "
                "weight above 0"
            )
        return arguments.with_checked_weights(sequences.subset(used), self.relative_weights), used

    def _keep(self, model: Model) -> None:
        self._model = model
        self.n_clusters_, self.states_, self.shares_ = len(model.shares), model.states, model.shares
        self.never_left_ = [model.states[code] for code in np.flatnonzero(model.kernels.never_left)]

    def _describe(self, sequences: Sequences, used: np.ndarray, fit: Fit) -> None:
        """Keep what is known of each training sequence."""
        filled = sequences.event_counts() > 0
        self.memberships_ = np.tile(self.shares_, (len(sequences), 1))
        self._surprise = np.full(len(sequences), np.nan)
        # The paper's method gives no surprise of its own.
        rest = filled if fit.surprise is None else filled & ~used
        if rest.any():
            placed = self._placed(sequences.subset(rest), quiet=True)
            self.memberships_[rest], self._surprise[rest] = placed
        self.memberships_[used] = fit.memberships
        if fit.surprise is not None:
            self._surprise[used] = fit.surprise
        self.ids_, self.labels_ = sequences.ids, _labels(self.memberships_, filled)
        self._given = arguments.Given.of(sequences)

    def _fitted(self) -> Model:
        check_is_fitted(self, "states_")
        return self._model

    def _training_ids(self) -> list[Any]:
        self._fitted()
        if not hasattr(self, "ids_"):
            raise InputError("a saved model does not hold its training data. Pass sequences")
        return self.ids_

    def _new_data(
        self, X: Any, covariates: Any, actions: Any, sample_weight: Any = None, y: Any = None
    ) -> Sequences:
        model = self._fitted()
        if isinstance(X, Sequences) and X.in_own_case and not self._folds_case:
            X = X.in_own_case
        for name, given, wanted in (
            ("covariates", covariates, self._logit),
            ("actions", actions, model.actions),
        ):
            if given is not None and not wanted:
                raise InputError(
                    f"this model was fitted without {name}. Leave them out, or fit it with them"
                )
        sequences = admit(X, y, sample_weight, covariates, actions, known=model.states)
        if model.actions and sequences.actions is None and sequences.event_counts().max() > 1:
            raise InputError("this model was fitted with actions. Give them: actions=, or --action")
        return sequences

    def _as_fitted(self, sequences: Sequences) -> Sequences:
        """The training data get back any weights and covariates that `fit` was given apart."""
        return self._given.restored(sequences) if self._given else sequences

    def _assigned(
        self, X: Any, covariates: Any = None, actions: Any = None
    ) -> tuple[pd.DataFrame, pd.Series]:
        """`assignments` and `surprise`, from one count of the sequences."""
        sequences = self._new_data(X, covariates, actions)
        memberships, surprise = self._placed(sequences)
        labels = _labels(memberships, arguments.with_events(sequences))
        table = assignment_table(sequences.ids, labels, memberships)
        return table, pd.Series(surprise, table.index, name="surprise")

    def _placed(self, sequences: Sequences, quiet: bool = False) -> tuple[Floats, Floats]:
        """The memberships of finished sequences, and their surprise."""
        model, steps, shares = (
            self._fitted(),
            self._steps(sequences, quiet),
            self._log_shares(sequences),
        )
        _, surprise = model.scored(steps, shares)
        if not quiet and (worse := cautions.worse_fit(model, surprise, len(sequences.codes))):
            warn(worse)
        return model.memberships(steps.tally, shares).T, surprise

    def _running(self, sequences: Sequences) -> tuple[Events, Floats]:
        """The events of sequences that have not ended, and their memberships."""
        model = self._fitted()
        events = events_for(model, sequences)
        steps = steps_of(events, model.contexts, finished=False)
        return events, model.memberships(steps.tally, self._log_shares(sequences)).T

    def _steps(self, sequences: Sequences, quiet: bool = False) -> Steps:
        return steps_of(events_for(self._fitted(), sequences, quiet), self._fitted().contexts)

    def _log_shares(self, sequences: Sequences) -> Floats | None:
        if self._logit is None:
            return None
        if sequences.covariates is None:
            warn(
                "the model was fitted with covariates and none were given, so it uses the "
                "overall shares"
            )
            return None
        design = design_matrix(sequences.covariates, self._logit.categories, sequences.ids)
        return log_shares(design, self._logit.estimate)


def id_index(ids: list[Any]) -> pd.Index:
    return pd.Index(ids, name="id", tupleize_cols=False)


def assignment_table(ids: list[Any], labels: Ints, memberships: Floats) -> pd.DataFrame:
    table = pd.DataFrame(memberships).add_prefix("p")
    table.insert(0, "probability", memberships.max(axis=1))
    table.insert(0, "cluster", pd.array(labels, dtype="Int64"))
    return table.where(pd.Series(labels != MISSING), axis=0).set_axis(id_index(ids))


def _labels(memberships: Floats, filled: np.ndarray) -> Ints:
    return np.where(filled, memberships.argmax(axis=1), MISSING)


def _plain(value: Any) -> Any:
    """A parameter as JSON holds it. A random generator is not kept."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, int | float | str) else None
