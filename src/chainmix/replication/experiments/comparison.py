"""Rank the methods of a figure, and test their paired differences."""

from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.stats import rankdata, wilcoxon

from chainmix.analysis.multiplicity import holm
from chainmix.data.arrays import Floats
from chainmix.replication.experiments import naming
from chainmix.replication.experiments.intervals import interval
from chainmix.replication.experiments.naming import Settings

# Up to this many pairs, every pattern of signs is tried, as in SciPy.
_MOST_ENUMERATED = 13
_PAIR_COLUMNS = ["first", "second", "difference", "low", "high", "p", "p_holm", "pairs"]


def side_by_side(
    table: pd.DataFrame, settings: Settings, values: str = "mean"
) -> tuple[pd.DataFrame, list[str]]:
    """The main metric, with a row a point and a column a curve; and which curves are rivals.

    One that sees the truth is no rival, and nor is one that is scored on only some of the rows.
    """
    rows = naming.main_metric(naming.shown(table, settings), settings)
    grid = (axis for grid in settings["grid"] for axis in grid)
    index = [axis for axis in dict.fromkeys(["dataset", *grid, "repeat"]) if axis in rows]
    skipping = set(table.loc[table["metric"] == "scored", "method"])
    columns, rivals = {}, []
    for name, swept, own in naming.curves(rows, settings):
        label = naming.label(name, swept, settings) + " (fewer rows)" * (name in skipping)
        # Two curves may have been given one name in the legend.
        label = f"{label} ({name})" if label in columns else label
        columns[label] = own.set_index(index)[values]
        rivals += [] if naming.is_reference(name, settings) or name in skipping else [label]
    return pd.DataFrame(columns), rivals


def lower_is_better(settings: Settings) -> bool:
    return naming.main_metric_name(settings) not in settings["higher_is_better"]


def finished_by_all(wide: pd.DataFrame) -> pd.DataFrame:
    """The points that every curve has, less any curve that has none."""
    return wide.dropna(axis=1, how="all").dropna()


def mean_ranks(wide: pd.DataFrame, settings: Settings) -> pd.Series:
    """Over the points that every curve has. 1 is best, and ties share their ranks."""
    ranks = finished_by_all(wide).rank(axis=1, ascending=lower_is_better(settings))
    return ranks.mean().reindex(wide.columns)


def summary_rows(wide: pd.DataFrame) -> pd.DataFrame:
    """Each curve's mean; and where some are missing, also over the points that all have."""
    rows = {"Mean": wide.mean(skipna=False)}
    if 0 < len(common := finished_by_all(wide)) < len(wide):
        rows[f"Mean over {len(common)}"] = common.mean()
    return pd.DataFrame(rows).T.reindex(columns=wide.columns)


def paired_tests(wide: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Wilcoxon's signed-rank test across the rows, for each pair of columns, Holm-corrected.

    A pair is tested on the rows that both have.
    """
    rows = []
    for first, second in combinations(wide.columns, 2):
        differences = (wide[first] - wide[second]).dropna().round(9).to_numpy()
        if not len(differences):
            continue
        ends = interval(differences[None], seed=settings["seed"], **settings["bootstrap"])
        p = _signed_rank_p(differences)
        rows.append((first, second, differences.mean(), *ends.ravel(), p, p, len(differences)))
    table = pd.DataFrame(rows, columns=_PAIR_COLUMNS)
    return table.assign(p_holm=holm(table["p"].to_numpy(dtype=float)))


def _signed_rank_p(differences: Floats) -> float:
    """As `wilcoxon` gives it, which takes seconds over a few pairs with ties."""
    if len(differences) > _MOST_ENUMERATED and differences.any():
        return float(wilcoxon(differences).pvalue)
    differences = differences[differences != 0]
    ranks = rankdata(np.abs(differences))
    by_chance = np.array(list(product((-1, 1), repeat=len(ranks)))) @ ranks
    return float(np.mean(np.abs(by_chance) >= abs(np.sign(differences) @ ranks)))
