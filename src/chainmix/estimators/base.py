"""What the two estimators share: checking input, naming results, predicting and saving."""

from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import threadpool_limits

from chainmix.core.arrays import Floats, Ints
from chainmix.core.counts import MISSING, count_events
from chainmix.core.model import Fit, Model, Scores
from chainmix.core.sequences import Sequences, as_sequences
from chainmix.core.tally import Tally, tally_of
from chainmix.errors import InputError, listing, warn
from chainmix.estimators import model_file
from chainmix.files import PathLike

MOST_CLUSTERS = 100


class SequenceClusterer(ClusterMixin, BaseEstimator):
    n_clusters: int | str
    random_state: Any

    def _fit_checked(self, sequences: Sequences, K: int | None, rng: np.random.Generator) -> Fit:
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Cluster a list of sequences, or the rows of a 2-D array. `y` is ignored."""
        auto = isinstance(self.n_clusters, str) and self.n_clusters == "auto"
        K = (
            None
            if auto
            else whole_number("n_clusters", self.n_clusters, MOST_CLUSTERS, ' or "auto"')
        )
        sequences = as_sequences(X, sample_weight)
        filled = _filled(sequences)
        used = filled if sequences.weights is None else filled & (sequences.weights > 0)
        if not used.any():
            raise InputError("no sequence has both an event and a weight above 0")
        training = sequences.subset(used)
        # Products this small are slower on several threads, and sums must not depend on them.
        with threadpool_limits(1):
            fit = self._fit_checked(training, K, generator(self.random_state))
        self._keep(replace(fit.model, states=training.states), fit.scores)

        self.memberships_ = np.empty((len(sequences), self.n_clusters_))
        self.memberships_[used] = fit.memberships
        if not used.all():
            self.memberships_[~used] = self._memberships(sequences.subset(~used), quiet=True)
        self.labels_ = np.where(filled, self.memberships_.argmax(axis=1), MISSING)
        if K and self.n_clusters_ < K:
            warn(f"the data do not hold {K} clusters: found only {self.n_clusters_}")
        return self

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> Ints:
        return self.fit(X, sample_weight=sample_weight).labels_

    def predict(self, X: Any) -> Ints:
        """The likeliest cluster of each sequence, or -1 for one with no events."""
        return self._assign(as_sequences(X))[0]

    @property
    def starts_(self) -> pd.DataFrame:
        """The start laws: a row a cluster, a column a state."""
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
        """The kernels at the transitions that occurred: cluster, from, to, probability."""
        kernels, names = self._fitted().kernels, self._names()
        steps = np.flatnonzero(kernels.source < len(names))
        cluster, transition = np.indices((self.n_clusters_, len(steps))).reshape(2, -1)
        return pd.DataFrame(
            {
                "cluster": cluster,
                "from": names[kernels.source[transition]],
                "to": names[kernels.target[transition]],
                "probability": kernels.probabilities[cluster, transition],
            }
        )

    def save(self, path: PathLike) -> None:
        """Write the model as versioned JSON, without the training sequences or their labels."""
        self._save(path, reading={})

    @classmethod
    def load(cls, path: PathLike) -> Self:
        return cls._restored(path, *model_file.load(path))

    @classmethod
    def _restored(cls, path: PathLike, model: Model, saved: model_file.Saved) -> Self:
        if saved.estimator != cls.__name__:
            raise InputError(f"{path} holds a {saved.estimator}: use {saved.estimator}.load")
        known = cls().get_params()
        estimator = cls(**{name: value for name, value in saved.params.items() if name in known})
        estimator._keep(model, saved.scores)
        return estimator

    def _save(self, path: PathLike, reading: dict[str, Any]) -> None:
        model, name = self._fitted(), type(self).__name__
        params = {key: _plain(value) for key, value in self.get_params().items()}
        model_file.save(
            path, model, estimator=name, params=params, scores=self._scores, reading=reading
        )

    def _assign(self, sequences: Sequences) -> tuple[Ints, Floats]:
        memberships = self._memberships(sequences)
        return np.where(_filled(sequences), memberships.argmax(axis=1), MISSING), memberships

    def _keep(self, model: Model, scores: Scores) -> None:
        self._model, self._scores = model, scores
        self.n_clusters_, self.states_, self.shares_ = len(model.shares), model.states, model.shares
        ends = np.setdiff1d(np.arange(len(model.states)), model.kernels.source)
        self.never_left_ = [model.states[code] for code in ends]

    def _fitted(self) -> Model:
        check_is_fitted(self, "states_")
        return self._model

    def _names(self) -> pd.Index:
        return pd.Index(self.states_, tupleize_cols=False)

    def _memberships(self, sequences: Sequences, quiet: bool = False) -> Floats:
        return self._fitted().memberships(self._tally(sequences, quiet)).T

    def _tally(self, sequences: Sequences, quiet: bool = False) -> Tally:
        """Counts over the model's states. A state that it never saw is a gap."""
        code_of = {state: code for code, state in enumerate(self._fitted().states)}
        if (new := [state for state in sequences.states if state not in code_of]) and not quiet:
            warn(f"the model never saw {listing(new)}; steps into and out of them are left out")
        codes = np.array([*(code_of.get(state, MISSING) for state in sequences.states), MISSING])
        counts = count_events(codes[sequences.codes], sequences.offsets, len(code_of))
        first = sequences.counts().first if new else None
        return tally_of(counts if first is None else replace(counts, first=codes[first]))


def whole_number(name: str, value: Any, most: float = np.inf, otherwise: str = "") -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or not 1 <= int(value) <= most:
        limit = "up" if most == np.inf else f"to {most}"
        raise InputError(f"{name} must be a whole number from 1 {limit}{otherwise}, not {value!r}")
    return int(value)


def generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31)
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        raise InputError(
            f"the seed must be a whole number from 0 up, not {random_state!r}"
        ) from None


def _filled(sequences: Sequences) -> np.ndarray:
    filled = sequences.event_counts() > 0
    if not filled.all():
        empty = [sequences.ids[row] for row in np.flatnonzero(~filled)]
        warn(f"{len(empty):,} sequence(s) have no events and get no cluster: {listing(empty)}")
    return filled


def _plain(value: Any) -> Any:
    """A parameter as JSON holds it. A random generator is not kept."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, int | float | str) else None
