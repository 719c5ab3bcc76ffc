"""Memory, periods, endings and actions, against direct loops, closed forms and simulation."""

import json
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from dynamics import bump, life_course, next_pages, responses, second_order, triples

from chainmix import END, InputError, MarkovMixture, TwoStageClustering, instances, write_report
from chainmix.data.validation import validate_sequences
from chainmix.errors import DataWarning
from chainmix.metrics import permutation_error
from chainmix.model import contexts
from chainmix.model.chains import DecisionProcesses, sample_processes
from chainmix.model.contexts import Dynamics
from chainmix.model.steps import count_steps

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
KINDS = [
    {"order": order, "periods": periods, "ends": ends}
    for order, periods, ends in product(range(4), (1, 3), (False, True))
]


def ragged(seed=0, T=60):
    rng = np.random.default_rng(seed)
    laws = [[0.6, 0.3, 0.1], [0.1, 0.3, 0.6]]
    X = [rng.choice(list("abc"), rng.integers(1, 12), p=laws[t % 2]).tolist() for t in range(T)]
    return X, [rng.choice(["l", "r"], len(row)).tolist() for row in X]


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_steps_are_those_of_a_plain_loop(kind):
    X, actions = ragged()
    X[0], actions[0] = [None, "a", "b", None, "c", "a", None], list("lrlrlrl")
    order, span = kind["order"], max(map(len, X)) - min(kind["order"], 1)
    expected = Counter()
    for states, taken in zip(X, actions, strict=True):
        present = [h for h, state in enumerate(states) if state]
        outcomes = {h: states[h] for h in present} | (
            {present[-1] + 1: END} if kind["ends"] else {}
        )
        for h, outcome in outcomes.items():
            if h == present[0] and (order or kind["ends"]):
                continue
            past = tuple(states[at] if at >= 0 else None for at in range(h - order, h))
            period = min(h - min(order, 1), span - 1) * kind["periods"] // span
            if not order or past[-1]:
                expected[period, past, taken[h - 1] if h > present[0] else None, outcome] += 1
    sequences = validate_sequences(X, actions=actions)
    dynamics = Dynamics(3, n_actions=2, span=span, **kind)
    tally = count_steps(sequences, dynamics).without_starts()
    root, parts = dynamics.unpacked(tally.contexts.keys[tally.source])
    names, found = [*"abc", None], Counter()
    for at, total in enumerate(tally.totals):
        past = [*(parts[name][at] for name in ("two_before", "before") if name in parts), root[at]]
        period = parts["period"][at] if "period" in parts else 0
        action, outcome = [*"lr", None][parts["action"][at]], [*"abc", END][tally.target[at]]
        found[period, tuple(names[code] for code in past[:order]), action, outcome] = total
    assert found == expected


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("plain", [True, False])
def test_every_kind_is_a_law_that_is_saved_sampled_and_reported(kind, plain, tmp_path):
    X, actions = ragged()
    given = {} if plain else {"actions": actions}
    model = MarkovMixture(2, first_states=plain, **kind).fit(X, **given)
    assert np.sum(model.kernels_, axis=2) == pytest.approx(1)
    assert model.starts_.sum(axis=1).tolist() == pytest.approx([1] * model.n_clusters_)
    forecast = model.predict_next(X, **given)
    assert forecast.sum(axis=1).tolist() == pytest.approx([1] * len(X))
    assert (END in forecast) == kind["ends"]
    model.save(tmp_path / "model.json")
    loaded = MarkovMixture.load(tmp_path / "model.json")
    assert np.array_equal(loaded.score_samples(X, **given), model.score_samples(X, **given))
    assert loaded.predict_next(X, **given).equals(forecast)
    assert loaded.transitions_.equals(model.transitions_)
    assert (min(map(len, model.sample(50, 30)[0])) < 30) == kind["ends"]
    if not kind["ends"] and plain:
        every = [list(each) for each in product("abc", repeat=5)]
        assert np.exp(model.score_samples(every)).sum() == pytest.approx(1)


