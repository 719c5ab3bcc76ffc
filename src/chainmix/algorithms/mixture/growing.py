"""Add sequences to a fitted model's totals. Earlier sequences stay where they were put."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from chainmix.algorithms.mixture.building import model_of, with_first_events
from chainmix.algorithms.mixture.influence import with_pull_limited
from chainmix.algorithms.mixture.routes import BackedOff, Route, Shrunk
from chainmix.algorithms.mixture.sampler.gibbs import draw_members
from chainmix.algorithms.mixture.search.evidence import gather
from chainmix.core.arrays import Floats, log_sum_exp, normalised, softmax
from chainmix.core.model import Fit, Model, Usual
from chainmix.core.tally import Tally, distinct_rows
from chainmix.core.totals import Totals

# Sweeps are fewer on large batches, which the model's own assignment already suits.
_LEAST_SWEEPS, _MOST_SWEEPS, _ENTRIES_IN_ALL = 4, 60, 20_000_000


def with_batch(model: Model, counts: Tally, rng: np.random.Generator) -> Fit:
    """`counts` has the model's dynamics, and any contexts. Rows are as for `fit_model`."""
    past = model.totals
    assert past is not None
    assert model.usual is not None
    used = counts if model.dynamics.first_states else counts.without_starts()
    distinct, row_of, _ = distinct_rows(used, counts.weights)
    batch, limited = with_pull_limited(distinct)
    known = batch.in_contexts(model.contexts)
    counted = batch.with_values(model.with_repeats_discounted(known).matrix.data)
    memberships = model.memberships(known)
    if len(memberships) > 1 and past.recipe.worth == 1:
        memberships = _beside_the_past(past, counted, memberships, rng)
    added = Totals.of(batch, counted, memberships, past.recipe)
    added = with_first_events(replace(added, sizes=memberships @ distinct.weights), counts)
    surprise = -log_sum_exp(model.log_joint(known)) / batch.lengths
    shares = normalised(np.array([past.sizes.sum(), added.sizes.sum()]))
    usual = Usual(*(shares @ [model.usual, Usual.of(surprise, distinct.weights)]).tolist())
    grown = replace(model_of(past + added), usual=usual)
    return Fit(grown, memberships.T[row_of], surprise=surprise[row_of], limited=limited[row_of])


def totals_as_assigned(model: Model, counts: Tally) -> Totals:
    """One batch's part of a step of EM, for data that are fitted in passes."""
    assert model.totals is not None
    known = counts.in_contexts(model.contexts)
    counted = counts.with_values(model.with_repeats_discounted(known).matrix.data)
    return Totals.of(counts, counted, model.memberships(known), model.totals.recipe)


def _beside_the_past(
    past: Totals, batch: Tally, memberships: Floats, rng: np.random.Generator
) -> Floats:
    """The mean of Gibbs sweeps in which each cluster's past is one heavy row that stays put."""
    K, both = len(memberships), _stacked(past, batch)
    smoothing = past.recipe.discounted_smoothing
    route: Route = Shrunk(both)
    if past.recipe.searched and smoothing:
        route = BackedOff(gather(both, discount=False), smoothing)
    n_sweeps = int(np.clip(_ENTRIES_IN_ALL // both.matrix.nnz, _LEAST_SWEEPS, _MOST_SWEEPS))
    total = np.zeros(memberships.shape)
    for sweep in range(n_sweeps):
        members = draw_members(batch.weights, batch.copies, memberships[:, None], rng)[:, 0]
        scores = route.drawn_scores(np.hstack([np.eye(K), members / batch.weights]), rng)
        shares = rng.dirichlet(past.sizes + members.sum(axis=1) + 1)
        memberships = softmax(scores[:, K:] + np.log(shares)[:, None])
        total += memberships * (2 * sweep >= n_sweeps)
    return normalised(total, axis=0)


def _stacked(past: Totals, batch: Tally) -> Tally:
    """A row for each cluster's mean sequence, and then the batch, over the steps of either."""
    K = len(past.sizes)
    if not past.contexts.dynamics.first_states:
        past = past.where(~past.contexts.is_start[past.source])
    wide = past + Totals.of(batch, batch, np.zeros((K, batch.n_rows)), past.recipe)
    columns = np.searchsorted(
        wide.source * batch.n_outcomes + wide.target,
        batch.in_contexts(wide.contexts).source * batch.n_outcomes + batch.target,
    )
    own = batch.matrix
    rows = csr_array((own.data, columns[own.indices], own.indptr), (batch.n_rows, len(wide.source)))
    means = csr_array(wide.discounted / wide.sizes[:, None])
    weights, copies = np.append(wide.sizes, batch.weights), np.append(np.ones(K, int), batch.copies)
    matrix = vstack([means, rows], format="csr")
    return Tally(matrix, wide.source, wide.target, weights, copies, wide.contexts)
