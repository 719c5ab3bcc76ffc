import numpy as np
import pandas as pd
import pytest
from helpers import draw
from matplotlib.figure import Figure

from chainmix import MarkovMixture, plotting, read_sequences, write_report
from chainmix.instances import cyclic_bump
from chainmix.intake import admit
from chainmix.report.profiles import Profiler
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
    sequences = admit([usual] * 14 + [extreme] * 6 + [other] * 20)
    profile = Profiler(MarkovMixture(2).fit(sequences).model_, sequences, labels).profiles()[0]
    assert [mark.states for mark in profile.headline[:2]] == [("e",), ("t",)]
    assert all("j" not in mark.states for mark in profile.headline)
    assert profile.examples[0].runs == [("t", 3), ("e", 7)]


def test_separation_is_traced_to_first_states():
    paths = draw(T=60, H=300)[0]
    by_steps = Summary(MarkovMixture(3).fit(paths), admit(paths))
    assert by_steps.first_states["separation"] < 0.05
    doors = admit([list("xaa")] * 30 + [list("yaa")] * 30)
    assert Summary(MarkovMixture(2).fit(doors), doors).first_states["told_by_start"] == 1


def test_mvads_headlines_are_true_of_most_members(data, tmp_path):
    people = read_sequences(data / "sequences/mvad.csv", id="id", columns="Jul.93:Jun.99")
    model = MarkovMixture(3).fit(people)
    for profile in Summary(model, people).profiles:
        assert min(mark.members[0] for mark in profile.headline) >= 0.5
    model.save(tmp_path / "model.json")
    write_report(MarkovMixture.load(tmp_path / "model.json"), people, tmp_path / "report.html")
    assert "Fitted share" in (tmp_path / "report.html").read_text()


def test_a_mark_is_shown_by_the_figure_on_which_it_differs():
    rows = [list("llllllllxy")] * 20 + [list("lxyxyxyxyx")] * 20
    summary = Summary(MarkovMixture(2).fit(rows), admit(rows), names=["", "Busy"])
    mark = next(
        mark for mark in summary.profiles[summary.labels[0]].headline if mark.states == ("l",)
    )
    assert mark.evidence == "80% of events, against 10%"
    assert summary.names[1] == "Busy" != summary.names[0]


def test_fitted_transitions_account_for_every_outcome():
    paths = draw(T=20, H=8)[0]
    summary = Summary(MarkovMixture(2).fit(paths), admit(paths))
    listed, whole = (
        table.groupby(["cluster", "from"])["probability"].sum()
        for table in (summary.fitted_transitions, summary.fitted_transitions_in_full)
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
    assert Summary(model, people).names == ["s, then w", "w, then s"]


@pytest.mark.filterwarnings("ignore::chainmix.errors.DataWarning")
@pytest.mark.usefixtures("without_joining")
def test_unstable_clusters_head_the_page(tmp_path):
    noise = draw(cyclic_bump(6, 1), 100, 30)[0]
    model = MarkovMixture(3).fit(noise)
    write_report(
        model, noise, tmp_path / "r.html", uncertainty=model.uncertainty(noise, resamples=3)
    )
    page = (tmp_path / "r.html").read_text()
    assert page.index("are unstable") < page.index('<div class="cards">') < page.index("<details>")
