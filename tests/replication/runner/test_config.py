import json

import pytest
import yaml
from helpers import QUICK, ROOT, Project, config
from jsonschema import Draft202012Validator

from chainmix.errors import InputError
from chainmix.replication.runner.plan import Plan
from chainmix.replication.runner.publication import Publication


def nested(key, value):
    for part in reversed(key.split(".")):
        value = {part: value}
    return value


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("repeat", 3, "unknown key 'repeat'. Did you mean 'repeats'"),
        ("repeats", 0, "repeats: .*greater than 0"),
        ("bootstrap.levle", 0.9, "bootstrap: unknown key 'levle'"),
        ("instances.bump.params.zeta", 0.2, r"instances.bump.params.*zeta .* at most 1/S = 0.1"),
        ("instances.bump.params.zeta", 0.09, r"figures.scaling.grid: zeta"),
        ("instances.bump.params.zetta", 0.01, "unknown argument 'zetta'"),
        ("figures.cyclic_bump.grid.T", [2], "figures.cyclic_bump.grid.T: T = 2 is below K = 3"),
        ("figures.cyclic_bump.grid.H", [1], "grid.H: must be whole numbers from 2"),
        ("figures.cyclic_bump.methods", ["orakle"], "Did you mean 'oracle'"),
        ("methods.two_stage.params.rounds", -1, "methods.two_stage.params.rounds"),
        ("methods.two_stage.function", "nowhere.py:f", "there is no file nowhere.py"),
        ("figures.lastfm.methods", ["oracle"], "no true chains"),
        ("targets.paper", ["figure_1"], "targets.paper: unknown figure"),
        ("datasets.mine", {"path": "no.csv", "group": "g", "state": "s"}, "datasets.mine.path"),
        ("figures.cyclic_bump.metrics", ["eror"], "cyclic_bump.metrics: .*Did you mean 'error'"),
        ("output", "", "output: it is empty"),
        ("seed", -1, "seed: .*greater than or equal to 0"),
        ("instances.random.params.kernel_seed", -1, "instances.random.params: "),
        ("results", "cache{1}", "results: .*braces"),
        ("repeats", 10**9, "repeats: .*10000"),
        ("figures.unknown_k.repeats", 10_000, "figures.unknown_k: .*limit of 500,000"),
        ("figures.real.methods", ["kausik"], "figures.real.methods: kausik skips"),
        ("figures.real.datasets", ["reuter"], "Did you mean 'reuters'"),
        ("figures.gaps.methods", ["two_stage"], "runs no method"),
        ("methods.lsa.files", ["gone.R"], "methods.lsa.files: there is no file"),
        ("methods.lsa.packages", ["no-such-package"], "methods.lsa.packages"),
        ("methods.lsa", {"function": None, "command": "cat {sequences}"}, "must hold {labels}"),
        ("mirror", "nowhere", "mirror: there is no folder"),
        ("output", "figures/reference", "only the target `reference`"),
    ],
)
def test_a_bad_key_is_named(key, value, message):
    values = config(nested(key, value))
    with pytest.raises(InputError, match=message):
        Plan(values).target(values["targets"]["paper"])


def test_no_job_starts_on_a_bad_config(tmp_path):
    assert "mine.yaml" in Project(tmp_path, repeat=3).run(succeeds=False)
    assert not (tmp_path / "results").exists()


def test_the_full_grid_has_the_papers_cells_in_a_few_hundred_groups():
    plan = Plan(config(quick=False))
    summaries = [job for name in plan.synthetic for job in plan.figure(name).summaries]
    assert len(summaries) == 84 + 30 + 11 + 29 + 140
    cells = sum(len(plan.cell_files(job.key)) for job in summaries)
    assert cells == 30 * (84 * 5 + 30 * 2 + 11 + 29 * 17 + 140 * 2) + 15 * 11
    limits = [plan.limits({"summary": job.key}) for job in summaries]
    assert limits[0][0] < limits[83][0], "a larger point asks for more memory"
    assert limits[0][1] < max(each.runtime for each in limits)


def test_a_points_randomness_does_not_depend_on_the_rest_of_the_grid():
    def last_point(H):
        plan = Plan(config(nested("figures.cyclic_bump.grid.H", H)))
        return plan.figure("cyclic_bump").summaries[-1].point

    assert last_point([10, 20, 70]) == last_point([70])


def test_an_instance_is_refused_only_over_a_figure_that_is_asked_for():
    plan = Plan(config(nested("instances.bump.params.zeta", 0.09)))
    assert plan.target(["cyclic_bump"])
    with pytest.raises(InputError, match="scaling"):
        plan.target(["scaling"])


@pytest.mark.parametrize(
    ("release", "n_figures"), [("42c37d7", 19), ("f453eed", 24), ("48b900e", 24), ("b2a70ed", 24)]
)
def test_a_releases_config_still_plans_its_own_settings(release, n_figures):
    released = yaml.safe_load((ROOT / "tests/released" / release / "config.yaml").read_text())
    plan = Plan(config(released, quick=False))
    assert plan.config.targets.theory == released["targets"]["theory"]
    assert (
        len(plan.target([*Publication(plan).judged, *plan.config.targets.beyond])) == 4 * n_figures
    )


@pytest.mark.parametrize("name", ["cyclic_bump", "real", "lastfm", "verdicts"])
def test_a_data_set_may_take_any_figures_name(name, tmp_path):
    (tmp_path / "log.csv").write_text("g,s\n" + "a,x y z\n" * 9)
    dataset = {"path": str(tmp_path / "log.csv"), "label": "g", "sequence": "s"}
    plan, usual = Plan(config(nested(f"datasets.{name}", dataset))), Plan(config())
    assert f"figures/quick/{name}.png" in plan.of_datasets
    assert plan.figure(name).settings["files"][name]["path"] == "log.csv"
    if name in usual.config.figures:
        assert f"figures/quick/built-in/{name}.png" in plan.target([name])
        assert plan.figure(f"built-in/{name}").key == usual.figure(name).key


def test_a_data_sets_own_size_sets_its_limits(tmp_path):
    limits = []
    for rows in (10, 300_000):
        (tmp_path / "log.csv").write_text("g,s\n" + "a,x y z\n" * rows)
        dataset = {"path": str(tmp_path / "log.csv"), "label": "g", "sequence": "s"}
        plan = Plan(config(nested("datasets.mine", dataset)))
        limits.append(plan.limits({"summary": plan.figure("mine").summaries[0].key}))
    assert limits[0][0] < limits[1][0] / 2
    assert limits[0][1] < limits[1][1]


def test_the_schema_takes_every_config_of_ours_and_catches_a_slip():
    checker = Draft202012Validator(json.loads((ROOT / "workflow/config.schema.json").read_text()))
    for file in [ROOT / "config.yaml", QUICK, *ROOT.glob("tests/released/*/config.yaml")]:
        checker.validate(yaml.safe_load(file.read_text()))
    for key, value in {"repeat": 3, "repeats": 0, "methods.lsa.time_limt": 3}.items():
        assert not checker.is_valid(nested(key, value)), key
