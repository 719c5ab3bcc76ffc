"""What the two estimators share: fitting, naming results, predicting and saving."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import threadpool_limits

from chainmix.data.arrays import Floats, Ints
from chainmix.data.sequences import Layout, Sequences
from chainmix.data.transforms import channel_index
from chainmix.data.validation import make_generator, number_of_clusters, validate_sequences
from chainmix.data.weights import record_of, require_informative, scale_weights, warn_of_empty
from chainmix.errors import InputError, listing, warn
from chainmix.inference.cautions import warn_of_vague_clusters
from chainmix.inference.known_labels import left_out_table
from chainmix.io.files import PathLike
from chainmix.model import forecast, tables
from chainmix.model.channel_models import chain_model, channel_models
from chainmix.model.editing import rename_clusters
from chainmix.model.model import Fit, Model
from chainmix.model.predict import (
    as_running,
    assign_clusters,
    assignment_table,
    conform_sequences,
    describe_training,
    id_index,
    likeliest_labels,
    score_and_check,
)
from chainmix.model.storage import document_of, estimator_of, load_model, model_in, save_model


class SequenceClusterer(ClusterMixin, BaseEstimator):
    """`model_` is the fitted model, as a plain value. All else describes the training data."""

    n_clusters: int | str
    random_state: Any
    model_: Model

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the model in its saved form, and so depends on no inner class."""
        state = dict(super().__getstate__())
        if "model_" in state:
            state["model_"] = document_of(self.model_)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "model_" in state:
            state = state | {"model_": model_in(state["model_"], "the pickle")}
        super().__setstate__(state)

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
        return self._fit(replace(validate_sequences(X, y, sample_weight), covariates=None))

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
        memberships, _ = score_and_check(self.model_, sequences)
        return likeliest_labels(memberships, warn_of_empty(sequences))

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
            ids = self._training_ids()
            return assignment_table(self.model_, ids, self.labels_, self.memberships_)
        return assign_clusters(self._fitted(), self._new_data(X, covariates, actions))[0]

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
            return pd.Series(self._surprise, index, name="surprise")
        return assign_clusters(self._fitted(), self._new_data(X, covariates, actions))[1]

    def predict_next(
        self, X: Any, *, covariates: Any = None, actions: Any = None, channel: Any = None
    ) -> pd.DataFrame:
        """The probability of each state coming next, averaged over the sequence's likely clusters.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`, but each sequence is still running. For one with no event that the
            model knows, it gives the first state. With no last action, the policy chooses it.
        channel : str, optional
            Which channel to forecast, by its own chain. The default is the first.

        Returns
        -------
        DataFrame
            A row a sequence, by id, and a column a state; with `ends`, also `chainmix.END`. After
            a state that was never left there is no forecast, and the row is NaN.
        """
        sequences = self._new_data(X, covariates, actions)
        place = channel_index(self.model_.channels.names, channel)
        model, running, memberships = as_running(self.model_, sequences, place)
        now, chances = (
            forecast.current_situations(model, running),
            np.empty((len(running), model.contexts.n_outcomes)),
        )
        forecast.warn_of_stopped(model, now)
        for rows, own in forecast.next_outcomes(model, now, memberships):
            chances[rows] = own
        names = tables.outcome_names(model.states, model.dynamics)
        return pd.DataFrame(chances, id_index(sequences.ids), names)

    @property
    def n_clusters_(self) -> int:
        """How many clusters were found."""
        return len(self.shares_)

    @property
    def states_(self) -> list[Any]:
        """The names of the states, sorted. With several channels, those of the first."""
        return self._of_channel().states

    @property
    def shares_(self) -> Floats:
        """Each cluster's fitted share."""
        return self._fitted().shares

    @property
    def never_left_(self) -> list[Any]:
        """The states with no observed way out."""
        return [
            self.states_[code] for code in np.flatnonzero(self._of_channel().kernels.never_left)
        ]

    @property
    def starts_(self) -> pd.DataFrame:
        """The fitted start laws: a row a cluster, a column a state."""
        return tables.starts(self._of_channel())

    @property
    def kernels_(self) -> list[pd.DataFrame]:
        """For each cluster, a row a context and a column an outcome. Large? Use `transitions_`."""
        return tables.kernels(self._of_channel())

    @property
    def transitions_(self) -> pd.DataFrame:
        """The kernels at the steps that occurred: cluster, the context's parts, to, probability.

        With several channels it has them all, and a column `channel`.
        """
        model = self._fitted()
        return tables.by_channel(model, map(tables.transitions, channel_models(model)))

    @property
    def reading_(self) -> dict[str, Any]:
        """The keywords that `read_sequences` was given for the training data."""
        return dict(self._fitted().reading)

    @property
    def cluster_names_(self) -> list[Any]:
        """Each cluster's name, by its number; None for one that has none."""
        return [self._fitted().name_of(cluster) for cluster in range(self.n_clusters_)]

    def rename_clusters(self, names: Mapping[Any, str | None]) -> Self:
        """Give clusters names, which are saved with the model and shown in its outputs.

        Parameters
        ----------
        names : dict
            From a cluster's number, or its present name, to its new name.

        Returns
        -------
        self
        """
        self.model_ = rename_clusters(self._fitted(), names)
        return self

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
        save_model(path, self._fitted())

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
        model = load_model(path)
        kinds, name = (
            {kind.__name__: kind for kind in [cls, *cls.__subclasses__()]},
            estimator_of(model),
        )
        if name not in kinds:
            raise InputError(f"{path} holds a {name}: use {name}.load")
        estimator = kinds[name]()
        estimator.set_params(
            **{key: model.params[key] for key in model.params.keys() & estimator.get_params()}
        )
        estimator.model_ = model
        return estimator

    def _found(self, sequences: Sequences, K: int | None, rng: np.random.Generator) -> Fit:
        """The subclass's own method, on sequences that can all be learnt from."""
        raise NotImplementedError

    def _fit(
        self,
        sequences: Sequences,
        one_event_counts: bool = True,
        relative_weights: bool = False,
        **options: Any,
    ) -> Self:
        K = number_of_clusters(self.n_clusters)
        used = require_informative(sequences, one_event_counts)
        if sequences.known and (
            idle := [
                sequences.ids[row]
                for row in np.flatnonzero(~used)
                if sequences.known[row] is not None
            ]
        ):
            raise InputError(
                f"the known sequence(s) {listing(idle)} have no steps or no weight, so they cannot "
                "shape a cluster. Take their names away"
            )
        training, unit = scale_weights(sequences.subset(used), None, relative_weights)
        # Products this small are slower on several threads, and sums must not depend on them.
        with threadpool_limits(1):
            fit = self._found(training, K, make_generator(self.random_state), **options)
        history = replace(fit.model.history, weight_unit=unit)
        model = replace(
            fit.model,
            actions=training.action_names,
            params={name: _plain(value) for name, value in self.get_params().items()},
            reading=sequences.options or {},
            folds_case=sequences.layout is Layout.FASTA,
            history=history.having_seen(sequences.keys, tuple(sequences.file_digests)),
        )
        self._keep(model, sequences, *describe_training(model, sequences, used, fit))
        self._known = (
            None if fit.left_out is None else left_out_table(model, training, fit.left_out)
        )
        if K and self.n_clusters_ < K:
            warn(
                "fewer-clusters",
                f"the data do not hold {K} clusters: found only {self.n_clusters_}, since the "
                "others are no sequence's likeliest",
            )
        warn_of_vague_clusters(fit.memberships)
        return self

    def _keep(
        self, model: Model, sequences: Sequences, memberships: Floats, surprise: Floats
    ) -> None:
        """Keep the model, and what is known of each training sequence."""
        self.model_, self.memberships_, self._surprise = model, memberships, surprise
        self.ids_ = sequences.ids
        self.labels_ = likeliest_labels(memberships, sequences.event_counts() > 0)
        self.training_ = record_of(sequences)

    def _fitted(self) -> Model:
        check_is_fitted(self, "model_")
        return self.model_

    def _of_channel(self, channel: Any = None) -> Model:
        model = self._fitted()
        return chain_model(model, channel_index(model.channels.names, channel))

    def _training_ids(self) -> list[Any]:
        self._fitted()
        if not hasattr(self, "ids_"):
            raise InputError("a saved model does not hold its training data. Pass sequences")
        return self.ids_

    def _new_data(
        self, X: Any, covariates: Any, actions: Any, sample_weight: Any = None, y: Any = None
    ) -> Sequences:
        return conform_sequences(self._fitted(), X, covariates, actions, sample_weight, y)


def _plain(value: Any) -> Any:
    """A parameter as JSON holds it. A random generator is not kept."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, int | float | str) else None
