import os
from pathlib import Path

import pytest
from hypothesis import settings

# Two processes of tests already fill two cores, and idle BLAS threads would spin beside them.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


class ReferenceData:
    """A test that asks for a file which is not there is skipped, since only some are public."""

    def __init__(self, folder):
        self.folder = folder

    def __truediv__(self, name):
        if not (self.folder / name).exists():
            pytest.skip(f"CHAINMIX_DATA has no {name} (see docs/data.md)")
        return self.folder / name


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("CHAINMIX_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CHAINMIX_DATA does not name the folder of reference data (see docs/data.md)")
    return ReferenceData(Path(folder).resolve())


settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")