@pytest.mark.parametrize("order", [0, 2])
def test_all_options_go_together(order, tmp_path):
    (X, actions), rng = ragged(T=120), np.random.default_rng(0)
    frame, weights = pd.DataFrame({"x": rng.normal(size=120)}), rng.uniform(0.5, 2, 120)
    model = MarkovMixture(order=order, periods=2, ends=True, max_clusters=2)
    model.fit(X, sample_weight=weights, covariates=frame, actions=actions)
    spread = model.uncertainty(X, resamples=2, actions=actions)
    assert len(spread.transitions) == len(model.transitions_)
    write_report(model, X, tmp_path / "r.html", actions=actions, uncertainty=spread, goal="c")
    page = (tmp_path / "r.html").read_text()
    assert "the action taken and which of 2 periods it is" in page
    assert "events 2 to 6" in page or "events 1 to 6" in page


def test_the_next_outcome_is_a_ratio_of_likelihoods():
    model = MarkovMixture(2, order=2, periods=2).fit(second_order(0, T=300, H=60)[0])
    start = [0, 1, 2, 3] * 4
    longer = np.exp(model.score_samples([[*start, state] for state in range(4)]))
    assert model.predict_next([start]).iloc[0].tolist() == pytest.approx(longer / longer.sum())


def test_reaching_a_goal_is_the_gamblers_ruin():
    rng, visits = np.random.default_rng(0), []
    for _ in range(8000):
        visits.append([2])
        while 0 < visits[-1][-1] < 5:
            visits[-1].append(visits[-1][-1] + (1 if rng.random() < 0.6 else -1))
    model, odds = MarkovMixture(1).fit(visits), 0.4 / 0.6
    wins = (1 - odds ** np.arange(6)) / (1 - odds**5)
    at = [[place] for place in range(6)]
    assert model.chance_of_reaching(5, at).tolist() == pytest.approx(wins, abs=0.015)
    assert model.chance_of_reaching(5).tolist() == pytest.approx([wins[2]], abs=0.015)
    assert model.steps_left(at).tolist() == pytest.approx((5 * wins - range(6)) / 0.2, rel=0.04)
    assert model.chance_of_reaching(3, [[2, 3, 2, 1, 0], [2, 1, 0]]).tolist() == [1, 0]


@pytest.mark.parametrize(("order", "periods", "acts"), [(0, 2, 0), (1, 1, 1), (2, 3, 1), (3, 1, 0)])
def test_looking_ahead_agrees_with_simulation(order, periods, acts):
    X, actions = ragged(T=200)
    model = MarkovMixture(2, order=order, periods=periods, ends=True)
    model.fit(X, actions=actions if acts else None)
    # Without the counts of who reached each state, the chance is that of the chains alone.
    model.model_ = replace(model.model_, statistics=replace(model.model_.statistics, reached=None))
    paths, labels = model.sample(40_000, 150, random_state=1)
    drawn = pd.DataFrame({"reached": ["c" in row for row in paths], "steps": list(map(len, paths))})
    means = drawn.groupby(labels).mean()
    assert model.chance_of_reaching("c").tolist() == pytest.approx(means["reached"], abs=0.015)
    assert model.steps_left().tolist() == pytest.approx(means["steps"] - 1, rel=0.03)
    if not acts and order:
        alike = drawn[[row[:2] == ["a", "b"] for row in paths]]
        found = model.chance_of_reaching("c", [["a", "b"]]).item()
        assert found == pytest.approx(alike["reached"].mean(), abs=0.04)


def test_what_cannot_be_forecast_is_said():
    endless = MarkovMixture(1).fit([list("abab")])
    with pytest.raises(InputError, match="--ends"):
        endless.chance_of_reaching("a")
    model = MarkovMixture(1).fit([["item", "exit"], ["item", "item", "exit"]])
    with pytest.raises(InputError, match="'pay' is not a state"):
        model.chance_of_reaching("pay")
    with pytest.warns(DataWarning, match="nothing ever followed 'exit'"):
        table = model.predict_next([["item", "exit"], ["item"]])
    assert table.isna().all(axis=1).tolist() == [True, False]


@pytest.mark.parametrize("errors", [lambda: responses(900, 600, 40, 2), lambda: triples(900)])
def test_actions_and_memory_find_what_states_alone_cannot(errors):
    found = errors()
    assert found["ours"] <= found["oracle"] + 0.03
    assert found["default"] > 0.4


