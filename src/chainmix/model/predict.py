"""Apply a fitted model to sequences: their clusters, their likelihood and their surprise."""

from typing import Any

import numpy as np
import pandas as pd

from chainmix.data.arrays import MISSING, UNKNOWN, Floats, Ints, clamped
from chainmix.data.sequences import Sequences
from chainmix.data.transforms import align_periods
from chainmix.data.validation import validate_sequences
from chainmix.data.weights import warn_of_empty
from chainmix.errors import InputError, warn
from chainmix.model.channel_models import chain_model
from chainmix.model.coding import like_the_fit, recode, single_states
from chainmix.model.covariates import design_matrix, log_shares
from chainmix.model.forecast import Running
from chainmix.model.migrations import warn_if_outdated
from chainmix.model.model import Model
from chainmix.model.steps import count_steps, count_unseen_steps

# New data fit much worse if their surprise is higher by this many nats, and standard errors.
_MUCH_WORSE, _CLEARLY = 0.25, 4
_EVENTS_TO_JUDGE = 30


def conform_sequences(
    model: Model,
    X: Any,
    covariates: Any = None,
    actions: Any = None,
    sample_weight: Any = None,
    y: Any = None,
) -> Sequences:
    """What a caller passed, as sequences that suit the model."""
    warn_if_outdated(model)
    if isinstance(X, Sequences) and X.origin.in_own_case and not model.history.folds_case:
        X = X.origin.in_own_case
    for name, given, wanted in (
        ("covariates", covariates, model.logit),
        ("actions", actions, model.actions),
    ):
        if given is not None and not wanted:
            raise InputError(
                f"this model was fitted without {name}. Leave them out, or fit it with them",
                "bad-data",
            )
    sequences = validate_sequences(
        X, y, sample_weight, covariates, actions, known=single_states(model.states)
    )
    sequences = like_the_fit(model, sequences)
    if model.actions and sequences.actions is None and sequences.event_counts().max() > 1:
        raise InputError(
            "this model was fitted with actions. Give them: actions=, or --action", "bad-data"
        )
    return align_periods(sequences, model.vocabulary.first_period, model.vocabulary.waves)


def score_sequences(
    model: Model, sequences: Sequences, finished: bool = True, quiet: bool = False
) -> tuple[Floats, Floats]:
    """Each sequence's memberships, (sequences, clusters), and its surprise."""
    recoded, shares = recode(model, sequences, quiet), None
    if model.logit and model.logit.assigns:
        shares = covariate_log_shares(model, sequences)
    counts = count_steps(recoded, model.contexts, finished).as_evidence()
    surprise = model.surprise(counts, count_unseen_steps(recoded, model.dynamics, finished), shares)
    return model.memberships(counts, shares).T, surprise


def score_and_check(
    model: Model, sequences: Sequences, finished: bool = True
) -> tuple[Floats, Floats]:
    """The memberships and the surprise, with a warning if the model does not suit the sequences."""
    memberships, surprise = score_sequences(model, sequences, finished)
    if worse := describe_worse_fit(model, surprise, len(sequences.codes)):
        warn("worse-fit", worse)
    return memberships, surprise


def assign_clusters(
    model: Model, sequences: Sequences, finished: bool = True, known: list[Any] | None = None
) -> tuple[pd.DataFrame, pd.Series]:
    """The tables of `assignments` and `surprise`, from one count of the sequences."""
    memberships, surprise = score_and_check(model, sequences, finished)
    memberships = clamped(memberships.T, known_clusters(model, known, len(sequences))).T
    labels = likeliest_labels(memberships, warn_of_empty(sequences))
    table = assignment_table(model, sequences.ids, labels, memberships)
    return table, pd.Series(surprise, table.index, name="surprise")


def known_clusters(model: Model, known: list[Any] | None, n_sequences: int) -> Ints:
    """The cluster of each sequence that has a known name, and UNKNOWN for the rest."""
    if not known:
        return np.full(n_sequences, UNKNOWN)
    cluster = {name: at for at, name in enumerate(model.names) if name is not None}
    return np.array([cluster.get(name, UNKNOWN) for name in known])


def as_running(model: Model, sequences: Sequences, channel: int = 0) -> Running:
    """Sequences that have not ended, as one channel's own chain sees them."""
    own, events = chain_model(model, channel), sequences.by_channel()[channel]
    memberships = score_sequences(model, sequences, finished=False)[0]
    return Running(own, recode(own, events, quiet=True), memberships)


def id_index(ids: list[Any]) -> pd.Index:
    return pd.Index(ids, name="id", tupleize_cols=False)


def assignment_table(
    model: Model, ids: list[Any], labels: Ints, memberships: Floats
) -> pd.DataFrame:
    table = pd.DataFrame(memberships).add_prefix("p")
    table.insert(0, "probability", memberships.max(axis=1))
    if model.names:
        table.insert(1, "name", np.array(model.names, object)[labels])
    table.insert(0, "cluster", pd.array(labels, dtype="Int64"))
    return table.where(pd.Series(labels != MISSING), axis=0).set_axis(id_index(ids))


def likeliest_labels(memberships: Floats, filled: np.ndarray) -> Ints:
    return np.where(filled, memberships.argmax(axis=1), MISSING)


def covariate_log_shares(model: Model, sequences: Sequences) -> Floats | None:
    if model.logit is None:
        return None
    if sequences.covariates is None:
        warn(
            "no-covariates",
            "the model was fitted with covariates and none were given, so it uses the overall "
            "shares",
        )
        return None
    design = design_matrix(sequences.covariates, model.logit.categories, sequences.ids)
    return log_shares(design, model.logit.estimate)


def describe_worse_fit(model: Model, surprise: Floats, n_events: int) -> str | None:
    """In words, if these sequences fit much worse than the training data did."""
    surprise = surprise[np.isfinite(surprise)]
    if model.baseline is None or not len(surprise) or n_events < _EVENTS_TO_JUDGE:
        return None
    noise = _CLEARLY * model.baseline.spread / np.sqrt(len(surprise))
    if surprise.mean() - model.baseline.mean <= max(_MUCH_WORSE, noise):
        return None
    return (
        f"these sequences fit much worse than the training data did: their surprise is "
        f"{surprise.mean():.2f} nats a step, against {model.baseline.mean:.2f}. They may be of "
        "another kind, which no cluster describes"
    )
