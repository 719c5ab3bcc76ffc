"""Take each of the estimator's rules out in turn, on real sets and on generated data."""

import warnings
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from labelled_sets import Rows, labelled_sets
from small_groups import with_junk, with_small_group

from chainmix import MarkovMixture, instances
from chainmix.inference import fit
from chainmix.inference.mixture import engines, levels, pilot, search, starts
from chainmix.metrics import permutation_error
from chainmix.model.chains import sample_mixture, sample_processes
from chainmix.replication.experiments.samples import skewed

SHORT, SHORT_ROWS, FEW = 12, 400, 7
# Each rule, and the names to replace in order to take it out.
WITHOUT: dict[str, list[tuple[Any, str, Any]]] = {
    "nothing": [],
    "split and merge": [
        (starts, "dissolved", lambda scores, *_: (scores.argmax(axis=0), 0)),
        (starts, "split", lambda labels, *_: labels),
    ],
    "bonus for equal shares": [(search, "_BONUS_IF_EQUAL", 0)],
    "prior on the shares": [(search, "_SHARE_COUNT", 1)],
    "bootstrap of the runs": [(search, "_winners", lambda gains, _: np.zeros(len(gains), int))],
    "early stop": [(search, "_RUNS_TO_AGREE", 9)],
    "five spectral starts": [(starts, "for_the_search", lambda *_: [])],
    "second discount": [(levels, "discounted_as_draws", lambda counts, _: counts)],
    "search beside the sampler": [(engines, "_search_wins", lambda *_: False)],
    "sampler": [
        (engines, "_confirms", lambda *_: False),
        (engines, "_search_wins", lambda *_: True),
        (engines, "_FEW_ROWS_A_CLUSTER", 10**9),
    ],
    "few rows": [(engines, "_FEW_ROWS_A_CLUSTER", 0)],
    "a handful of rows": [(engines, "_HANDFUL_A_CLUSTER", 0)],
    "islands": [(engines, "islands", lambda tally: np.zeros(tally.n_rows, int))],
    "limit on influence": [(fit, "influence_limit", lambda _: None)],
    "bursts in the sampler": [(pilot, "_STRONG_BURSTS", 0)],
    "test for policies": [(pilot, "_choose_differently", lambda *_: False)],
}
Case = tuple[str, Any, np.ndarray, dict[str, Any]]


def real_cases(sets: list[tuple[str, Rows, np.ndarray]], seed: int) -> Iterator[Case]:
    for _, rows, truth in sets:
        order = np.random.default_rng(seed).permutation(len(rows))
        forms = {"whole": order, "skewed": order[skewed(truth[order], 10)]}
        for form, kept in forms.items():
            yield form, [rows[at] for at in kept], truth[kept], {}
        kept = order[:SHORT_ROWS]
        yield "short", [rows[at][:SHORT] for at in kept], truth[kept], {}


def generated_cases(sets: list[tuple[str, Rows, np.ndarray]], seed: int) -> Iterator[Case]:
    """With a few rows of three real groups, which no family here imitates."""
    rng = np.random.default_rng(seed)
    yield "bump", *sample_mixture(instances.cyclic_bump(), 300, 30, rng), {}
    yield "sparse", *sample_mixture(instances.sparse_chains(50, 3, 5), 300, 60, rng), {}
    yield "bursty", *sample_mixture(instances.cyclic_bump(), 300, 100, rng, concentration=5), {}
    for name, processes in {
        "gridworld": instances.gridworld(),
        "policies": instances.opposite_responses(),
    }.items():
        X, actions, truth = sample_processes(processes, 1000, 21, rng)
        yield name, X, truth, {"actions": actions}
    for shared in (0, 2):
        yield f"2%, {shared} shared", *with_small_group(seed, 1, shared), {}
    yield "junk", with_junk(seed), np.repeat([0, 1], [151, 150])[np.r_[1:301, 0]], {}
    for _, rows, truth in sets:
        for count in (3, FEW):
            kept = np.concatenate(
                [rng.choice(np.flatnonzero(truth == k), count, False) for k in range(3)]
            )
            yield f"{count} a group", [rows[at] for at in kept], truth[kept], {}


def errors(cases: list[tuple[int, Case]], changes: list[tuple[Any, str, Any]]) -> pd.Series:
    found = []
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(patch.object(*change))
        for seed, (name, X, truth, given) in cases:
            labels = MarkovMixture(len(set(truth)), random_state=seed).fit_predict(X, **given)
            found.append((name, permutation_error(truth, labels)))
    return pd.DataFrame(found).groupby(0, sort=False)[1].mean()


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["real", "generated"])
    parser.add_argument("folder", type=Path, help="the labelled sets")
    parser.add_argument("rules", nargs="*", default=list(WITHOUT), help="default: all")
    parser.add_argument("--draws", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    sets = list(labelled_sets(arguments.folder))
    cases_of = real_cases if arguments.what == "real" else generated_cases
    cases = [(seed, case) for seed in range(arguments.draws) for case in cases_of(sets, seed)]
    for rule in arguments.rules:
        print(f"Without {rule}:", errors(cases, WITHOUT[rule]).round(3).to_dict(), flush=True)
