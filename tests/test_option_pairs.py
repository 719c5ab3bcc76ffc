"""Every pair of the reading and model options, against plain recounts and against itself."""

import warnings
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from chainmix import MarkovMixture, read_sequences
from chainmix.cli import main
from chainmix.io.spill import Budget

# The values of each option, of which the first is its default.
OPTIONS = {
    "id": ["user", "user,visit"],
    "state": ["page", "page,team", "team,page"],
    "times": ["dates", "digits", "milliseconds"],
    "order": [1, 0, 2],
    "periods": [1, 2],
    "ends": [False, True],
    "waits": [False, True],
    "ignore-first-states": [False, True],
    "action": [None, "move"],
    "weight": [None, "copies", "survey"],
    "session-gap": [None, "2h"],
    "drop-states": [None, "ping"],
    "collapse": [False, True],
    "missing": [None, "lost"],
    "where": [None, "kind=real"],
    "known": [None, "known.csv"],
    "covariates": [None, "region"],
}
N_USERS, PAGES = 60, list("abcde")


def is_supported(options):
    """docs/channels.md says that these are refused together."""
    has_channels = options["waits"] or "," in options["state"]
    return not (has_channels and options["ends"] and options["order"] == 0)


def covering_runs():
    """Seeded draws, each the best of many at adding pairs of values that no earlier one has."""

    def pairs_of(options):
        return set(combinations(options.items(), 2))

    rng = np.random.default_rng(0)
    draws = (
        {name: values[rng.integers(len(values))] for name, values in OPTIONS.items()}
        for _ in range(500)
    )
    # A model with covariates has no updates or passes, so every other pair is also drawn without.
    candidates = list(filter(is_supported, draws))
    runs = []
    for covariates in OPTIONS["covariates"]:
        own = [
            (options, pairs_of(options))
            for options in candidates
            if options["covariates"] == covariates
        ]
        left = set().union(*(pairs for _, pairs in own)) - set().union(*map(pairs_of, runs))
        while left:
            options, pairs = max(own, key=lambda candidate: len(candidate[1] & left))
            runs.append(options)
            left -= pairs
    return runs


RUNS = covering_runs()


def generated_log(times):
    """Two clear groups, with gaps, repeats, pauses and rows to leave out."""
    rng, visits = np.random.default_rng(1), []
    for user, visit in np.ndindex(N_USERS, 2):
        length, group = rng.integers(18, 30), user % 2
        chances = [0.55, 0.3, 0.1, 0.03, 0.02][:: 1 - 2 * group]
        pages = rng.choice(PAGES, length, p=chances).astype(object)
        odd = rng.random(length)
        pages[odd < 0.1] = rng.choice(["ping", "lost", ""], np.sum(odd < 0.1))
        waits = rng.choice([1, 2, 30] if group else [1, 20, 30], length)
        columns = {
            "user": f"u{user}",
            "visit": visit,
            "minute": 10_000 * visit + 17 * user + np.cumsum(waits),
            "page": pages,
            "team": rng.choice(
                ["x", "y", ""], length, p=[0.8 - 0.7 * group, 0.1 + 0.7 * group, 0.1]
            ),
            "move": rng.choice(["tap", "swipe"], length),
            "kind": rng.choice(["real", "test"], length, p=[0.95, 0.05]),
            "copies": 1 + user % 3 // 2,
            "survey": 0.5 + user % 5,
            "region": "NS"[user % 3 % 2],
        }
        visits.append(pd.DataFrame(columns))
    log = pd.concat(visits, ignore_index=True)
    when = pd.Timestamp("2025-01-31 20:00") + pd.to_timedelta(log["minute"], unit="min")
    written = {
        "dates": when,
        "digits": when.dt.strftime("%Y%m%d%H%M"),
        "milliseconds": (when - pd.Timestamp("1970")) // pd.Timedelta("1ms"),
    }
    return log.assign(when=written[times])


def events_as_read(log, options):
    """A row an event, with the name of its sequence."""
    channels = options["state"].split(",")
    log = log[log["kind"] == "real"] if options["where"] else log
    name = log["user"] + ":" + log["visit"].astype(str) if "," in options["id"] else log["user"]
    if options["session-gap"]:
        pauses = log.groupby(name)["minute"].diff() > 120
        name = name + "#" + (pauses.groupby(name).cumsum() + 1).astype(str)
    log = log.assign(id=name)
    log[channels] = log[channels].mask(log[channels].isin(["", options["missing"]]))
    log = log[log["page"] != "ping"] if options["drop-states"] else log
    if options["collapse"]:
        states = log[["id", *channels]].fillna("")
        repeats = (states == states.shift()).all(axis=1) & log[channels].notna().any(axis=1)
        log = log.assign(move=log.groupby((~repeats).cumsum())["move"].transform("last"))[~repeats]
    return log


