"""Give each claim its verdict."""

from collections.abc import Callable, Iterator
from functools import partial

from chainmix.replication.verdicts import claims, theory_claims
from chainmix.replication.verdicts.evidence import Check, NotRun, Outcome, Results
from chainmix.replication.verdicts.mixing_claims import slow_mixing_hurts
from chainmix.replication.verdicts.scaling_claims import scales
from chainmix.replication.verdicts.unknown_k_claims import unknown_k


def judge(results: Results, authors: Results) -> dict[str, list[Check]]:
    """The checks of each claim, by its key in `wording.toml`. They are none if it was not run."""
    tests: dict[str, Callable[[Results], Iterator[Check]]] = {
        "baseline": claims.beats_baseline,
        "stage_two": claims.stage_two_helps,
        "rounds": claims.rounds_level_off,
        "scaling": partial(scales, authors=authors),
        "unknown_k": partial(unknown_k, authors=authors),
        "mixing": partial(slow_mixing_hurts, authors=authors),
        "lastfm": claims.beats_baseline_on_lastfm,
    }
    return _judged(tests, results)


def judge_theory(results: Results) -> dict[str, list[Check]]:
    tests = [
        theory_claims.lower_bound,
        theory_claims.concentration,
        theory_claims.stage_one_rate,
        theory_claims.stage_two_rate,
        theory_claims.gap_of_pairs,
        theory_claims.inequalities,
        theory_claims.hierarchy,
        theory_claims.embeddings,
    ]
    return _judged({test.__name__: test for test in tests}, results)


def _judged(
    tests: dict[str, Callable[[Results], Iterator[Check]]], results: Results
) -> dict[str, list[Check]]:
    judged = {}
    for claim, test in tests.items():
        try:
            judged[claim] = list(test(results))
        except NotRun:
            judged[claim] = []
    return judged


def verdict(checks: list[Check]) -> str:
    outcomes = {check.outcome for check in checks if not check.hypothesis} - {None}
    if not outcomes:
        return "not run"
    if any(check.outcome != Outcome.YES for check in checks if check.hypothesis):
        # A run outside a theorem's hypotheses can neither confirm nor refute it.
        return "not tested" if Outcome.NO in outcomes else "consistent, but not tested"
    if Outcome.NO in outcomes:
        return "holds in part" if Outcome.YES in outcomes else "does not hold"
    if Outcome.UNDECIDED in outcomes:
        return "undecided in part" if Outcome.YES in outcomes else "undecided"
    return "holds"
