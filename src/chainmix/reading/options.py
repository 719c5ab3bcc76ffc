"""What the user has said about a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from chainmix.errors import InputError

_MISSING_IN_A_WIDE_TABLE = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL")
_ONE_COLUMN = ("id", "state", "time", "begin", "end", "sequence", "weight")


@dataclass(frozen=True)
class Options:
    id: str | None = None
    state: str | None = None
    time: str | None = None
    begin: str | None = None
    end: str | None = None
    columns: str | Sequence[str] | None = None
    sequence: str | None = None
    weight: str | None = None
    covariates: Sequence[str] | None = None
    session_gap: str | float | None = None
    leading_id: bool = False
    letters: bool = False
    split: str | None = None
    missing: Sequence[str] | None = None
    date_order: str | None = None
    time_format: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    @property
    def has_layout(self) -> bool:
        return bool(self.state or self.columns or self.sequence)

    @property
    def named_columns(self) -> dict[str, str]:
        """Each option that names one column, and that name."""
        return {
            role: str(name)
            for role in _ONE_COLUMN
            if (name := getattr(self, role)) not in (None, "")
        }

    def missing_texts(self, wide: bool) -> Sequence[str]:
        default = _MISSING_IN_A_WIDE_TABLE if wide else ()
        return default if self.missing is None else self.missing

    def check(self) -> None:
        table = self.columns or self.sequence
        conflicts = {
            "--state, --columns and --sequence are three layouts: give only one": (
                sum(map(bool, (self.state, self.columns, self.sequence))) > 1
            ),
            "--state also needs --id, the column that names each row's sequence": self.state
            and not self.id,
            "--time, --begin and --end go with --id and --state": (self.time or self.begin)
            and table,
            "spells need both --begin and --end, and no --time": (
                bool(self.begin) != bool(self.end) or (self.begin and self.time)
            ),
            "--letters and --split go with --sequence, or with one sequence a line": (
                (self.letters or self.split) and (self.state or self.columns)
            ),
            "give --letters or --split, not both": self.letters and self.split,
            "--leading-id is for lines with no header; a table takes --id": self.leading_id
            and self.named_columns,
            f"--date-order is dmy, mdy or ymd, not {self.date_order!r}": (
                self.date_order not in (None, "dmy", "mdy", "ymd")
            ),
        }
        for message, found in conflicts.items():
            if found:
                raise InputError(message)
