"""The likelihood of sequences under a model, and the information criteria that follow."""

from typing import NamedTuple

import numpy as np

from chainmix.data.arrays import Floats, log_sum_exp
from chainmix.data.sequences import Sequences
from chainmix.data.weights import scale_weights
from chainmix.model.channel_models import chain_model, chain_sequences
from chainmix.model.coding import recode
from chainmix.model.model import Model
from chainmix.model.predict import covariate_log_shares
from chainmix.model.steps import count_steps, count_unseen_steps


def log_likelihoods(model: Model, sequences: Sequences) -> Floats:
    """Of each sequence. Linked channels follow their joint chain or their own, with equal odds."""
    by_chain, is_whole = [], []
    for chain, members in enumerate(model.channels.chains):
        own, events = (
            chain_model(model, chain),
            chain_sequences(model, chain, sequences),
        )
        recoded = recode(own, events, quiet=len(members) > 1)
        has_end = model.channels.has_end(chain)
        counts = count_steps(recoded, own.contexts, has_end, within=sequences)
        scores = own.log_joint(counts, np.zeros(1))
        if own.dynamics.ends and not has_end:
            # The first channel's chain has paid for going on, so this one takes that as given.
            end = np.full(counts.n_transitions, own.dynamics.n_states)
            scores -= (counts.matrix @ np.log1p(-own.kernels.at(counts.source, end)).T).T
        unseen = count_unseen_steps(recoded, own.dynamics, has_end)
        by_chain.append(scores + own.log_chance_of(unseen))
        is_whole.append(recoded.without_unseen().event_counts() == sequences.event_counts())
    n_channels = len(model.channels.names)
    scores = np.sum(by_chain[:n_channels], axis=0)
    for chain, members in enumerate(model.channels.linked, n_channels):
        apart = np.sum([by_chain[place] for place in members], axis=0)
        together = np.where(is_whole[chain], by_chain[chain], -np.inf)
        scores += np.logaddexp(apart, together) - np.log(2) - apart
    shares = covariate_log_shares(model, sequences)
    return log_sum_exp(scores + (np.log(model.shares)[:, None] if shares is None else shares))


def total_log_likelihood(model: Model, sequences: Sequences) -> float:
    return float(np.sum(sequences.case_weights() * log_likelihoods(model, sequences)))


def count_parameters(model: Model) -> int:
    """Each cluster's steps and starts that occur, less one a row; and the shares or the logit."""
    K, is_start = len(model.shares), model.contexts.is_start
    free = np.maximum(np.bincount(model.kernels.source, minlength=len(is_start)) - 1, 0)
    own = free[model.contexts.is_whole & ~is_start].sum()
    starts = free[model.dynamics.start] * (K if model.dynamics.first_states else 1)
    shares = model.logit.estimate.size if model.logit else K - 1
    return int(K * own + starts + shares)


class Criteria(NamedTuple):
    log_likelihood: float
    n_parameters: int
    aic: float
    bic: float


def information_criteria(model: Model, training: Sequences) -> Criteria:
    training, _ = scale_weights(training, None, bool(model.history.params.get("relative_weights")))
    total, n_parameters = total_log_likelihood(model, training), count_parameters(model)
    n_events = training.case_weights() @ training.event_counts()
    bic = float(n_parameters * np.log(n_events) - 2 * total)
    return Criteria(total, n_parameters, 2 * n_parameters - 2 * total, bic)
