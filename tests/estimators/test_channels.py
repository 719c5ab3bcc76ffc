"""Several channels, and waits."""

import json
import pickle
from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
import pandas as pd
import pytest
from channels import THREE, beside_echoes, beside_noise, bots, error, log_of, real_log
from helpers import draw
from sklearn.model_selection import cross_val_score

from chainmix import InputError, MarkovMixture, TwoStageClustering, read_sequences
from chainmix.instances import random_chains
from chainmix.metrics import permutation_error

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")


def agreeing_or_not(T=120, H=16, seed=0):
    """Each channel alone is a fair coin. They agree in one group, and differ in the other."""
    rng, truth = np.random.default_rng(seed), np.arange(T) % 2
    a = rng.integers(2, size=(T, H))
    b = a ^ truth[:, None] ^ (rng.random((T, H)) < 0.1)
    return log_of(a=a, b=np.array(["x", "y"])[b], time=rng.exponential(5, (T, H)).cumsum(1)), truth


def read(log, **options):
    return read_sequences(log, **{"id": "id", "state": "a,b"} | options)


def with_holes(log, seed=1):
    rng = np.random.default_rng(seed)
    return log.assign(b=log["b"].mask(rng.random(len(log)) < 0.2))


LOG, TRUTH = agreeing_or_not()


@pytest.mark.parametrize("order", list(permutations(THREE))[::2])
@pytest.mark.parametrize("beside", [beside_noise, beside_echoes])
def test_other_channels_do_not_drown_the_one_that_knows(beside, order):
    signal, truth = draw(random_chains(8, 3), 200, 40)
    log = beside(signal, np.random.default_rng(0))
    alone, three = (error(read(log, state=each), truth, 0) for each in ("signal", order))
    assert three <= alone + 0.03 < 0.06


def test_groups_that_differ_only_in_how_channels_go_together_are_found():
    noisy = LOG.assign(c=np.random.default_rng(2).integers(8, size=len(LOG)))
    model = MarkovMixture().fit(read(noisy, state="c,a,b"))
    assert model.linked_channels_ == [["a", "b"]]
    assert permutation_error(TRUTH, model.labels_) == 0


def test_real_typists_are_told_apart_by_their_waits(data):
    log, _, truth = real_log(data / "labelled/channels/typing.csv.gz")
    X = read(log, state="sequence", time="time")
    assert error(X, truth, 0, waits=True) < 0.2 < 0.5 < error(X, truth, 0)


def test_bots_show_only_in_their_waits():
    log, truth = bots(0, T=300)
    X = read(log, state="page", time="time")
    assert error(X, truth, 0, waits=True) <= 0.01 < error(X, truth, 0)


@pytest.mark.parametrize("order", [1, 2])
def test_each_channels_counts_are_its_own_steps_however_they_were_shared_out(order):
    log = with_holes(LOG)
    model = MarkovMixture(2, order=order).fit(read(log))
    assert model.linked_channels_
    for name in "ab":
        own = model.for_channel(name).model_
        rows = log.groupby("id")[name].agg(list)
        steps = [step for row in rows for step in pairwise(row) if not pd.isna(list(step)).any()]
        totals, counted = own.statistics, Counter()
        roots = own.dynamics.unpacked(totals.contexts.keys[totals.source])[0]
        for root, target, count in zip(roots, totals.target, totals.counts.sum(0), strict=True):
            if root < own.dynamics.start:
                counted[own.states[root], own.states[target]] += count
        assert counted == pytest.approx(Counter((str(a), str(b)) for a, b in steps))
        reached = [sum(state in map(str, row) for row in rows) for state in own.states]
        assert totals.reached.sum(axis=0) == pytest.approx(reached)


@pytest.mark.parametrize("shuffled", [False, True])
def test_the_likelihood_adds_up_to_one(shuffled):
    log = LOG.assign(b=LOG["b"].sample(frac=1, random_state=0).to_numpy()) if shuffled else LOG
    model = MarkovMixture(2).fit(read(log))
    assert bool(model.linked_channels_) != shuffled
    every = [list(events) for events in product(product("01", "xy"), repeat=3)]
    assert np.exp(model.score_samples(every)).sum() == pytest.approx(1)


def test_only_combinations_that_occur_are_stored_and_a_lone_channel_still_places(tmp_path):
    paths, truth = draw(random_chains(6, 2), 100, 60)
    model = MarkovMixture(1).fit(read(log_of(a=paths, b=paths)))
    model.save(tmp_path / "model.json")
    assert len(json.loads((tmp_path / "model.json").read_text())["states"]) == 6 + 6 + 6
    slips = np.random.default_rng(0).random(paths.shape) < 0.1
    log = log_of(a=paths, b=(paths + truth[:, None] + slips) % 2)
    model = MarkovMixture(2).fit(read(log))
    assert model.linked_channels_
    assert permutation_error(truth, model.predict(read(log.assign(b=None)))) < 0.05


