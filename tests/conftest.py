import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("CHAINMIX_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CHAINMIX_DATA does not name the folder of reference data (see docs/data.md)")
    return Path(folder).resolve()
