"""How far a change of setting moves each curve."""

from dataclasses import dataclass

import pandas as pd

from chainmix.replication.experiments import naming
from chainmix.replication.verdicts.agreement import CURVE_AXES, curve_name
from chainmix.replication.verdicts.evidence import MATERIAL, Estimate, NotRun, Results, estimate


@dataclass(frozen=True)
class Effect:
    curve: str
    change: Estimate

    @property
    def in_words(self) -> str:
        name, comma, setting = self.curve.partition(",")
        return naming.usual_label(name) + comma + setting

    @property
    def matters(self) -> bool:
        change = self.change
        return abs(change.mean) >= MATERIAL and (change.low > 0 or change.high < 0)


def effects(before: pd.DataFrame, after: pd.DataFrame) -> list[Effect]:
    """The change in mean error of each curve that both tables of repeats hold, largest first."""
    results = Results({"before": before, "after": after})
    # The rounds between the first and the tenth would only repeat those two.
    before = before[~before["method"].str.fullmatch("em[2-9]")]
    found = []
    for _, row in (
        before[[axis for axis in CURVE_AXES if axis in before]].drop_duplicates().iterrows()
    ):
        where = row.dropna().to_dict()
        try:
            change = results.curve("after", **where) - results.curve("before", **where)
            found.append(Effect(curve_name(row), estimate(change)))
        except NotRun:
            continue
    return sorted(found, key=lambda effect: -abs(effect.change.mean))
