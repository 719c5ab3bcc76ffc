import numpy as np
import pandas as pd
import pytest
from helpers import config

from chainmix.experiments import summaries, tables
from chainmix.runner import digests
from chainmix.runner.plan import Plan


def test_no_mean_covers_fewer_repeats_than_were_planned(tmp_path):
    values = {"whole": [0.1, 0.2, 0.6], "one_failed": [0.1, np.nan, 0.1], "few_planned": [0.1, 0.3]}
    repeats = pd.DataFrame(
        {"method": method, "H": 10, "metric": "error", "repeat": repeat, "value": value}
        for method, each in values.items()
        for repeat, value in enumerate(each)
    )
    summaries.write_repeats(repeats, str(tmp_path / "repeats"))
    job = Plan(config()).figure("cyclic_bump")
    tables.write_table(job, str(tmp_path / "repeats"), str(tmp_path / "table"))
    table = pd.read_csv(tmp_path / "table").set_index("method").loc[list(values)]
    assert table["mean"].tolist() == pytest.approx([0.3, np.nan, 0.2], nan_ok=True)
    assert table["repeats"].tolist() == [3, 2, 2]


def test_a_listed_file_and_a_packages_version_name_new_cells(tmp_path, monkeypatch):
    def key():
        for cached in (digests.file_digest, digests.versions):
            cached.cache_clear()
        plan = Plan(config({"methods": {"edit_distance": {"files": [str(tmp_path / "costs")]}}}))
        return next(key for key in plan.methods if key.startswith("edit_distance"))

    keys = []
    for text in ("1", "1", "2"):
        (tmp_path / "costs").write_text(text)
        keys.append(key())
    installed = digests.version
    monkeypatch.setattr(
        digests, "version", lambda name: "0" if name == "rapidfuzz" else installed(name)
    )
    assert keys[0] == keys[1]
    assert len({*keys, key()}) == 3
    digests.versions.cache_clear()