@pytest.mark.parametrize(("order", "n_actions"), [(1, 4), (2, 0)])
def test_useless_contexts_cost_little(order, n_actions):
    found = bump(900, order, n_actions)
    assert found["ours"] <= found["default"] + 0.02


def test_the_gridworlds_oracle_errs_as_it_is_known_to():
    world = instances.gridworld()
    X, actions, truth = sample_processes(world, 20_000, 11, np.random.default_rng(0))
    with np.errstate(divide="ignore"):
        steps = np.log(world.kernels[:, X[:, :-1], actions[:, :-1], X[:, 1:]])
    assert np.mean(steps.sum(axis=2).argmax(axis=0) != truth) == pytest.approx(0.021, abs=0.004)


def test_under_one_policy_the_states_that_are_visited_help():
    """Only one process comes near the goal, so its steps there have nothing to differ from."""
    X, actions, truth = sample_processes(instances.gridworld(), 600, 41, np.random.default_rng(900))
    assert permutation_error(truth, MarkovMixture(2).fit_predict(X, actions=actions)) < 0.02


def steered(T):
    """Each action leads to its own four states, and the processes differ only within those."""
    leanings = 0.25 + 0.05 * np.array([[1, 1, -1, -1], [-1, -1, 1, 1]])
    rows = np.array([np.kron(np.eye(2), leaning) for leaning in leanings])
    policies = np.repeat([[[0.8, 0.2]], [[0.2, 0.8]]], 8, axis=1)
    world = DecisionProcesses(np.repeat(rows[:, None], 8, axis=1), np.full((2, 8), 1 / 8), policies)
    return sample_processes(world, T, 60, np.random.default_rng(900))


def test_responses_are_found_though_policies_steer_to_different_states():
    X, actions, truth = steered(300)
    assert permutation_error(truth, MarkovMixture(2).fit_predict(X, actions=actions)) < 0.12
    assert permutation_error(truth, MarkovMixture(2).fit_predict(X)) > 0.4


def test_too_few_responses_do_not_give_way_to_policies():
    X, actions, _ = steered(16)
    policy = (actions.mean(axis=1) > 0.5).astype(int)
    assert permutation_error(policy, MarkovMixture(2).fit_predict(X, actions=actions)) > 0.2


def test_life_courses_are_typed_by_timing_and_not_with_certainty(data):
    found = life_course(data / "sequences/mvad.csv", range(1))
    assert found["ours"] >= 0.32
    assert found["stated"] < 0.95


def test_memory_forecasts_pages_better_than_one_chain(data):
    found = next_pages(data / "sequences/msnbc323.txt", 0)
    assert found["order 2"] < found["one second-order chain"]


def test_only_contexts_that_occur_are_stored(tmp_path):
    X = np.random.default_rng(0).integers(2000, size=(50, 20))
    with pytest.warns(DataWarning, match="too many contexts"):
        model = MarkovMixture(1, order=3).fit(X)
    model.save(tmp_path / "model.json")
    assert len(json.loads((tmp_path / "model.json").read_text())["contexts"]) <= 2 * X.size


def test_limits_and_misuse_are_named(monkeypatch):
    X, actions = ragged()
    with pytest.warns(DataWarning, match="longest sequence, 60 .* first period"):
        MarkovMixture(1, periods=4).fit([*X, ["a", "b"] * 200])
    with pytest.raises(InputError, match="order must be a whole number from 0 to 3"):
        MarkovMixture(order=4).fit(X)
    with pytest.raises(InputError, match="sequence 0 has 3 states and 1 actions"):
        MarkovMixture(1).fit([list("aba")], actions=[["l"]])
    with pytest.raises(InputError, match="fitted with actions"):
        MarkovMixture(1).fit(X, actions=actions).predict(X)
    with pytest.raises(InputError, match="takes no actions"):
        TwoStageClustering(2).fit(validate_sequences(X, actions=actions))
    monkeypatch.setattr(contexts, "MOST_CONTEXTS", 10)
    with pytest.raises(InputError, match="above the limit of 10"):
        MarkovMixture(1, order=3).fit(X)
