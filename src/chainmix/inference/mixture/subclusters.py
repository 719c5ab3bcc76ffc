"""Keep a young model's totals in finer groups, so that later batches can regroup them.

A few sequences a cluster are too few to find the clusters. Groups of a few like sequences are
mostly pure all the same, and each can move as one row.
"""

from dataclasses import replace
from math import ceil

import numpy as np
from scipy.sparse import csr_array, hstack, vstack
from sklearn.preprocessing import normalize

from chainmix.data.arrays import Floats, Ints, hardened, normalised, one_hot
from chainmix.inference.mixture import levels, starts
from chainmix.inference.mixture.backoff import BackoffLikelihood
from chainmix.inference.mixture.interfaces import Prior
from chainmix.inference.mixture.search import search
from chainmix.model.model import Subclusters
from chainmix.model.statistics import Engine, SmoothingSettings, SufficientStatistics
from chainmix.model.transition_counts import TransitionCounts

# In sequences a cluster: a first fit with fewer is young, and a model with more is no longer.
_SMALL_START, _GROWN = 30, 200
_MOST_A_CLUSTER = 12
# So that no single sequence is stored, unless it is a whole cluster.
_LEAST_SIZE = 2
# Subclusters times steps, which are held as one array; and the rows of a batch that regroups them.
_MOST_CELLS, _MOST_ROWS = 5_000_000, 1000
# A cluster that loses all its members keeps this much of the others, and so its number.
_TRACE = 1e-6


def first_subclusters(
    counts: TransitionCounts, memberships: Floats, K: int | None, settings: SmoothingSettings
) -> Subclusters | None:
    """None unless the start is small. `K` is the number of clusters that was asked for."""
    K = max(K or 1, len(memberships))
    if K == 1 or not _LEAST_SIZE <= counts.copies.sum() < _SMALL_START * K:
        return None
    counted, _ = levels.with_repeats_discounted(counts)
    finer, clusters = _divided(counted, memberships.argmax(axis=0), counts.copies, K)
    return _while_young(
        Subclusters(SufficientStatistics.of(counts, counted, finer, settings), clusters), K
    )


def can_regroup(subclusters: Subclusters, batch: TransitionCounts, K: int) -> bool:
    return len(subclusters.clusters) + batch.n_rows >= K and batch.n_rows <= _MOST_ROWS


def regroup(
    subclusters: Subclusters,
    earlier: SufficientStatistics,
    batch: TransitionCounts,
    memberships: Floats,
    K: int,
    rng: np.random.Generator,
) -> tuple[SufficientStatistics, Floats, Subclusters | None]:
    """Search for up to K clusters over the subclusters and the batch together.

    Returns their totals, the batch's memberships, and new subclusters. Clusters keep their numbers.
    """
    past, n_past = subclusters.statistics.over_steps_of(batch), len(subclusters.clusters)
    plain, sizes = (
        stack_past_and_batch(past, past.counts, batch),
        np.append(past.sizes, batch.weights),
    )
    # Only single sequences can say what smoothing suits a new one.
    K, singles = min(K, plain.n_rows), slice(n_past, None)
    likelihood = BackoffLikelihood.of(plain)
    labels = np.append(subclusters.clusters, memberships.argmax(axis=0))
    found = _searched(plain, likelihood, Prior.free(K, sizes), labels, singles, rng)
    found = normalised(
        found[(np.arange(K) < len(memberships)) | hardened(found).any(axis=1)], axis=0
    )

    counted = batch.with_values(likelihood.counted.matrix.data[plain.matrix.indptr[n_past] :])
    both, members = stack_past_and_batch(past, past.discounted, counted), hardened(found)
    of_plain, of_discounted = (
        BackoffLikelihood.of(each, discount=False, blend=False)
        .tuned(members, Prior.free(len(found), sizes), singles)
        .smoothing
        for each in (plain, both)
    )
    settings = SmoothingSettings(of_plain, likelihood.concentration, of_discounted, Engine.SEARCH)

    def summed(groups: Floats) -> SufficientStatistics:
        return past.regrouped(groups[:, :n_past]) + SufficientStatistics.of(
            batch, counted, groups[:, singles], settings
        )

    finer, clusters = _divided(both, found.argmax(axis=0), np.append(past.sizes, batch.copies), K)
    kept = _while_young(Subclusters(summed(finer), clusters), K)
    # Subclusters hold only evidence, so a cluster's other steps follow its members in proportion.
    moves = members[:, :n_past] * past.sizes @ one_hot(subclusters.clusters, len(earlier.sizes)).T
    others = earlier.beside_evidence().regrouped(normalised(moves + _TRACE, axis=0))
    return others + summed(normalised(members + _TRACE, axis=0)), found[:, singles], kept


