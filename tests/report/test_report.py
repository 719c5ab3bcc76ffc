import re
from xml.etree.ElementTree import fromstring

import numpy as np
import pandas as pd
import pytest
from channels import log_of
from helpers import draw
from matplotlib.figure import Figure

from chainmix import END, InputError, MarkovMixture, plotting, read_sequences, write_report
from chainmix.analysis.flows import count_flows
from chainmix.analysis.palette import GREY, Palette, Selection
from chainmix.analysis.profiles import Profiler, headline
from chainmix.data.validation import validate_sequences
from chainmix.instances import cyclic_bump
from chainmix.model.coding import count_each_channel
from chainmix.model.tables import all_transitions
from chainmix.report.paths import paths_of
from chainmix.report.summary import Summary

X = [list("aab"), list("abb"), ["a", None, "b"], list("ccc")]


def axes():
    return Figure().subplots()


def test_the_pictures_show_the_counts():
    ax = axes()
    assert plotting.time_in_states(X, [0, 0, 0, 1], 0, ax=ax) is ax
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([4 / 3, 4 / 3, 0])
    index = plotting.sequence_index(X, ax=axes()).images[0].get_array()
    assert index.tolist() == [[0, -1, 1], [0, 0, 1], [0, 1, 1], [2, 2, 2]]
    share_of_a = plotting.state_distribution(X, ax=axes()).collections[0].get_paths()[0]
    assert [share_of_a.contains_point((step, 0.3)) for step in (1, 2, 3)] == [True, True, False]
    heat = plotting.transitions(X[:2], ax=axes()).images[0].get_array() ** 2
    assert np.ravel(heat).tolist() == pytest.approx([1 / 3, 2 / 3, 0, 1])


def test_a_fitted_heat_map_is_the_kernel_and_names_stay_text():
    model = MarkovMixture(1).fit([["$a^$", "$a^$", "b", "$a^$", "b", "b"]])
    ax = plotting.transitions(model, ax=axes())
    ax.figure.draw_without_rendering()
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert np.array(ax.images[0].get_array() ** 2) == pytest.approx(
        model.kernels_[0].loc[names, names].to_numpy()
    )


def test_a_few_extreme_members_do_not_describe_a_cluster():
    usual, extreme, other = list("ttteeeeeee"), list("j" * 10), list("ssssshhhhh")
    labels = np.repeat([0, 0, 1], [14, 6, 20])
    sequences = validate_sequences([usual] * 14 + [extreme] * 6 + [other] * 20)
    model = MarkovMixture(2).fit(sequences).model_
    [counts] = count_each_channel(model, sequences)
    profile = Profiler(model, sequences, counts, labels, "").profiles()[0]
    marks = headline([profile])
    assert [mark.states for mark in marks[:2]] == [("e",), ("t",)]
    assert all("j" not in mark.states for mark in marks)


def test_separation_is_traced_to_first_states():
    paths = draw(T=60, H=300)[0]
    by_steps = Summary(MarkovMixture(3).fit(paths).result_, validate_sequences(paths))
    assert by_steps.channels[0].first_states["separation"] < 0.05
    doors = validate_sequences([list("xaa")] * 30 + [list("yaa")] * 30)
    assert (
        Summary(MarkovMixture(2).fit(doors).result_, doors)
        .channels[0]
        .first_states["told_by_start"]
        == 1
    )


def test_mvads_headlines_are_true_of_most_members(data, tmp_path):
    people = read_sequences(data / "sequences/mvad.csv", id="id", columns="Jul.93:Jun.99")
    model = MarkovMixture(3).fit(people)
    for marks in Summary(model.result_, people).headlines:
        assert min(mark.members[0] for mark in marks) >= 0.5
    model.save(tmp_path / "model.json")
    write_report(MarkovMixture.load(tmp_path / "model.json"), people, tmp_path / "report.html")
    assert "Fitted share" in (tmp_path / "report.html").read_text()