def recount(log, options, clusters):
    """Each channel's weighted steps by cluster, first state and next state."""
    channels, found = options["state"].split(","), []
    is_event = log[channels].notna().any(axis=1)
    begun, goes_on = (
        is_event.groupby(log["id"]).cummax(),
        is_event[::-1].groupby(log["id"]).cummax(),
    )
    log = log[begun & goes_on]
    weights = log[options["weight"]] if options["weight"] else 1
    steps = log.assign(cluster=log["id"].map(clusters), count=weights)
    is_first, is_last = ~log["id"].duplicated(), ~log["id"].duplicated(keep="last")
    for channel in channels:
        own = steps.assign(channel=channel, to=log[channel])
        if options["order"]:
            own = own.assign(before=log[channel].shift().mask(is_first)).dropna(subset="before")
        elif options["ends"] or options["ignore-first-states"]:
            own = own[~is_first]
        found.append(own)
        if options["ends"]:
            found.append(steps.assign(channel=channel, before=log[channel], to="(end)")[is_last])
    keys = ["cluster", "channel", *["before"] * bool(options["order"]), "to"]
    return pd.concat(found).groupby(keys)["count"].sum()


def counted_in(folder, options):
    table = pd.read_csv(f"{folder}/transitions.csv").drop(columns="before", errors="ignore")
    table = table.rename(columns={"from": "before"})
    table = table.assign(channel=table.get("channel", options["state"])).query("channel != 'waits'")
    keys = ["cluster", "channel", *["before"] * bool(options["order"]), "to"]
    return table.groupby(keys)["count"].sum()


def clusters_in(folder):
    return pd.read_csv(f"{folder}/clusters.csv", index_col="id")["cluster"]


def run(capsys, line, succeeds=True):
    code, said = main(line.split()), capsys.readouterr()
    assert (code == 0) == succeeds, said.err
    return said.err


def flags_of(options):
    given = {name: value for name, value in options.items() if name != "times"}
    words = (
        f"--{name}" if value is True else f"--{name} {value}"
        for name, value in given.items()
        if value is not None and value is not False
    )
    return " ".join(["--time when --clusters 2", *words])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Budget, "events_in_the_sample", 900)


def test_the_runs_hold_every_pair():
    for (one, values), (other, more) in combinations(OPTIONS.items(), 2):
        assert len({(run[one], run[other]) for run in RUNS}) == len(values) * len(more)


@pytest.mark.slow
@pytest.mark.parametrize("options", RUNS, ids=flags_of)
def test_options_agree_where_they_meet(options, capsys):
    log = generated_log(options["times"])
    log.to_csv("old.csv", index=False)
    log.assign(user="new-" + log["user"]).to_csv("copy.csv", index=False)
    events = events_as_read(log, options)
    told = events.drop_duplicates("id")[:8]
    names = told["user"].str[1:].astype(int) % 2
    told.assign(name=names.map({0: "even", 1: "odd"}))[["id", "name"]].to_csv("known.csv")
    fit = f"fit old.csv {flags_of(options)}"

    run(capsys, f"{fit} --out whole")
    clusters, counts = clusters_in("whole"), counted_in("whole", options)
    assert counts.to_dict() == pytest.approx(recount(events, options, clusters).to_dict())
    assert (
        len(
            set(
                zip(clusters, clusters.index.str.extract(r"u(\d+)")[0].astype(int) % 2, strict=True)
            )
        )
        == 2
    )

    said = run(capsys, "predict whole old.csv --out again").splitlines()
    assert [line for line in said if "holding lost as missing" not in line] == []
    assert clusters_in("again").equals(clusters)

    saved = MarkovMixture.load("whole/model.json")
    with warnings.catch_warnings(action="ignore"):
        X = read_sequences("old.csv", **saved.reading_)
        known = pd.read_csv("known.csv", index_col="id")["name"] if options["known"] else None
        fresh = MarkovMixture(**saved.get_params()).fit(X, known=known)
    assert saved.predict_proba(X) == pytest.approx(fresh.predict_proba(X))
    pd.testing.assert_frame_equal(saved.transitions_, fresh.transitions_)

    if options["covariates"]:
        assert "covariates" in run(capsys, "update whole copy.csv --out new", succeeds=False)
        assert "--covariates" in run(capsys, f"{fit} --memory 1MB --out parts", succeeds=False)
        return
    run(capsys, "update whole copy.csv --out new")
    differences = pd.read_csv("new/differences.csv")[1:]
    assert differences["rate"].tolist() == pytest.approx(differences["baseline_rate"].tolist())

    run(capsys, f"{fit} --memory 1MB --out parts")
    assert "of a sample" in Path("parts/report.html").read_text(encoding="utf-8")
    renumbered = dict(zip(clusters_in("parts"), clusters, strict=True))
    assert clusters_in("parts").map(renumbered).equals(clusters)
    in_passes = counted_in("parts", options).rename(renumbered, level="cluster")
    assert in_passes.to_dict() == pytest.approx(counts.to_dict())


def test_an_unsupported_pair_is_refused_by_name(capsys):
    generated_log("dates").to_csv("old.csv", index=False)
    line = "fit old.csv --id user --time when --state page --waits --ends --order 0 --out no"
    assert "ends need an order of 1" in run(capsys, line, succeeds=False)
