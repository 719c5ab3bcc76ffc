"""A user's functions each run their own code, and their labels are checked."""

import sys

import numpy as np
import pytest

from chainmix.errors import InputError
from chainmix.replication.experiments.cells import _numbered
from chainmix.replication.experiments.functions import load

IMPORTS = {
    "at the top": "import utils\ndef f(): return utils.NAME",
    "when called": "def f():\n    from utils import NAME\n    return NAME",
    "from a package": "def f():\n    from tools.inner import NAME\n    return NAME",
    "by its own path": (
        "import os, sys\nsys.path.append(os.path.dirname(__file__) + '/tools')\n"
        "def f():\n    import inner\n    return inner.NAME"
    ),
}


@pytest.mark.parametrize("way", IMPORTS)
def test_two_folders_keep_their_own_modules_of_one_name(tmp_path, monkeypatch, way):
    for name in ("a", "b", ""):
        (tmp_path / name / "tools").mkdir(parents=True)
        (tmp_path / name / "method.py").write_text(IMPORTS[way])
        for file in ("utils.py", "tools/inner.py"):
            (tmp_path / name / file).write_text(f"NAME = {name!r}")
    # As when another of the user's modules, in the current folder, has imported its own.
    monkeypatch.syspath_prepend(tmp_path)
    import utils

    try:
        first, second = (load(f"{tmp_path}/{name}/method.py:f") for name in "ab")
        assert [first(), second(), first(), second()] == list("abab")
        assert sys.modules["utils"] is utils
    finally:
        del sys.modules["utils"]


@pytest.mark.parametrize(
    "labels",
    [
        [0.2, 0.8],
        np.array([np.inf, 0]),
        [1j, 2j],
        [{}, {}],
        [(0,), (0, 1)],
        ["a", 0.5],
        [b"a", len],
    ],
)
def test_other_labels_than_whole_numbers_and_text_are_refused(labels):
    with pytest.raises(InputError, match=r"mine returned .* A label is a whole number or text"):
        _numbered("mine", labels, 2)


@pytest.mark.parametrize(
    "labels", [[0.0, 1.0], ["a", "b"], np.array([False, True]), [-1, 4], [0, 1]]
)
def test_whole_numbers_and_text_are_labels(labels):
    assert _numbered("mine", labels, 2).tolist() == [0, 1]
