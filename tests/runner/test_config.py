import pytest
from helpers import Project, config

from chainmix.errors import InputError
from chainmix.runner.plan import Plan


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
        ("mirror", "nowhere", "mirror: there is no folder"),
        ("output", "figures/reference", "only the target `reference`"),
    ],
)
def test_a_bad_key_is_named(key, value, message):
    with pytest.raises(InputError, match=message):
        Plan(config(nested(key, value)))


def test_no_job_starts_on_a_bad_config(tmp_path):
    assert "mine.yaml" in Project(tmp_path, repeat=3).run(succeeds=False)
    assert not (tmp_path / "results").exists()


def test_the_full_grid_has_the_papers_cells_in_a_few_hundred_groups():
    plan = Plan(config(quick=False))
    summaries = [job for name in plan.synthetic for job in plan.figures[name].summaries]
    assert len(summaries) == 84 + 30 + 11 + 29 + 140
    cells = sum(len(plan.cell_files(job.key)) for job in summaries)
    assert cells == 30 * (84 * 5 + 30 * 2 + 11 + 29 * 17 + 140 * 2)
    limits = [(plan.megabytes(job.key), plan.minutes(job.key)) for job in summaries]
    assert limits[0][0] < limits[83][0], "a larger point asks for more memory"
    assert limits[0][1] < max(minutes for _, minutes in limits)


def test_a_points_randomness_does_not_depend_on_the_rest_of_the_grid():
    def last_point(H):
        plan = Plan(config(nested("figures.cyclic_bump.grid.H", H)))
        return plan.figures["cyclic_bump"].summaries[-1].point

    assert last_point([10, 20, 70]) == last_point([70])