@pytest.mark.parametrize(
    "options",
    [
        {"order": 0, "periods": 2},
        {"order": 2},
        {"periods": 2, "ends": True},
        {"first_states": False},
        {"waits": True},
    ],
)
def test_it_works_with_each_kind_of_context_and_is_saved(options, tmp_path):
    X = read(with_holes(LOG), time="time")
    model = MarkovMixture(2, **options).fit(X)
    assert permutation_error(TRUTH, model.labels_) < 0.05
    model.save(tmp_path / "model.json")
    for loaded in (MarkovMixture.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert loaded.predict_proba(X) == pytest.approx(model.predict_proba(X))
        pd.testing.assert_frame_equal(loaded.transitions_, model.transitions_)
    assert list(model.transitions_["channel"].unique()) == model.channels_
    for name in model.channels_:
        forecast = model.predict_next(read(LOG, time="time"), channel=name)
        assert forecast.sum(axis=1).to_numpy() == pytest.approx(1)
    assert model.surprise(X).mean() < model.surprise().mean() + 0.1


def test_it_works_with_actions_weights_covariates_and_known_labels():
    rng = np.random.default_rng(3)
    log = LOG.assign(did=rng.integers(2, size=len(LOG)), w=LOG["id"] % 3 + 1, x=LOG["id"] % 5)
    X = read(log, action="did", weight="w", covariates="x")
    model = MarkovMixture(2).fit(X, known={0: "alike", 1: "opposed", 2: "alike", 3: "opposed"})
    assert np.array(model.cluster_names_)[model.labels_].tolist() == ["alike", "opposed"] * 60
    assert len(model.coefficients_) == 2
    assert len(set(model.ask(X, 5)) - {0, 1, 2, 3}) == 5
    assert len(model.uncertainty(X, resamples=2).transitions) == len(model.transitions_)


def test_an_update_adds_new_states_and_keeps_the_bands():
    model = MarkovMixture(2, waits=True).partial_fit(read(LOG, time="time"))
    edges, (later, truth) = model.wait_edges_, agreeing_or_not(seed=5)
    later = later.assign(b=later["b"].mask(later.index == 3, "z"), time=later["time"] * 3)
    model.partial_fit(read(later, time="time"))
    assert (model.wait_edges_, model.for_channel("b").states_) == (edges, ["x", "y", "z"])
    assert permutation_error(truth, model.labels_) < 0.05


def test_the_order_of_the_data_and_of_their_columns_does_not_matter():
    model = MarkovMixture(2).fit(read(LOG))
    backwards = read(LOG.sort_values("id", ascending=False, kind="stable"))
    assert MarkovMixture(2).fit(backwards).memberships_[::-1] == pytest.approx(model.memberships_)
    swapped = read(LOG, state="b,a")
    assert model.predict_proba(swapped) == pytest.approx(model.predict_proba(read(LOG)))


def test_slices_keep_their_channels_and_times():
    X = read(with_holes(LOG), time="time")
    model = MarkovMixture(2, waits=True).fit(X)
    assert model.predict_proba(X[10:20]) == pytest.approx(model.predict_proba(X)[10:20])
    assert np.isfinite(cross_val_score(MarkovMixture(2, waits=True), X, cv=2)).all()


def test_what_each_wait_means():
    times = [0.1, 0.3, 0.3, 2.3, 2.5, 100, 100.2]
    log = pd.DataFrame({"id": 1, "time": times, "a": ["p", "q", "p", None, "q", "p", "q"]})
    X = read(log, state="a", time="time", session_gap=50)
    model = MarkovMixture(1, waits=True).fit(X)
    assert model.wait_edges_ == [2]
    with_waits = model.model_.channels.bands.added_to(X).by_channel()[1]
    assert list(with_waits) == [
        ["first event", "under 2", "no wait", None, "under 2"],
        ["first event", "under 2"],
    ]


def test_bands_are_rounded_in_a_unit_that_people_use():
    seconds = np.cumsum(np.tile([0.1234, 12.34, 187, 5000, 20_000, 400_000], 20))
    log = pd.DataFrame({"id": 1, "a": np.arange(120) % 2, "time": pd.to_timedelta(seconds, "s")})
    model = MarkovMixture(1, waits=True).fit(read(log, state="a", time="time"))
    assert {"under 12 s", "12 s to 3.1 min", "3.1 min to 83 min"} < set(
        model.for_channel("waits").states_
    )
    with pytest.raises(InputError, match="from dates or durations, and these times are plain"):
        model.predict(read(log.assign(time=seconds), state="a", time="time"))


def test_dropped_states_and_runs_go_from_new_sequences_too(tmp_path):
    log = pd.DataFrame({"id": [1] * 6 + [2] * 4, "a": list("pp-pqq" + "q-p-")})
    X = read(log, state="a", drop_states="-", collapse=True)
    MarkovMixture(1).fit(X).save(tmp_path / "model.json")
    model = MarkovMixture.load(tmp_path / "model.json")
    assert model.score([list("p-ppq-")]) == model.score([list("pq")])


def test_what_cannot_work_is_refused():
    X, model = read(LOG), MarkovMixture(2).fit(read(LOG))
    ambiguous = LOG.assign(time=[f"01/{1 + at % 12:02}/2024" for at in range(len(LOG))])
    refusals = {
        "waits need the time": lambda: MarkovMixture(2, waits=True).fit(X),
        "only one way": lambda: MarkovMixture(2, waits=True).fit(read(ambiguous, time="time")),
        "no waits": lambda: MarkovMixture(2, waits=True).fit(read(LOG.assign(time=1), time="time")),
        "ends need an order": lambda: MarkovMixture(2, order=0, ends=True).fit(X),
        "only one channel": lambda: TwoStageClustering(2).fit(X),
        "fitted to the channels 'a', 'b'": lambda: model.predict(read(LOG, state="a")),
        "no channel 'c'": lambda: model.predict_next(X, channel="c"),
        "'b' never has two states": lambda: MarkovMixture(2).fit(read(LOG.assign(b=None))),
        "for_channel": model.sample,
    }
    for words, call in refusals.items():
        with pytest.raises(InputError, match=words):
            call()
