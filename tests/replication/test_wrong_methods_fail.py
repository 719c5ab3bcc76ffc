"""Each check of the theory, on small real runs: the right method passes, and a wrong one fails."""

import numpy as np
import pandas as pd
import pytest
from helpers import draw

from chainmix import theory
from chainmix.inference.two_stage.refinement import refine
from chainmix.inference.two_stage.spectral import stage_one
from chainmix.instances import cyclic_bump, random_chains, scaled_bump, skewed_bump
from chainmix.metrics import permutation_error
from chainmix.model.counts import count_trajectories
from chainmix.replication import inequalities
from chainmix.replication.experiments.jobs import FigureJob
from chainmix.replication.method import Sample
from chainmix.replication.methods import concentration as lemma
from chainmix.replication.methods.embedded import embedded
from chainmix.replication.methods.oracle import most_likely_chain
from chainmix.replication.pairs import chains_of_pairs
from chainmix.replication.verdicts import theory_claims
from chainmix.replication.verdicts.evidence import Check, Outcome, Results
from chainmix.replication.verdicts.judging import verdict


def errors(chains, T, lengths, methods, repeats=5):
    rows = []
    for H in lengths:
        for repeat in range(repeats):
            paths, truth = draw(chains, T, H, seed=repeat)
            counts = count_trajectories(paths, chains.n_states)
            place = {"T": T, "S": chains.n_states, "H": H, "metric": "error", "repeat": repeat}
            rows += [
                place | {"method": name, "value": permutation_error(truth, method(counts, truth))}
                for name, method in methods.items()
            ]
    return pd.DataFrame(rows)


def results_of(figure, table, chains):
    exact = {
        "gamma_ps": theory.pseudo_spectral_gap(chains),
        "Delta_W2": theory.delta_w_squared(chains),
        "D_pi": theory.stationary_divergence(chains),
        "eta_p": 3,
        "eta_pi": 1,
        "pi_min": 1 / chains.n_states,
    }
    return Results({figure: table}, {figure: table.query("repeat == 0").assign(**exact)})


def outcomes(checks):
    judged = [check for check in checks if check.outcome is not None and not check.hypothesis]
    return [check.outcome == Outcome.YES for check in judged]


def spectral(counts, truth):
    return stage_one(counts, 3, 2, 0)


def test_the_lower_bound_catches_a_method_that_sees_the_labels():
    chains = scaled_bump()
    methods = {
        "oracle": lambda counts, _: most_likely_chain(counts, chains),
        "cheat": lambda _, t: t,
    }
    table = errors(chains, 2000, [5], methods).groupby("method")["value"].max().to_frame("mean")
    table["lower_bound"] = theory.error_lower_bound(chains, 2000, 5, 0.1)
    found = [
        verdict(list(theory_claims.lower_bound(Results({}, {"bound": table.loc[[name]]}))))
        for name in methods
    ]
    assert found == ["consistent, but not tested", "not tested"]


@pytest.mark.parametrize(("scale", "expected"), [(1, [True]), (5, [False])])
def test_the_concentration_checks_catch_a_wrongly_scaled_embedding(monkeypatch, scale, expected):
    chains, right, rows = cyclic_bump(5), lemma.l_embedding, []
    monkeypatch.setattr(lemma, "l_embedding", lambda counts: scale * right(counts))
    for H in (6000, 50_000):
        for repeat in range(6):
            paths, truth = draw(chains, 10, H, seed=repeat)
            found = lemma.concentration(
                Sample(count_trajectories(paths, 5), 3, 0, None), chains, truth
            )
            rows += [("concentration", 5, H, repeat, *each) for each in found.metrics.items()]
    table = pd.DataFrame(rows, columns=["method", "S", "H", "repeat", "metric", "value"])
    assert outcomes(theory_claims.concentration(Results({"concentration": table}))) == expected


@pytest.mark.parametrize(
    ("method", "expected"),
    [(spectral, "consistent, but not tested"), (lambda counts, _: counts.first % 3, "not tested")],
)
def test_stage_ones_check_catches_labels_that_ignore_the_steps(method, expected):
    chains = cyclic_bump(5)
    table = errors(chains, 500, [20, 40, 60], {"stage1": method})
    checks = theory_claims.stage_one_rate(results_of("stage_one_rate", table, chains))
    assert verdict(list(checks)) == expected


@pytest.mark.parametrize(
    ("rounds", "expected"), [(1, "consistent, but not tested"), (0, "not tested")]
)
def test_stage_one_alone_fails_the_check_of_stage_two(rounds, expected):
    def both(counts, truth):
        labels = spectral(counts, truth)
        return [labels, *refine(counts, labels, rounds)][-1]

    chains = scaled_bump()
    table = errors(chains, 1000, [200, 300], {"stage1": spectral, "em1": both, "oracle": both})
    checks = theory_claims.stage_two_rate(results_of("stage_two_rate", table, chains))
    assert verdict(list(checks)) == expected


@pytest.mark.parametrize(
    ("quantity", "broken"),
    [
        (None, []),
        ("alpha_delta_squared", [0, 3]),
        ("delta_w_squared", [1, 2]),
    ],
)
def test_the_inequalities_catch_a_quantity_that_is_too_large(monkeypatch, quantity, broken):
    if quantity:
        right = getattr(theory, quantity)
        monkeypatch.setattr(theory, quantity, lambda chains: 100 * right(chains))
    grid = [{"family": ["dense", "same_law"], "S": [2], "K": [2]}]
    job = FigureJob("", "", (), {"repeats": 30, "seed": 0, "grid": grid})
    results = Results({}, {"inequalities": inequalities.inequalities_table(job, None)})
    assert outcomes(theory_claims.inequalities(results)) == [at not in broken for at in range(4)]


def test_the_embedding_checks_catch_the_plain_kernel_in_the_place_of_l():
    def using(name):
        return lambda counts, _: embedded(Sample(counts, 3, 0, None), name, 2)

    def found(as_l):
        forms = {"L": as_l, "doublet": "doublet", "symmetrised": "symmetrised", "kernel": "kernel"}
        table = errors(
            skewed_bump(), 300, [200, 400], {key: using(form) for key, form in forms.items()}
        )
        table = table.assign(embedding=table["method"], method="embedded", skew=1.5, tilt=0)
        return outcomes(theory_claims.embeddings(Results({"embeddings": table})))

    assert (found("L"), found("kernel")) == ([True] * 3, [False] * 3)


@pytest.mark.parametrize("chains", [random_chains(3, 1), scaled_bump(4, 2), cyclic_bump(2, 1)])
def test_pairs_mix_one_step_behind_their_chain(chains):
    def gaps(kernel, law):
        reversal = kernel.T * law / law[:, None]
        powers = (
            np.linalg.matrix_power(reversal, m) @ np.linalg.matrix_power(kernel, m)
            for m in range(1, 9)
        )
        return 1 - np.array([np.sort(np.linalg.eigvals(each).real)[-2] for each in powers])

    expected = min(
        max(gaps(kernel, law) / np.arange(2, 10))
        for kernel, law in zip(chains.kernels, theory.stationary_laws(chains), strict=True)
    )
    of_pairs, own = map(theory.pseudo_spectral_gap, (chains_of_pairs(chains), chains))
    assert of_pairs == pytest.approx(expected)
    assert own / 2 - 1e-9 <= of_pairs < own


def test_a_theorem_holds_only_where_its_hypotheses_are_met():
    passed = Check("", Outcome.YES, "")
    found = [verdict([Check("", met, "", hypothesis=True), passed]) for met in Outcome]
    assert found == [*["consistent, but not tested"] * 2, "holds"]
