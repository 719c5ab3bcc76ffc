"""What a user may say about a file. The flags, the config and model.json all derive from this."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from chainmix.data.spelling import MISSING_MARKS, folded
from chainmix.errors import InputError

_ROLES = ("id", "state", "time", "begin", "end", "sequence", "weight", "action")
MAY_SPAN_COLUMNS = ("id", "time", "state", "sequence")
NAMING_COLUMNS = (*_ROLES, "columns", "covariates", "where")

Names = str | list[str] | None


def _option(metavar: str, help: str, **for_argparse: Any) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": help, **for_argparse})


def _switch(help: str) -> Any:
    return field(default=False, metadata={"action": "store_true", "help": help})


@dataclass(frozen=True)
class Options:
    id: Names = _option("COLUMN", "the column that names each sequence, or several: A,B")
    state: Names = _option("COLUMN", "an event log: the column of states; or several channels: A,B")
    time: Names = _option("COLUMN", "orders an event log; or several: A,B (default: file order)")
    action: str | None = _option("COLUMN", "an event log: the action taken in each state")
    where: str | None = _option("COLUMN=VALUE", "keep only the rows with this value")
    session_gap: str | float | None = _option(
        "LENGTH", "cut an event log at longer pauses, as in 30min"
    )
    ties: Literal["file", "reversed"] | None = _option(
        "{file,reversed}", "the order of events with one time (default: as the log runs)"
    )
    begin: str | None = _option("COLUMN", "spells: the first period of each")
    end: str | None = _option("COLUMN", "spells: the last period of each")
    columns: Names = _option(
        "FIRST:LAST", "a wide table: its columns of states, or A,B,C; or channels: X=A:C,Y=D:F"
    )
    sequence: Names = _option("COLUMN", "a column that holds whole sequences; or channels: A,B")
    letters: bool = _switch("each letter is a state, as in FASTA")
    leading_id: bool = _switch("the first word of each line is its id")
    split: str | None = _option("TEXT", "what separates states (default: >, commas or spaces)")
    weight: str | None = _option("COLUMN", "the column of case weights")
    covariates: list[str] | None = _option("A,B", "columns that the clusters' shares depend on")
    drop_incomplete: bool = _switch("leave out sequences with a missing covariate")
    state_names: dict[str, str] | None = _option("FILE", "a code and its name on each line")
    drop_states: Names = _option("A,B", "leave out these states, and join their neighbours")
    collapse: bool = _switch("make each run of one state a single event")
    missing: list[str] | None = _option(
        "TEXT",
        "marks a missing event, or one channel's as in work=9; may be repeated (default: NA and "
        "its kin, in a wide table)",
        action="append",
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = _option(
        "{dmy,mdy,ymd}", "settles dates such as 01/02/2024"
    )
    time_format: str | None = _option("FORMAT", "how times are written, as in '%d/%m/%Y %H:%M'")
    encoding: str | None = _option("NAME", "the text's encoding (default: detected)")
    sheet: str | None = _option("NAME", "the worksheet of an xlsx file")
    # Only `compare` sets this, since it counts the sequences that are in two groups.
    covariates_may_vary: bool = False

    @property
    def given(self) -> dict[str, Any]:
        """As keywords of `read_sequences`."""
        return {name: value for name, value in vars(self).items() if value not in (None, False)}

    @property
    def has_layout(self) -> bool:
        return bool(self.state or self.columns or self.sequence)

    @property
    def named_columns(self) -> dict[str, str | list[str]]:
        """Each option that gives a role to a column, or to a few, and their names."""
        named = {role: getattr(self, role) for role in _ROLES}
        return {
            role: name if isinstance(name, list) else str(name)
            for role, name in named.items()
            if name not in (None, "", [])
        }

    @property
    def named_ranges(self) -> dict[str, str]:
        """For a wide table of several channels, each one's range of columns; or else empty."""
        given = self.columns or []
        parts = [
            each.partition("=") for each in (given.split(",") if isinstance(given, str) else given)
        ]
        if not all(":" in span for _, _, span in parts):
            return {}
        ranges = {name.strip(): span.strip() for name, _, span in parts}
        if len(ranges) < len(parts):
            raise InputError(
                f"{FLAG.columns} gives two ranges one name. Give each its own", "bad-option"
            )
        return ranges

    @property
    def has_own_marks(self) -> bool:
        """Whether the user's marks for missing take the place of ours, as one channel's do not."""
        return self.missing is not None and not (
            self.missing and all(map(self._channel_of, self.missing))
        )

    def missing_texts(self, wide: bool, channel: str = "") -> Sequence[str]:
        """Those for every channel, and any that are written CHANNEL=TEXT for this one."""
        given = [(self._channel_of(mark), mark) for mark in self.missing or ()]
        default = MISSING_MARKS["state in a wide table"] if wide and not self.has_own_marks else ()
        own = [mark.partition("=")[2] for name, mark in given if name and name == folded(channel)]
        return [*default, *(mark for name, mark in given if not name), *own]

    def _channel_of(self, mark: str) -> str:
        """Empty if the mark is for every channel."""
        columns = self.state or self.sequence or list(self.named_ranges)
        channels = columns.split(",") if isinstance(columns, str) else columns
        name, equals, _ = folded(mark).partition("=")
        return name if equals and name in (folded(each).strip() for each in channels) else ""

    def check(self) -> None:
        """Refuse options that contradict one another."""
        table, log = self.columns or self.sequence, f"{FLAG.id} and {FLAG.state}"
        layouts = f"{FLAG.state}, {FLAG.columns} and {FLAG.sequence}"
        splitting, spells = f"{FLAG.letters} and {FLAG.split}", f"{FLAG.begin} and {FLAG.end}"
        conflicts = [
            (
                sum(map(bool, (self.state, self.columns, self.sequence))) > 1,
                f"{layouts} are three layouts: give only one",
            ),
            (
                self.state and not self.id,
                f"{FLAG.state} also needs {FLAG.id}, the column that names each row's sequence",
            ),
            ((self.time or self.begin) and table, f"{FLAG.time}, {spells} go with {log}"),
            (
                self.action and (table or self.begin),
                f"{FLAG.action} is for an event log with a row for each event",
            ),
            (
                bool(self.begin) != bool(self.end) or (self.begin and self.time),
                f"spells need both {spells}, and no {FLAG.time}",
            ),
            (
                (self.letters or self.split) and (self.state or self.columns),
                f"{splitting} go with {FLAG.sequence}, or with one sequence a line",
            ),
            (self.letters and self.split, f"give {FLAG.letters} or {FLAG.split}, not both"),
            (
                self.leading_id and (self.named_columns or self.where),
                f"{FLAG.leading_id} is for lines with no header; a table takes {FLAG.id}",
            ),
            (
                self.where and "=" not in self.where,
                f"{FLAG.where} takes a column and a value, as in lifecycle=complete",
            ),
            (
                self.date_order not in (None, "dmy", "mdy", "ymd"),
                f"{FLAG.date_order} is dmy, mdy or ymd, not {self.date_order!r}",
            ),
            (
                self.ties not in (None, "file", "reversed"),
                f"{FLAG.ties} is file or reversed, not {self.ties!r}",
            ),
        ]
        for found, message in conflicts:
            if found:
                raise InputError(message, "conflicting-options")


FIELDS = {each.name: each for each in fields(Options) if each.metadata}


_as_keywords = ContextVar("as_keywords", default=False)


def flag(name: str) -> str:
    """An option as the user would write it: a flag, or a keyword while a data frame is read."""
    return f"{name}=" if _as_keywords.get() else "--" + name.replace("_", "-")


class _Flags:
    def __getattr__(self, name: str) -> str:
        return flag(name)


# In a message, FLAG.date_order is short for flag("date_order").
FLAG = _Flags()


@contextmanager
def named_as_keywords() -> Iterator[None]:
    token = _as_keywords.set(True)
    try:
        yield
    finally:
        _as_keywords.reset(token)
