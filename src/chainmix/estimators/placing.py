"""Apply a fitted model to sequences: their clusters, their likelihood and their surprise."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from chainmix.core.arrays import UNKNOWN, Floats, Ints, clamped, log_sum_exp
from chainmix.core.counts import MISSING
from chainmix.core.covariates import design_matrix, log_shares
from chainmix.core.model import Fit, Model
from chainmix.core.sequences import Sequences
from chainmix.core.steps import tally_steps, unseen_steps
from chainmix.errors import InputError, warn
from chainmix.estimators import arguments, cautions, channels
from chainmix.estimators.coding import in_periods, recoded_for, single_states
from chainmix.estimators.outlook import Running
from chainmix.intake import admit


def admitted(
    model: Model,
    X: Any,
    covariates: Any = None,
    actions: Any = None,
    sample_weight: Any = None,
    y: Any = None,
) -> Sequences:
    """What a caller passed, as sequences that suit the model."""
    if isinstance(X, Sequences) and X.in_own_case and not model.folds_case:
        X = X.in_own_case
    for name, given, wanted in (
        ("covariates", covariates, model.logit),
        ("actions", actions, model.actions),
    ):
        if given is not None and not wanted:
            raise InputError(
                f"this model was fitted without {name}. Leave them out, or fit it with them"
            )
    sequences = admit(X, y, sample_weight, covariates, actions, known=single_states(model.states))
    sequences = channels.like_the_fit(model, sequences)
    if model.actions and sequences.actions is None and sequences.event_counts().max() > 1:
        raise InputError("this model was fitted with actions. Give them: actions=, or --action")
    return in_periods(sequences, model.first_period)


def placed(
    model: Model, sequences: Sequences, finished: bool = True, quiet: bool = False
) -> tuple[Floats, Floats]:
    """Each sequence's memberships, (sequences, clusters), and its surprise."""
    recoded, shares = recoded_for(model, sequences, quiet), _log_shares(model, sequences)
    tally = tally_steps(recoded, model.contexts, finished)
    surprise = model.surprise(tally, unseen_steps(recoded, model.dynamics, finished), shares)
    return model.memberships(tally, shares).T, surprise


def log_likelihoods(model: Model, sequences: Sequences) -> Floats:
    """Of each sequence. Linked channels follow their joint chain or their own, with equal odds."""
    by_chain, is_whole = [], []
    for chain, members in enumerate(model.channels.chains):
        own, events = (
            channels.chain_model(model, chain),
            channels.chain_sequences(model, chain, sequences),
        )
        recoded = recoded_for(own, events, quiet=len(members) > 1)
        scores = own.log_joint(tally_steps(recoded, own.contexts), np.zeros(1))
        by_chain.append(scores + own.log_chance_of(unseen_steps(recoded, own.dynamics, True)))
        known = replace(recoded, codes=np.maximum(recoded.codes, MISSING))
        is_whole.append(known.event_counts() == sequences.event_counts())
    n_channels = len(model.channels.names)
    scores = np.sum(by_chain[:n_channels], axis=0)
    for chain, members in enumerate(model.channels.linked, n_channels):
        apart = np.sum([by_chain[place] for place in members], axis=0)
        together = np.where(is_whole[chain], by_chain[chain], -np.inf)
        scores += np.logaddexp(apart, together) - np.log(2) - apart
    shares = _log_shares(model, sequences)
    return log_sum_exp(scores + (np.log(model.shares)[:, None] if shares is None else shares))


def judged(model: Model, sequences: Sequences, finished: bool = True) -> tuple[Floats, Floats]:
    """The memberships and the surprise, with a warning if the model does not suit the sequences."""
    memberships, surprise = placed(model, sequences, finished)
    if worse := cautions.worse_fit(model, surprise, len(sequences.codes)):
        warn("worse-fit", worse)
    return memberships, surprise


def assigned(
    model: Model, sequences: Sequences, finished: bool = True
) -> tuple[pd.DataFrame, pd.Series]:
    """The tables of `assignments` and `surprise`, from one count of the sequences."""
    memberships, surprise = judged(model, sequences, finished)
    memberships = clamped(memberships.T, known_clusters(model, sequences)).T
    labels = labels_of(memberships, arguments.with_events(sequences))
    table = assignment_table(model, sequences.ids, labels, memberships)
    return table, pd.Series(surprise, table.index, name="surprise")


def known_clusters(model: Model, sequences: Sequences) -> Ints:
    """The cluster of each sequence that has a known name, and UNKNOWN for the rest."""
    if not sequences.known:
        return np.full(len(sequences), UNKNOWN)
    cluster = {name: at for at, name in enumerate(model.names) if name is not None}
    return np.array([cluster.get(name, UNKNOWN) for name in sequences.known])


def running(model: Model, sequences: Sequences, channel: int = 0) -> Running:
    """Sequences that have not ended, as one channel's own chain sees them."""
    own, events = channels.chain_model(model, channel), sequences.by_channel()[channel]
    memberships = placed(model, sequences, finished=False)[0]
    return Running(own, recoded_for(own, events, quiet=True), memberships)


def described(
    model: Model, sequences: Sequences, used: np.ndarray, fit: Fit
) -> tuple[Floats, Floats]:
    """The memberships and surprise of all training sequences, of which the fit `used` some."""
    filled = sequences.event_counts() > 0
    memberships, surprise = (
        np.tile(model.shares, (len(sequences), 1)),
        np.full(len(sequences), np.nan),
    )
    # The paper's method gives no surprise of its own.
    rest = filled if fit.surprise is None else filled & ~used
    if rest.any():
        memberships[rest], surprise[rest] = placed(model, sequences.subset(rest), quiet=True)
    memberships[used] = fit.memberships
    if fit.surprise is not None:
        surprise[used] = fit.surprise
    return memberships, surprise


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


def labels_of(memberships: Floats, filled: np.ndarray) -> Ints:
    return np.where(filled, memberships.argmax(axis=1), MISSING)


def _log_shares(model: Model, sequences: Sequences) -> Floats | None:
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
