"""The authors' raw results, in the shape of our own tables of repeats."""

import re
from pathlib import Path

import pandas as pd

FILES = {
    "cyclic_bump": ["main_synthetic_results_raw.csv"],
    "em_iterations": ["ablation1_results_raw.csv"],
    "scaling": ["ablation2_runtime_vs_S_raw.csv", "ablation2_runtime_vs_T_raw.csv"],
    "unknown_k": ["ablation3_results_unknownK_raw.csv"],
    "spectral_gap": ["ablation4_error_vs_H_raw.csv"],
    "lastfm": ["main_lastfm1k_results_raw.csv"],
}
NEEDS = [[[name]] for names in FILES.values() for name in names]
_N_CHAINS = {"spectral_gap": 2, "lastfm": 10}
_USUAL_N_CHAINS = 3
_KAUSIK = re.compile(r"mdpmix_original_(clust|em)_th(.+)")
_UNKNOWN_K = re.compile(r"unknown_c1(.+)_c2(.+)_(stage1|em10)")
_STAGE = re.compile(r"(?:^|_)(oracle|stage1|stage2|em\d+)$")


def read_published(files: dict[str, Path]) -> dict[str, pd.DataFrame]:
    """A table for each figure, and one for each of the two sweeps of `scaling`."""
    parts = {
        figure: [_tidy(pd.read_csv(files[name])) for name in FILES[figure]] for figure in FILES
    }
    tables = {f"scaling_{axis}": part for axis, part in zip("ST", parts["scaling"], strict=True)}
    for figure, table in zip(parts, map(pd.concat, parts.values()), strict=True):
        # The two sweeps cross at one point, which counts once.
        tables[figure] = table.drop_duplicates(table.columns.drop("value"), ignore_index=True)
    return tables


def chains_scored(figure: str, methods: pd.Series) -> pd.Series:
    """How many chains made the rows that each method is scored on, in the authors' runs."""
    n_chains = pd.Series(_N_CHAINS.get(figure, _USUAL_N_CHAINS), methods.index)
    # Their generated rows are sorted by chain, and Kausik without EM skips the first third.
    return n_chains - ((methods == "kausik") & (figure == "cyclic_bump"))


def _tidy(raw: pd.DataFrame) -> pd.DataFrame:
    if "algorithm" in raw:
        axes = ["H"]
        long = raw.rename(columns={"error_rate": "value"})[["H", "algorithm", "value"]]
    else:
        axes = [axis for axis in ("T", "H", "S", "q") if axis in raw]
        long = raw.melt(axes, [name for name in raw if _meaning(name)], "algorithm")
    # In most files `repeat` is only a row number.
    long = long.assign(repeat=long.groupby([*axes, "algorithm"]).cumcount())
    meanings = [{"algorithm": name, **_meaning(name)} for name in long["algorithm"].unique()]
    return long.merge(pd.DataFrame(meanings)).drop(columns="algorithm")


def _meaning(name: str) -> dict[str, object]:
    if match := _KAUSIK.fullmatch(name):
        method = "kausik" if match[1] == "clust" else "kausik_em"
        return {"method": method, "threshold": float(match[2]), "metric": "error"}
    if match := _UNKNOWN_K.fullmatch(name):
        return {"method": match[3], "c1": float(match[1]), "c2": float(match[2]), "metric": "error"}
    if match := _STAGE.search(name):
        return {"method": match[1].replace("stage2", "em10"), "metric": "error"}
    if name.endswith("_time"):
        return {"method": "em10", "metric": name.replace("clustering", "kmeans")}
    return {}