def _searched(
    plain: TransitionCounts,
    likelihood: BackoffLikelihood,
    prior: Prior,
    labels: Ints,
    singles: slice,
    rng: np.random.Generator,
) -> Floats:
    """Memberships, from the present labels and from fresh starts, numbered as those labels are."""
    K, sizes = prior.n_clusters, prior.weights
    words = replace(plain.with_values(np.maximum(plain.matrix.data, 1)), weights=sizes)
    vectors = starts.latent_vectors(words, 4 * K)
    fresh = starts.by_k_means(vectors[:, : 2 * K], sizes, K, rng)
    # BackoffStrengths that was tuned on the present labels would favour them.
    likelihood = likelihood.tuned(one_hot(fresh, K), prior, singles)
    guesses = [labels, fresh, *starts.for_the_search(words, vectors, K, rng)]
    found = search(likelihood, prior, guesses, vectors[:, : 2 * K], rng)
    return starts.matched(found, one_hot(labels, K), sizes)


def _while_young(subclusters: Subclusters, K: int) -> Subclusters | None:
    statistics = subclusters.statistics
    is_young = statistics.sizes.sum() < _GROWN * K and statistics.counts.size < _MOST_CELLS
    return subclusters if is_young else None


def _divided(
    counts: TransitionCounts, labels: Ints, sizes: np.ndarray, K: int
) -> tuple[Floats, Ints]:
    """Each row's subcluster, as (subclusters, rows); and the cluster that each of those is in.

    `sizes` are the rows' numbers of sequences.
    """
    words = hstack([counts.outcome_counts(), counts.matrix], format="csr")
    # These are Hellinger's coordinates, with less weight on the words that most rows have.
    rarity = np.log((1 + counts.n_rows) / np.maximum((words > 0).sum(axis=0), 1))
    vectors = csr_array(normalize(words.sqrt().multiply(rarity)))
    finer, clusters = [], []
    for cluster in np.unique(labels):
        rows = np.flatnonzero(labels == cluster)
        # A large cluster may be several groups, so it gets more.
        most = ceil(_MOST_A_CLUSTER * K * sizes[rows].sum() / sizes.sum())
        own = _merged_by_ward((vectors[rows] @ vectors[rows].T).toarray(), sizes[rows], most)
        for part in np.unique(own):
            finer.append(np.isin(np.arange(len(labels)), rows[own == part]))
            clusters.append(cluster)
    return np.array(finer, float), np.array(clusters)


def _merged_by_ward(products: Floats, sizes: np.ndarray, most: int) -> Ints:
    """Merge the closest groups until they are few enough, and then until none is too small.

    SciPy's linkage takes no sizes, so this is the update of Lance and Williams.
    """
    sizes, groups = sizes.astype(float), np.arange(len(sizes))
    costs = (1 - products) * np.outer(sizes, sizes) / np.add.outer(sizes, sizes)
    np.fill_diagonal(costs, np.inf)
    while len(alive := np.unique(groups)) > 1:
        rows = alive if len(alive) > most else alive[sizes[alive] < _LEAST_SIZE]
        if not len(rows):
            break
        at, gone = np.unravel_index(costs[rows].argmin(), (len(rows), len(sizes)))
        kept = rows[at]
        merged = (sizes[kept] + sizes) * costs[kept] + (sizes[gone] + sizes) * costs[gone]
        merged = (merged - sizes * costs[kept, gone]) / (sizes[kept] + sizes[gone] + sizes)
        costs[kept] = costs[:, kept] = merged
        costs[gone] = costs[:, gone] = np.inf
        sizes[kept] += sizes[gone]
        groups[groups == gone] = kept
    return groups


def stack_past_and_batch(
    past: SufficientStatistics, counts: Floats, batch: TransitionCounts
) -> TransitionCounts:
    """A row of `counts` for each group of the past, and then the batch's rows.

    `past` must have all the batch's steps. Each of its rows is one, and is left out whole.
    """
    own, n_past = batch.matrix, len(counts)
    shape = batch.n_rows, len(past.source)
    rows = csr_array((own.data, past.columns_of(batch)[own.indices], own.indptr), shape)
    matrix = vstack([csr_array(counts), rows], format="csr")
    weights = np.append(np.ones(n_past), batch.weights)
    copies = np.append(np.ones(n_past, int), batch.copies)
    return TransitionCounts(matrix, past.source, past.target, weights, copies, past.contexts)
