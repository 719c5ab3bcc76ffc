"""What the two estimators share: fitting, naming results, predicting and saving."""

from collections.abc import Mapping
from typing import Any, Self

import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from chainmix.data.arrays import Floats, Ints
from chainmix.data.sequences import Sequences
from chainmix.data.transforms import channel_index
from chainmix.data.weights import warn_of_empty
from chainmix.errors import InputError
from chainmix.inference.result import FitResult, Training
from chainmix.io.files import PathLike
from chainmix.model import forecast, tables
from chainmix.model.channel_models import chain_model
from chainmix.model.editing import rename_clusters
from chainmix.model.model import Model
from chainmix.model.oddness import score_oddness
from chainmix.model.predict import (
    as_running,
    assign_clusters,
    conform_sequences,
    id_index,
    likeliest_labels,
    score_and_check,
    score_sequences,
)
from chainmix.model.storage import document_of, estimator_of, load_model, model_in, save_model


class SequenceClusterer(ClusterMixin, BaseEstimator):
    """`model_` is the fitted model, as a plain value. All else describes the training data."""

    n_clusters: int | str
    random_state: Any
    model_: Model
    _training: Training | None = None
    _left_out: pd.DataFrame | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the model in its saved form, and so depends on no inner class."""
        state = dict(super().__getstate__())
        if "model_" in state:
            state["model_"] = document_of(self.model_)
            state["_training"] = self._training and tuple(self._training)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "model_" in state:
            training = state.get("_training") and Training(*state["_training"])
            state = state | {
                "model_": model_in(state["model_"], "the pickle"),
                "_training": training,
            }
        super().__setstate__(state)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = tags.input_tags.categorical = tags.input_tags.allow_nan = True
        return tags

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

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> MarkovMixture(2).fit_predict(X).tolist()
        [0, 0, 0, 0, 0, 0, 1, 1, 1, 1]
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

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.predict([list("baba"), list("aaaa")]).tolist()
        [0, 1]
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

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.assignments([list("baba")]).columns.tolist()
        ['cluster', 'probability', 'p0', 'p1']
        """
        return self._assign(X, covariates, actions)[0]

    def surprise(self, X: Any = None, *, covariates: Any = None, actions: Any = None) -> pd.Series:
        """How unlikely each sequence is: minus its log-likelihood, over its number of steps.

        Parameters
        ----------
        X, covariates, actions
            As for `predict`. Without them, the sequences that the model was fitted to, which
            `MarkovMixture` scores with their own counts left out.

        Returns
        -------
        Series
            In nats a step, by id. Higher is odder, and a sequence with no events has none.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> usual, strange = model.surprise([list("ababab"), list("bbaaba")])
        >>> usual < strange
        True
        """
        return self._assign(X, covariates, actions)[1]

    def oddness(
        self, X: Any = None, *, covariates: Any = None, actions: Any = None
    ) -> pd.DataFrame:
        """How far each sequence is from the usual ones, and why.

        Parameters
        ----------
        X, covariates, actions
            As for `surprise`. Training sequences are scored as if left out only without `X`.

        Returns
        -------
        DataFrame
            By id: `oddness`, from 0 up; `p`, the share of the usual sequences that are at least as
            odd; the main `reason`, which is steps, states, length, repeats or wait; and a sentence
            of `detail`. `p` is NaN for the paper's method and for a model of an older format.

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.oddness([list("ab" * 50)])["reason"].tolist()
        ['length']
        """
        if X is None:
            return self.result_.training_oddness()
        sequences = self._new_data(X, covariates, actions)
        return score_oddness(self.model_, sequences, score_sequences(self.model_, sequences)[1])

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

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.predict_next([list("ababa")]).idxmax(axis=1).tolist()
        ['b']
        """
        sequences = self._new_data(X, covariates, actions)
        running = as_running(
            self.model_, sequences, channel_index(self.model_.channels.names, channel)
        )
        names = tables.outcome_names(running.model.states, running.model.dynamics)
        return pd.DataFrame(forecast.predict_next(*running), id_index(sequences.ids), names)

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
        return tables.never_left(self._fitted())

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
        return tables.all_transitions(self._fitted())

    @property
    def reading_(self) -> dict[str, Any]:
        """The keywords that `read_sequences` was given for the training data."""
        return dict(self._fitted().history.reading)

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

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> model = MarkovMixture(2).fit(X)
        >>> model.rename_clusters({0: "restless"}).cluster_names_
        ['restless', None]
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

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> MarkovMixture(2).fit(X).save("model.json")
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

        Examples
        --------
        >>> from chainmix import MarkovMixture
        >>> X = [list("ababab")] * 6 + [list("aaabbb")] * 4
        >>> MarkovMixture(2).fit(X).save("model.json")
        >>> MarkovMixture.load("model.json").predict([list("aaaa")]).tolist()
        [1]
        """
        model = load_model(path)
        kinds, name = (
            {kind.__name__: kind for kind in [cls, *cls.__subclasses__()]},
            estimator_of(model),
        )
        if name not in kinds:
            raise InputError(f"{path} holds a {name}: use {name}.load", "unsupported")
        estimator = kinds[name]()
        estimator.set_params(
            **{
                key: model.history.params[key]
                for key in model.history.params.keys() & estimator.get_params()
            }
        )
        estimator.model_ = model
        return estimator

    @property
    def result_(self) -> FitResult:
        """All that the fit found, as a plain value."""
        return FitResult(self._fitted(), self._training, self._left_out)

    def _keep(self, result: FitResult) -> Self:
        self.model_, self._training, self._left_out = result
        if own := result.training:
            self.ids_, self.labels_, self.memberships_ = own.ids, own.labels, own.memberships
        return self

    def _assign(self, X: Any, covariates: Any, actions: Any) -> tuple[pd.DataFrame, pd.Series]:
        if X is None:
            return self.result_.assign_training()
        return assign_clusters(self._fitted(), self._new_data(X, covariates, actions))

    def _fitted(self) -> Model:
        check_is_fitted(self, "model_")
        return self.model_

    def _of_channel(self, channel: Any = None) -> Model:
        model = self._fitted()
        return chain_model(model, channel_index(model.channels.names, channel))

    def _new_data(
        self, X: Any, covariates: Any, actions: Any, sample_weight: Any = None, y: Any = None
    ) -> Sequences:
        return conform_sequences(self._fitted(), X, covariates, actions, sample_weight, y)
