import numpy as np
import pytest

from chainmix import InputError, MarkovMixture

NEXT = {
    "home": {"ad": 0.4, "cart": 0.3, "home": 0.1, "exit": 0.2},
    "ad": {"home": 0.3, "cart": 0.3, "exit": 0.4},
    "cart": {"paid": 0.5, "home": 0.2, "exit": 0.3},
}


def visits(count, seed=0):
    rng, found = np.random.default_rng(seed), []
    for _ in range(count):
        path = [str(rng.choice(["home", "ad"]))]
        while path[-1] in NEXT:
            law = NEXT[path[-1]]
            path.append(str(rng.choice(list(law), p=list(law.values()))))
        found.append(path)
    return found


def test_they_equal_the_closed_form_of_an_absorbing_chain():
    model = MarkovMixture(2).fit(visits(300) + [["ad", "ad", "ad", "paid"]] * 60)

    def chance(cluster, removed):
        kernel, start = model.kernels_[cluster], model.starts_.loc[cluster]
        alive = [state for state in NEXT if state != removed]
        system = np.eye(len(alive)) - kernel.loc[alive, alive]
        return start["paid"] + start[alive] @ np.linalg.solve(system, kernel.loc[alive, "paid"])

    found = model.removal_effects("paid")
    assert found.columns.tolist() == [0, 1, "all"]
    assert found.loc[["paid", "exit"]].to_numpy() == pytest.approx(np.outer([1, 0], [1, 1, 1]))
    whole = np.array([chance(cluster, None) for cluster in (0, 1)])
    for state in NEXT:
        left = np.array([chance(cluster, state) for cluster in (0, 1)])
        expected = [*(1 - left / whole), 1 - (model.shares_ @ left) / (model.shares_ @ whole)]
        assert found.loc[state].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(("order", "periods"), [(1, 1), (2, 1), (1, 3), (2, 2), (0, 3)])
def test_they_agree_with_a_simulation(order, periods):
    rows = [[state for state in path if state != "exit"] for path in visits(400)]
    model = MarkovMixture(2, order=order, periods=periods, ends=True).fit(rows)
    paths, _ = model.sample(20_000, 60, random_state=1)
    before = [set(path[: path.index("paid")]) for path in paths if "paid" in path]
    found = model.removal_effects("paid")["all"]
    for state in NEXT:
        assert found[state] == pytest.approx(np.mean([state in own for own in before]), abs=0.025)


def test_endless_sequences_have_none():
    with pytest.raises(InputError, match="go on for ever"):
        MarkovMixture(1).fit([list("abab")] * 5).removal_effects("b")