def test_a_mark_is_shown_by_the_figure_on_which_it_differs():
    rows = [list("llllllllxy")] * 20 + [list("lxyxyxyxyx")] * 20
    summary = Summary(
        MarkovMixture(2).fit(rows).result_, validate_sequences(rows), names=["", "Busy"]
    )
    mark = next(mark for mark in summary.headlines[summary.labels[0]] if mark.states == ("l",))
    assert mark.evidence == "80% of events, against 10%"
    assert summary.names[1] == "Busy" != summary.names[0]


def test_fitted_transitions_account_for_every_outcome():
    paths = draw(T=20, H=8)[0]
    summary = Summary(MarkovMixture(2).fit(paths).result_, validate_sequences(paths))
    listed, whole = (
        table.groupby(["cluster", "from"])["probability"].sum()
        for table in (all_transitions(summary.model), summary.fitted_transitions_in_full)
    )
    assert listed.min() < 0.99
    assert whole.tolist() == pytest.approx([1] * len(whole))


def test_axes_and_periods_use_the_files_own_names(tmp_path):
    rows = [list("ssww")] * 9 + [list("wwss")] * 8
    wide = pd.DataFrame(rows, columns=["Jan", "Feb", "Mar", "Apr"])
    people = read_sequences(wide, columns="Jan:Apr")
    long = (
        wide.set_axis(range(2001, 2005), axis=1)
        .stack()
        .rename_axis(["id", "year"])
        .reset_index(name="s")
    )
    panel = read_sequences(long, id="id", time="year", state="s")
    for each, first in ((people, "Jan"), (panel, "2001")):
        assert plotting.state_distribution(each, ax=axes()).get_xticklabels()[0].get_text() == first
    model = MarkovMixture(2, order=0, periods=2).fit(people)
    assert model.kernels_[0].index.tolist() == ["Jan to Feb", "Mar to Apr"]
    assert Summary(model.result_, people).names == ["s, then w", "w, then s"]


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
def test_unstable_clusters_head_the_page(tmp_path):
    noise = draw(cyclic_bump(6, 1), 100, 30)[0]
    model = MarkovMixture(3).fit(noise)
    write_report(
        model, noise, tmp_path / "r.html", uncertainty=model.uncertainty(noise, resamples=3)
    )
    page = (tmp_path / "r.html").read_text()
    assert page.index("are unstable") < page.index('<div class="cards">') < page.index("<details>")


def test_plots_take_colours_and_an_order_and_draw_every_sequence():
    ax = plotting.time_in_states(X, ax=axes(), order=["c", "b"], colours={"a": "red"})
    assert [label.get_text() for label in ax.get_yticklabels()] == ["c", "b", "a"]
    assert ax.patches[2].get_facecolor() == (1, 0, 0, 1)
    heat = plotting.transitions(X, ax=axes(), order=["c", "b", "a"]).images[0].get_array() ** 2
    assert np.ravel(heat).tolist() == pytest.approx([1, 0, 0, 0, 1, 0, 0, 2 / 3, 1 / 3])
    many = [list("ab")] * 300 + [list("b" * 400)]
    shapes = [
        plotting.sequence_index(many, ax=axes(), every=every).images[0].get_array().shape
        for every in (False, True)
    ]
    assert shapes == [(200, 2), (301, 400)]
    with pytest.raises(InputError, match="'d' is not a state"):
        plotting.state_distribution(X, ax=axes(), order=["d"])


def test_a_rare_goal_has_a_colour_of_its_own():
    sequences = validate_sequences([[*range(20)] * 3 + [*range(19)], ["paid"]])
    assert "paid" not in Palette(sequences).by_name
    assert Palette(sequences, marked=["paid"]).by_name["paid"] != GREY


