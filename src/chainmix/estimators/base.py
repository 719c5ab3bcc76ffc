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
from chainmix.core.counts import MISSING, count_events
from chainmix.core.covariates import Logit, as_frame, design_matrix, log_shares
from chainmix.core.encoding import as_sequences
from chainmix.core.model import Fit, Model, Scores
from chainmix.core.sequences import Sequences
from chainmix.core.tally import Tally, tally_of
from chainmix.errors import InputError, listing, warn
from chainmix.estimators import arguments, model_file
from chainmix.files import PathLike


class SequenceClusterer(ClusterMixin, BaseEstimator):
    n_clusters: int | str
    random_state: Any
    # These defaults also serve estimators that were pickled before they existed.
    relative_weights: bool = False
    first_states: bool = True
    _logit: Logit | None = None
    _reading: dict[str, Any] | None = None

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
        return self._fit(replace(arguments.training_data(X, y, sample_weight), covariates=None))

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

    def predict(self, X: Any, *, covariates: Any = None) -> Ints:
        """The likeliest cluster of each sequence.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            States are any hashable values; None, NaN and "" are missing.
        covariates : DataFrame, optional
            A row for each sequence, if the model was fitted with covariates.

        Returns
        -------
        array
            Clusters from 0, and -1 for a sequence with no events.
        """
        sequences = self._new_data(X, covariates)
        return _labels(self._memberships(sequences), arguments.with_events(sequences))

    def assignments(self, X: Any = None, *, covariates: Any = None) -> pd.DataFrame:
        """Clusters and probabilities, by the sequences' ids.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences, optional
            New sequences. Without it, those that the model was fitted to.
        covariates : DataFrame, optional
            A row for each sequence, if the model was fitted with covariates.

        Returns
        -------
        DataFrame
            `cluster`, its `probability`, and every cluster's as `p0`, `p1` and so on. All are
            missing for a sequence with no events.
        """
        if X is None:
            self._fitted()
            if not hasattr(self, "ids_"):
                raise InputError("a saved model does not hold its training data. Pass sequences")
            ids, labels, memberships = self.ids_, self.labels_, self.memberships_
        else:
            sequences = self._new_data(X, covariates)
            ids, memberships = sequences.ids, self._memberships(sequences)
            labels = _labels(memberships, arguments.with_events(sequences))
        table = pd.DataFrame(memberships).add_prefix("p")
        table.insert(0, "probability", memberships.max(axis=1))
        table.insert(0, "cluster", pd.array(labels, dtype="Int64"))
        table = table.where(pd.Series(labels != MISSING), axis=0)
        return table.set_axis(pd.Index(ids, name="id", tupleize_cols=False))

    def predict_next(self, X: Any, *, covariates: Any = None) -> pd.DataFrame:
        """The probability of each state coming next, averaged over the sequence's likely clusters.

        Parameters
        ----------
        X : list of sequences, 2-D array or Sequences
            Whole or partial. For one with no event that the model knows, it gives the first state.
        covariates : DataFrame, optional
            A row for each sequence, if the model was fitted with covariates.

        Returns
        -------
        DataFrame
            A row a sequence, by id, and a column a state.
        """
        sequences, model = self._new_data(X, covariates), self._fitted()
        memberships, S = self._memberships(sequences), len(model.states)
        last = count_events(self._codes(sequences)[sequences.codes], sequences.offsets, S).last
        chances = np.empty((len(sequences), S))
        for state, rows in pd.Series(last).groupby(last).indices.items():
            chances[rows] = memberships[rows] @ model.kernels.row(S if state == MISSING else state)
        return pd.DataFrame(chances, pd.Index(sequences.ids, name="id"), self._names())

    @property
    def starts_(self) -> pd.DataFrame:
        """The fitted start laws: a row a cluster, a column a state."""
        model = self._fitted()
        return pd.DataFrame(model.kernels.row(len(model.states)), columns=self._names())

    @property
    def kernels_(self) -> list[pd.DataFrame]:
        """An S by S table for each cluster, built on demand. For a large S, use `transitions_`."""
        kernels, names = self._fitted().kernels, self._names()
        dense = np.stack([kernels.row(source) for source in range(len(names))], axis=1)
        return [pd.DataFrame(kernel, names.rename("from"), names.rename("to")) for kernel in dense]

    @property
    def transitions_(self) -> pd.DataFrame:
        """The fitted kernels at the transitions that occurred: cluster, from, to, probability."""
        kernels, names = self._fitted().kernels, self._names()
        n_steps = int(np.sum(kernels.source < len(names)))
        cluster, step = np.indices((self.n_clusters_, n_steps)).reshape(2, -1)
        return pd.DataFrame(
            {
                "cluster": cluster,
                "from": names[kernels.source[step]],
                "to": names[kernels.target[step]],
                "probability": kernels.probabilities[cluster, step],
            }
        )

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
        about = {"estimator": type(self).__name__, "params": params, "reading": self.reading_}
        model_file.save(path, self._fitted(), self._logit, scores=self._scores, **about)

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
        estimator._keep(model, saved.scores, logit, saved.reading.model_dump(exclude_defaults=True))
        return estimator

    def _fit_checked(
        self, sequences: Sequences, K: int | None, rng: np.random.Generator
    ) -> tuple[Fit, Logit | None]:
        raise NotImplementedError

    def _fit(self, sequences: Sequences) -> Self:
        K = None
        if not (isinstance(self.n_clusters, str) and self.n_clusters == "auto"):
            K = arguments.whole_number(
                "n_clusters", self.n_clusters, arguments.MOST_CLUSTERS, ' or "auto"'
            )
        filled = arguments.with_events(sequences)
        used = filled if self.first_states else sequences.counts().lengths > 1
        used = used if sequences.weights is None else used & (sequences.weights > 0)
        if not used.any():
            raise InputError(
                f"no sequence has both {'an event' if self.first_states else 'a step'} and a "
                "weight above 0"
            )
        training = arguments.with_checked_weights(sequences.subset(used), self.relative_weights)
        # Products this small are slower on several threads, and sums must not depend on them.
        with threadpool_limits(1):
            fit, logit = self._fit_checked(training, K, arguments.generator(self.random_state))
        self._keep(replace(fit.model, states=training.states), fit.scores, logit, sequences.options)

        self.memberships_ = np.tile(self.shares_, (len(sequences), 1))
        self.memberships_[used] = fit.memberships
        if (unused := filled & ~used).any():
            self.memberships_[unused] = self._memberships(sequences.subset(unused), quiet=True)
        self.ids_, self.labels_ = sequences.ids, _labels(self.memberships_, filled)
        if K and self.n_clusters_ < K:
            warn(f"the data do not hold {K} clusters: found only {self.n_clusters_}")
        return self

    def _keep(
        self, model: Model, scores: Scores, logit: Logit | None, reading: dict[str, Any] | None
    ) -> None:
        self._model, self._scores, self._logit, self._reading = model, scores, logit, reading
        self.n_clusters_, self.states_, self.shares_ = len(model.shares), model.states, model.shares
        ends = np.setdiff1d(np.arange(len(model.states)), model.kernels.source)
        self.never_left_ = [model.states[code] for code in ends]

    def _fitted(self) -> Model:
        check_is_fitted(self, "states_")
        return self._model

    def _names(self) -> pd.Index:
        return pd.Index(self.states_, tupleize_cols=False)

    def _new_data(self, X: Any, covariates: Any, sample_weight: Any = None) -> Sequences:
        self._fitted()
        sequences = as_sequences(X, sample_weight)
        if covariates is None:
            return sequences
        if self._logit is None:
            raise InputError(
                "this model was fitted without covariates. Leave them out, or fit it with them"
            )
        return replace(sequences, covariates=as_frame(covariates, sequences.ids))

    def _memberships(self, sequences: Sequences, quiet: bool = False) -> Floats:
        return (
            self._fitted().memberships(self._tally(sequences, quiet), self._log_shares(sequences)).T
        )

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

    def _codes(self, sequences: Sequences) -> Ints:
        """The model's number for each state, and then for a gap, which an unseen state is too."""
        code_of = {state: code for code, state in enumerate(self._fitted().states)}
        return np.array([*(code_of.get(state, MISSING) for state in sequences.states), MISSING])

    def _tally(self, sequences: Sequences, quiet: bool = False) -> Tally:
        codes = self._codes(sequences)
        counts = count_events(codes[sequences.codes], sequences.offsets, len(self.states_))
        if new := [sequences.states[code] for code in np.flatnonzero(codes[:-1] == MISSING)]:
            counts = replace(counts, first=codes[sequences.counts().first])
            if not quiet:
                warn(f"the model never saw {listing(new)}; steps into and out of them are left out")
        return tally_of(counts)


def _labels(memberships: Floats, filled: np.ndarray) -> Ints:
    return np.where(filled, memberships.argmax(axis=1), MISSING)


def _plain(value: Any) -> Any:
    """A parameter as JSON holds it. A random generator is not kept."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, int | float | str) else None
