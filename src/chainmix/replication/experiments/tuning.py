"""Let a sweep stand as one method, whose setting is never chosen on the data that score it."""

import pandas as pd

from chainmix.replication.experiments import comparison, naming
from chainmix.replication.experiments.naming import TUNED, Settings
from chainmix.replication.experiments.summaries import timed_out

CHOSEN = "chosen"


def tuned(repeats: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Each tuned curve keeps one setting for each data set, or else for each repeat.

    That is the setting with the best mean over all the others. `CHOSEN` names it.
    """
    if TUNED not in repeats:
        return repeats
    swept = [axis for axis in settings["swept"] if axis != TUNED]
    unit = "dataset" if settings["datasets"] else "repeat"
    parts = [repeats[repeats[TUNED].isna()]]
    for _, rows in repeats.groupby([TUNED, "method"]):
        values = rows[swept].dropna(axis=1).astype(object).to_dict("records")
        rows = rows.drop(columns=swept).assign(**{CHOSEN: list(map(_in_words, values))})
        parts.append(rows[rows[CHOSEN] == rows[unit].map(_best_elsewhere(rows, unit, settings))])
    table = pd.concat(parts, ignore_index=True)
    return table.drop(columns=[axis for axis in swept if table[axis].isna().all()])


def _best_elsewhere(rows: pd.DataFrame, unit: str, settings: Settings) -> dict[object, str]:
    main = naming.main_metric(rows, settings)
    cells = main.assign(late=timed_out(main)).groupby([unit, CHOSEN], sort=False)
    losses = cells["value"].mean(skipna=False).unstack(sort=False)
    losses = losses if comparison.lower_is_better(settings) else -losses
    late = cells["late"].any().unstack(sort=False)
    best = {}
    for own in losses.index:
        # Whether a setting finishes in time can be seen without any label.
        usable = losses.columns if late.loc[own].all() else losses.columns[~late.loc[own]]
        others = losses.loc[~late[usable].any(axis=1), usable].drop(own, errors="ignore")
        # A setting that failed on any of the others comes last.
        best[own] = others.mean(skipna=False).fillna(float("inf")).idxmin()
    return best


def _in_words(values: dict[str, object]) -> str:
    return ", ".join(f"{axis} = {naming.number(value)}" for axis, value in values.items())
