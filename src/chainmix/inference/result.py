"""What a fit gives back: the model, and what it says of the sequences that it was given."""

from dataclasses import replace
from typing import Any, NamedTuple, Self
from zlib import crc32

import numpy as np
import pandas as pd

from chainmix.data.arrays import Floats, Ints, one_hot
from chainmix.data.sequences import Layout, Sequences
from chainmix.data.weights import copies_of
from chainmix.errors import InputError
from chainmix.inference.settings import Settings
from chainmix.model.editing import join_clusters
from chainmix.model.model import Estimate, Model
from chainmix.model.oddness import learn_oddness, oddness_table
from chainmix.model.predict import assignment_table, likeliest_labels, score_sequences


class Training(NamedTuple):
    """For each sequence of a fit, or of the latest batch."""

    ids: list[Any]
    labels: Ints
    memberships: Floats  # (sequences, clusters)
    surprise: Floats
    # What the fit was given beside the sequences, and a fingerprint by which to know those.
    weights: Floats | None
    covariates: pd.DataFrame | None
    known: list[Any] | None
    fingerprint: tuple[int, int]
    measures: pd.DataFrame | None = None  # what its oddness follows from

    @classmethod
    def of(
        cls,
        estimate: Estimate,
        sequences: Sequences,
        used: np.ndarray,
        known: list[Any] | None = None,
    ) -> Self:
        """The estimate has only the sequences that it `used`, and its model places the others."""
        model, filled = estimate.model, sequences.event_counts() > 0
        memberships = np.tile(model.shares, (len(sequences), 1))
        surprise = np.full(len(sequences), np.nan)
        # The paper's method gives no surprise of its own.
        rest = filled if estimate.surprise is None else filled & ~used
        if rest.any():
            others = sequences.subset(rest)
            memberships[rest], surprise[rest] = score_sequences(model, others, quiet=True)
        memberships[used] = estimate.memberships
        if estimate.surprise is not None:
            surprise[used] = estimate.surprise
        results = likeliest_labels(memberships, filled), memberships, surprise
        given = sequences.weights, sequences.covariates, known
        return cls(sequences.ids, *results, *given, _fingerprint(sequences))


class FitResult(NamedTuple):
    model: Model
    training: Training | None = None  # a saved model has none, nor one that was fitted in passes
    left_out: pd.DataFrame | None = None  # each known label, as the others predict it

    def was_fitted_to(self, sequences: Sequences) -> bool:
        """Whether these are the training sequences, in their order."""
        return self.training is not None and self.training.fingerprint == _fingerprint(sequences)

    def as_fitted(self, sequences: Sequences) -> Sequences:
        """The training sequences get back the weights and covariates that came apart from them."""
        if not self.was_fitted_to(sequences):
            return sequences
        lacking = [name for name in ("weights", "covariates") if getattr(sequences, name) is None]
        return replace(sequences, **{name: getattr(self.training, name) for name in lacking})

    def assign_training(self) -> tuple[pd.DataFrame, pd.Series]:
        """As `assign_clusters` does for new sequences."""
        own = self._require_training()
        table = assignment_table(self.model, own.ids, own.labels, own.memberships)
        return table, pd.Series(own.surprise, table.index, name="surprise")

    def training_oddness(self) -> pd.DataFrame:
        own = self._require_training()
        return oddness_table(self.model, own.ids, own.measures)

    def with_usual_sequences(self, sequences: Sequences, used: np.ndarray) -> "FitResult":
        """With the training sequences that were `used` as those that later ones are odd beside."""
        own = self._require_training()
        copies = copies_of(sequences.case_weights(), self.model.history.weight_unit) * used
        usual, measures = learn_oddness(self.model, sequences, own.surprise, own.labels, copies)
        model, training = replace(self.model, oddness=usual), own._replace(measures=measures)
        return self._replace(model=model, training=training)

    def _require_training(self) -> Training:
        if self.training is None:
            raise InputError(
                "a saved model does not hold its training data. Pass sequences", "unsupported"
            )
        return self.training

    def known_table(self) -> pd.DataFrame | None:
        """`left_out`, with the clusters by their names."""
        if (table := self.left_out) is None:
            return None
        names = np.array(list(map(self.model.name_of, range(len(self.model.shares)))), object)
        named = table.assign(cluster=names[table["cluster"]], predicted=names[table["predicted"]])
        return named.rename(columns={"cluster": "name"})

    def with_joined(self, first: Any, second: Any) -> "FitResult":
        model, numbers = join_clusters(self.model, first, second)
        if training := self.training:
            memberships = training.memberships @ one_hot(numbers, len(model.shares)).T
            labels = likeliest_labels(memberships, training.labels >= 0)
            training = training._replace(memberships=memberships, labels=labels)
        if (table := self.left_out) is not None:
            own, predicted = (numbers[table[column]] for column in ("cluster", "predicted"))
            still = table["looks_mistaken"] & (own != predicted)
            table = table.assign(cluster=own, predicted=predicted, looks_mistaken=still)
        return FitResult(model, training, table)


def record_fit(
    model: Model, settings: Settings, sequences: Sequences, weight_unit: float | None
) -> Model:
    """The model with how these sequences were taken."""
    origin = sequences.origin
    history = model.history.having_seen(origin.keys, tuple(origin.file_digests))
    return replace(model, history=history).with_history(
        params=settings.params,
        reading=origin.options,
        folds_case=origin.layout is Layout.FASTA,
        weight_unit=weight_unit,
    )


def _fingerprint(sequences: Sequences) -> tuple[int, int]:
    codes = np.concatenate([channel.codes for channel in sequences.channels], dtype=np.int32)
    return crc32(codes.tobytes()), crc32(sequences.offsets.astype(np.int64).tobytes())