@pytest.mark.parametrize("ends", [False, True])
def test_paths_have_the_chances_of_the_transitions_and_the_shares_that_visit(ends):
    rows = [list("abab"), list("aagb"), list("ag"), list("b"), list("arb")] * 2
    sequences = validate_sequences(rows)
    summary = Summary(MarkovMixture(1, ends=ends).fit(rows).result_, sequences)
    [flows] = count_flows(sequences, sequences, np.ones((1, len(rows))), ends)
    paths = paths_of(Selection(sequences, Palette(sequences)), flows, "g", {})
    assert paths.names == ["Start", "a", "r", "b", "g", *["End"] * ends]
    assert paths.visiting[1:5].tolist() == [0.8, 0.2, 0.8, 0.4]
    stop = {name: at for at, name in enumerate(paths.names)} | {END: -1}
    table = summary.observed.transitions()
    drawn = [
        paths.chances[stop[a], stop[b]] for a, b in zip(table["from"], table["to"], strict=True)
    ]
    assert drawn == pytest.approx(table["probability"].tolist())
    assert paths.chances[1:].sum() == pytest.approx(table["probability"].sum())


def test_typical_sequences_are_the_common_ones_with_their_counts():
    rows = [list("abc")] * 2 + [list("ccccccc")] * 20 + [list("ab")] * 5 + [list("abcabc")]
    [examples] = Summary(MarkovMixture(1).fit(rows).result_, validate_sequences(rows)).typical
    assert [(each.runs[0], each.copies) for each in examples[:3]] == [
        (("c", 7), 20),
        (("a", 1), 5),
        (("a", 1), 2),
    ]
    assert examples[0].share == 20 / 28


def test_cards_share_an_axis_and_stop_where_few_are_left():
    rows = [list("ab" * 5)] * 60 + [list("ab" * 100)] + [list("cd" * 20)] * 40
    [channel] = Summary(
        MarkovMixture(2, periods=2).fit(rows).result_, validate_sequences(rows)
    ).channels
    short, long = (fromstring(channel.card(cluster)) for cluster in (0, 1))
    assert list(short.itertext()) == list(long.itertext())
    ends = [float(re.findall(r"H([\d.]+)", each[0].get("d"))[-1]) for each in (short, long)]
    start = float(re.match(r"M([\d.]+)", short[0].get("d"))[1])
    assert (ends[0] - start) / (ends[1] - start) == pytest.approx(10 / 40)


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.parametrize(("H", "is_barely_distinct"), [(20, True), (400, False)])
def test_a_cluster_that_is_barely_distinct_says_so(H, is_barely_distinct, tmp_path):
    paths = draw(T=200, H=H)[0]
    write_report(MarkovMixture(3).fit(paths), paths, tmp_path / "r.html")
    assert ("Barely distinct" in (tmp_path / "r.html").read_text()) == is_barely_distinct


def test_covariates_as_predicted_shares_and_durations():
    paths, truth = draw(cyclic_bump(K=2), 200, 200)
    member = np.where(np.random.default_rng(0).random(200) < 0.8, truth, 1 - truth)
    log = log_of(s=paths, t=np.arange(200) * (1 + 2 * truth[:, None]))
    log = log.assign(member=np.array(["no", "yes"])[member][log["id"]])
    visits = read_sequences(log, id="id", state="s", time="t", covariates="member")
    summary = Summary((model := MarkovMixture(2).fit(visits)).result_, visits)
    observed = pd.crosstab(member, model.labels_, normalize="index")
    assert summary.predicted_shares.to_numpy() == pytest.approx(observed.to_numpy(), abs=0.02)
    assert {summary.durations(cluster)[1] for cluster in (0, 1)} == {"200", "600"}


def test_users_text_stays_text_in_the_drawings(tmp_path):
    risky = '"><script>&</text>'
    log = log_of(
        **{risky: np.tile([risky, "b", "<i>"], (20, 2)), "<u>": np.tile(list("xy"), (20, 3))}
    )
    visits = read_sequences(log, id="id", state=[risky, "<u>"])
    write_report(MarkovMixture(1, ends=True).fit(visits), visits, tmp_path / "r.html", goal="<i>")
    page = (tmp_path / "r.html").read_text()
    drawings = list(map(fromstring, re.findall(r"<svg.*?</svg>", page)))
    assert {element.tag for each in drawings for element in each.iter()} == {
        "svg",
        "path",
        "rect",
        "text",
        "title",
    }
    assert any(risky in each.itertext() for each in drawings)
    assert not re.search(r"<(script|u|img)\b", page)
