"""The chance of a goal, against counts and closed forms."""

import numpy as np
import pytest
from goals import brier_scores

from chainmix import InputError, MarkovMixture

pytestmark = pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")


def with_fans(T, seed):
    """One visit in five sees the radio, and then sees it often."""
    rng = np.random.default_rng(seed)
    pages = [["front", "shop", "help", "radio"][: 3 + (t % 5 == 0)] for t in range(T)]
    return [["front", *rng.choice(own, rng.integers(10, 50)).tolist()] for own in pages]


@pytest.mark.parametrize("kind", [{}, {"order": 2}, {"periods": 3}], ids=str)
def test_the_chance_from_the_start_is_the_share_that_got_there_in_all_batches(kind):
    first, later = with_fans(300, 0), with_fans(900, 1)[::5]
    model = MarkovMixture(1, ends=True, **kind).fit(first)
    for seen in (first, first + later):
        rate = np.mean(["radio" in visit for visit in seen])
        assert model.chance_of_reaching("radio")[0] == pytest.approx(rate, abs=0.002)
        model.partial_fit(later)


def test_a_few_last_states_are_no_endings():
    X = with_fans(300, 0)
    for row, state in enumerate(["timeout", "crash", "crash"]):
        X[row].append(state)
    with pytest.raises(InputError, match=r"1\.0% of them finished") as refusal:
        MarkovMixture(1).fit(X).chance_of_reaching("radio")
    assert refusal.value.kind == "no-endings"


def test_a_state_that_only_repeats_is_final():
    X = [["open"] * (1 + t % 3) + (["won"] if t % 4 == 0 else ["lost"] * 6) for t in range(240)]
    model = MarkovMixture(1).fit(X)
    found = model.chance_of_reaching("won", [["open"], ["open", "lost"]])
    assert found.tolist() == pytest.approx([0.25, 0], abs=0.01)


def test_forecasts_of_real_visits_beat_the_usual_rate(data):
    scores = brier_scores(data / "sequences/msnbc323.txt").mean()
    assert scores["four clusters"] < scores["usual rate"]
