"""Which rows of a table are one curve, and what it is called."""

import re
from typing import Any

import numpy as np
import pandas as pd

Settings = dict[str, Any]

# The column that marks the rows of a tuned method, by the name of its entry.
TUNED = "tuned"

_LABELS = {
    "oracle": "Oracle",
    "stage1": "Stage I",
    "kausik": "Kausik",
    "kausik_em": "Kausik + EM",
    "soft_em": "Soft EM",
    "mixture": "MarkovMixture (ours)",
    "mixture_auto": "MarkovMixture, K chosen",
    "mixture_known": "Ours, random labels",
    "mixture_asking": "Ours, asking",
    "known_svm": "Linear SVM, random labels",
    "label_spreading": "Label spreading, random labels",
    "poisson": "Poisson learning, random labels",
    "poisson_asking": "Poisson learning, asking",
    "tfidf_kmeans": "tf-idf, k-means",
    "lsa": "LSA",
    "knn_spectral": "Neighbour graph",
    "edit_distance": "Edit distance",
    "sib": "sIB",
    "traminer_ward": "TraMineR, Ward",
    "traminer_pam": "TraMineR, PAM",
    "supervised": "Linear SVM",
    "embedded": "Stage I",
    "mixture_of_states": "Ours, without the actions",
    "one_cluster": "Everything in one cluster",
    "exact": "Exact Stage I",
    "exact_refined": "Exact + Stage II",
    "sample": "Stage I on a sample",
    "sample_refined": "Sample + Stage II",
    "sketch": "Stage I on a sketch",
    "sketch_refined": "Sketch + Stage II",
}
_FORMULA = re.compile(r"\$(?=\S)[^$]*\S\$(?!\d)")
_ROUND = re.compile(r"(.*/)?em(\d+)")


def em_round(name: str) -> int | None:
    """The round of Stage II that a curve shows, if it is one."""
    match = _ROUND.fullmatch(name)
    return int(match[2]) if match else None


def is_reference(name: str, settings: Settings) -> bool:
    """Whether the curve's method sees the true chains or labels, and so is no rival."""
    entry = settings["methods"].get(name.partition("/")[0], {})
    return bool({"chains", "labels"} & set(entry.get("given", ())))


def formulas(settings: Settings) -> list[str]:
    """What the figure's own legend has between dollar signs, with those signs."""
    return [found for text in settings["legend"].values() for found in _FORMULA.findall(text)]


def shown(table: pd.DataFrame, settings: Settings, rounds: tuple[int, ...] = ()) -> pd.DataFrame:
    """The curves that the figure's settings choose; or else all but Stage II's middle rounds."""
    if settings["curves"] is not None:
        return table[table["method"].isin(settings["curves"])]
    names = set(table["method"])
    hidden = {
        name
        for name in names
        if (done := em_round(name))
        and done not in rounds
        and name.removesuffix(str(done)) + str(done + 1) in names
    }
    return table[~table["method"].isin(hidden)]


def main_metric(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The rows of the error, or of the first metric if the table keeps no error."""
    metrics = table["metric"].str.replace(r"_quantile_.*", "", regex=True)
    return table[metrics == main_metric_name(settings)]


def main_metric_name(settings: Settings) -> str:
    return "error" if "error" in settings["metrics"] else settings["metrics"][0]


def curves(
    table: pd.DataFrame, settings: Settings
) -> list[tuple[str, dict[str, Any], pd.DataFrame]]:
    """Each curve's name, its swept values and its rows."""
    swept = [axis for axis in settings["swept"] if axis in table]
    found = []
    for (name, *values), rows in table.groupby(["method", *swept], dropna=False):
        pairs = zip(swept, values, strict=True)
        found.append((name, {axis: value for axis, value in pairs if pd.notna(value)}, rows))
    known = list(_LABELS)
    chosen = settings["curves"] or []

    def place(name: str) -> tuple[int, int]:
        if name in chosen:
            return chosen.index(name), 0
        if done := em_round(name):
            return known.index("stage1"), done
        return (known.index(name) if name in known else len(known)), 0

    return sorted(found, key=lambda curve: place(curve[0]))


def usual_label(curve: str) -> str:
    return f"Stage I + EM{em_round(curve)}" if em_round(curve) else _LABELS.get(curve, curve)


def label(name: str, values: dict[str, Any], settings: Settings) -> str:
    entry, _, curve = name.rpartition("/")
    text = usual_label(curve)
    text = settings["legend"].get(name, f"{text} ({entry})" if entry else text)
    if "labels" in settings["methods"].get(entry or name, {}).get("given", ()):
        text += " (supervised)"
    return ", ".join([text, *(_setting(axis, value) for axis, value in values.items())])


def _setting(axis: str, value: Any) -> str:
    if axis == TUNED:
        return TUNED
    if axis == "threshold" and isinstance(value, float):
        return np.format_float_scientific(value, trim="-", exp_digits=1)
    return str(value) if axis == "embedding" else f"{axis} = {number(value)}"


def number(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
