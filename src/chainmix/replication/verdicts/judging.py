"""Give each claim its verdict."""

from collections.abc import Callable, Iterator
from functools import partial

from chainmix.replication.verdicts import claims, theory_claims
from chainmix.replication.verdicts.evidence import Check, NotRun, Results
from chainmix.replication.verdicts.mixing_claims import slow_mixing_hurts
from chainmix.replication.verdicts.scaling_claims import scales
from chainmix.replication.verdicts.unknown_k_claims import unknown_k


def judge(results: Results, authors: Results) -> dict[str, list[Check]]:
    """The checks of each claim, which are none if it was not run."""
    tests: dict[str, Callable[[Results], Iterator[Check]]] = {
        "Stage I alone beats Kausik et al., whose result is sensitive to its threshold": (
            claims.beats_baseline
        ),
        "Stage II improves on Stage I and approaches the oracle": claims.stage_two_helps,
        "More EM rounds help, and level off after 5 or 6": claims.rounds_level_off,
        "Error rises with S and falls with T; time is quadratic in S and linear in T; "
        "the SVD dominates for large S, and refinement for large T": partial(
            scales, authors=authors
        ),
        "With K known the clustering is perfect; with K unknown, c1 matters far more than c2": (
            partial(unknown_k, authors=authors)
        ),
        "Error falls more slowly when γ_ps is small": partial(slow_mixing_hurts, authors=authors),
        "On Last.fm both stages beat Kausik et al.": claims.beats_baseline_on_lastfm,
    }
    return _judged(tests, results)


def judge_theory(results: Results) -> dict[str, list[Check]]:
    tests: dict[str, Callable[[Results], Iterator[Check]]] = {
        "Theorem 3.1, the lower bound": theory_claims.lower_bound,
        "Lemma B.1, the concentration of Ŵ": theory_claims.concentration,
        "Theorem 4.1, the error of Stage I": theory_claims.stage_one_rate,
        "Theorem 4.2, the error after Stage II": theory_claims.stage_two_rate,
        "The lemma on pairs, in the proof of Theorem 4.2": theory_claims.gap_of_pairs,
        "Proposition 5.1, the three separations": theory_claims.inequalities,
        "Appendix G, the choice of embedding": theory_claims.embeddings,
    }
    return _judged(tests, results)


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
    outcomes = [check.holds for check in checks if check.holds is not None and not check.hypothesis]
    if not outcomes:
        return "not run"
    if not all(check.holds for check in checks if check.hypothesis):
        # A run outside a theorem's hypotheses can neither confirm nor refute it.
        return "consistent, but not tested" if all(outcomes) else "not tested"
    return "holds" if all(outcomes) else "holds in part" if any(outcomes) else "does not hold"
