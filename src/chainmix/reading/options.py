"""What the user has said about a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from chainmix.errors import InputError

_MISSING_IN_A_WIDE_TABLE = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL")


@dataclass(frozen=True)
class Options:
    id: str | None = None
    state: str | None = None
    time: str | None = None
    columns: str | None = None
    sequence: str | None = None
    weight: str | None = None
    letters: bool = False
    split: str | None = None
    missing: Sequence[str] | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    @property
    def has_layout(self) -> bool:
        return bool(self.state or self.columns or self.sequence)

    @property
    def named_columns(self) -> dict[str, str]:
        """Each option that names one column, and that name."""
        roles = ("id", "state", "time", "sequence", "weight")
        return {role: getattr(self, role) for role in roles if getattr(self, role)}

    def missing_texts(self, wide: bool) -> Sequence[str]:
        if self.missing is not None:
            return self.missing
        return _MISSING_IN_A_WIDE_TABLE if wide else ()

    def check(self) -> None:
        if sum(map(bool, (self.state, self.columns, self.sequence))) > 1:
            raise InputError("--state, --columns and --sequence are three layouts: give only one")
        if self.state and not self.id:
            raise InputError("--state also needs --id, the column that names each row's sequence")
        if self.time and (self.columns or self.sequence):
            raise InputError("--time orders an event log, so it goes with --id and --state")
        if (self.letters or self.split) and (self.state or self.columns):
            raise InputError(
                "--letters and --split go with --sequence, or with one sequence a line"
            )
        if self.letters and self.split:
            raise InputError("give --letters or --split, not both")
        if self.columns and ":" not in self.columns:
            raise InputError("--columns takes the first and the last column, as in t1:t5")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"--date-order is dmy, mdy or ymd, not {self.date_order!r}")
