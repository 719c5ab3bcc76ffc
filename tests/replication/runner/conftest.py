import pytest
from fragile import fragile_project


@pytest.fixture(scope="session")
def expected(tmp_path_factory):
    project = fragile_project(tmp_path_factory.mktemp("one core"))
    project.run(cores=1)
    return project.table()
