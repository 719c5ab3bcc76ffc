"""Find the header among a file's first rows, and the columns that the options name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from difflib import get_close_matches

from chainmix.data.limits import MOST_CHANNELS
from chainmix.data.options import FLAG, MAY_SPAN_COLUMNS, Options, flag
from chainmix.data.spelling import folded
from chainmix.errors import InputError, listing, warn
from chainmix.io.sheets import Sheet


def locate(sheets: list[Sheet], options: Options, partitions: Iterable[str]) -> tuple[Sheet, int]:
    """The first row, in any view of the file, that holds every column asked for."""
    found = []
    for sheet in sheets:
        for number, cells in sheet.preview.items():
            with suppress(InputError):
                positions(with_partitions(cells, partitions), options)
                found.append((sheet, number))
                break
    if not found:
        sheet = likeliest(sheets)
        return sheet, likely_header(sheet)
    if len(found) > 1 and found[0][0].title:
        warn("chosen-sheet", f"read the sheet {found[0][0].title!r}; {FLAG.sheet} chooses another")
        return found[0]
    # A title may hold the same words, so spaces come last. `min` keeps the first on a tie.
    return min(found, key=lambda pair: (pair[0].separator == " ", pair[1]))


def likeliest(sheets: list[Sheet]) -> Sheet:
    """The first worksheet with anything in it, or the separator that splits most rows."""
    filled = [sheet for sheet in sheets if sheet.preview]
    if not filled:
        raise InputError("it is empty. Check that the export finished", "bad-file")
    if filled[0].title:
        return max(filled, key=lambda sheet: len(sheet.preview) > 1)
    best = max(filled, key=lambda sheet: (sheet.separator != " ") * split_share(sheet))
    return best if split_share(best) >= 0.5 else filled[-1]


def split_share(sheet: Sheet) -> float:
    return sum(len(cells) > 1 for cells in sheet.preview.values()) / len(sheet.preview)


def likely_header(sheet: Sheet) -> int:
    """The first row about as wide as most; a title is narrower."""
    usual = Counter(map(len, sheet.preview.values())).most_common(1)[0][0]
    return next(number for number, cells in sheet.preview.items() if len(cells) >= usual)


def with_partitions(names: list[str], partitions: Iterable[str]) -> list[str]:
    """A file's own columns, and then those that only the names of its folders give."""
    own = set(map(plain_name, names))
    return names + [name for name in partitions if plain_name(name) not in own]


def positions(names: list[str], options: Options) -> dict[str, list[int]]:
    """The columns of each option that names any."""
    found = {role: _positions(names, given, role) for role, given in options.named_columns.items()}
    if options.columns:
        found["columns"] = _spans(names, options.named_ranges) or _span(names, options.columns)
    for role in found.keys() & {"state", "sequence"}:
        if len(set(found[role])) < len(found[role]):
            raise InputError(
                f"{flag(role)} names one column twice. Give each channel its own", "bad-option"
            )
    channels = options.named_ranges, found.get("state", ()), found.get("sequence", ())
    if (n_channels := max(map(len, channels))) > MOST_CHANNELS:
        raise InputError(
            f"there are {n_channels:,} channels, above the limit of {MOST_CHANNELS}. Name fewer; "
            f"for a table with a column for each step, use {FLAG.columns}",
            "too-large",
        )
    roles: dict[int, str] = {}
    for role, columns in found.items():
        for column in columns:
            if roles.setdefault(column, role) != role:
                raise InputError(
                    f"the column {names[column]!r} is both {flag(roles[column])} and {flag(role)}. "
                    f"Give each its own; the columns are {listing(names, 30)}",
                    "conflicting-options",
                )
    if options.covariates:
        found["covariates"] = [_position(names, name, "covariates") for name in options.covariates]
    if options.where:
        found["where"] = [_position(names, options.where.partition("=")[0].strip(), "where")]
    return found


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", folded(name)).strip(" #\ufeff")


def numbered(name: str) -> tuple[str, int | None]:
    """A name's stem and its closing number, as in t12."""
    match = re.fullmatch(r"(\D*)(\d{1,9})", name)
    return (match[1].casefold(), int(match[2])) if match else (f"={name}", None)


def _positions(names: list[str], given: str | list[str], role: str) -> list[int]:
    """A column whose own name has a comma wins over a list."""
    if isinstance(given, str):
        is_one = role not in MAY_SPAN_COLUMNS or plain_name(given) in map(plain_name, names)
        given = [given] if is_one else [name.strip() for name in given.split(",")]
    elif role not in MAY_SPAN_COLUMNS and len(given) > 1:
        raise InputError(f"{flag(role)} takes one column, not {listing(given)}", "bad-option")
    return [_position(names, name, role) for name in given]


def _position(names: list[str], name: str, role: str) -> int:
    matches = [index for index, each in enumerate(names) if each == name]
    wanted = plain_name(name)
    matches = matches or [index for index, each in enumerate(names) if plain_name(each) == wanted]
    if len(matches) > 1:
        raise InputError(
            f"{len(matches)} columns are called {name!r}. Rename all but one", "ambiguous"
        )
    if not matches:
        close = get_close_matches(name, names[:200], n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(
            f"there is no column {name!r} for {flag(role)}.{hint} The columns are "
            f"{listing(names, 30)}",
            "no-column",
        )
    return matches[0]


def _spans(names: list[str], ranges: dict[str, str]) -> list[int]:
    """The columns of each channel of a wide table, one channel after another."""
    spans = {channel: _span(names, span) for channel, span in ranges.items()}
    if _overlap(spans):
        # In work1, home1, work2 and so on, a range means the columns that are named like its first.
        stems = [re.sub(r"\d+", "", plain_name(name)) for name in names]
        spans = {
            channel: [column for column in span if stems[column] == stems[span[0]]]
            for channel, span in spans.items()
        }
    if shared := _overlap(spans):
        raise InputError(
            f"the ranges of two channels both hold {names[shared[0]]!r}. Check {FLAG.columns}, or "
            "put each channel's columns side by side",
            "bad-option",
        )
    if len(set(map(len, spans.values()))) > 1:
        widths = ", ".join(f"{channel!r} has {len(span):,}" for channel, span in spans.items())
        raise InputError(
            f"each channel needs as many columns, but {widths}. Check {FLAG.columns}", "bad-option"
        )
    return [column for span in spans.values() for column in span]


def _overlap(spans: dict[str, list[int]]) -> list[int]:
    uses = Counter(column for span in spans.values() for column in span)
    return [column for column, times in uses.items() if times > 1]


def _span(names: list[str], given: str | Sequence[str]) -> list[int]:
    """A list, or a range. A name may itself hold colons, as 08:00 does, so every colon is tried."""
    if not isinstance(given, str) or ":" not in given:
        listed = given.split(",") if isinstance(given, str) else given
        if len(listed) < 2:
            raise InputError(
                f"{FLAG.columns} takes a range, as in t1:t5, or a list, as in t1,t2,t3",
                "bad-option",
            )
        return [_position(names, str(name), "columns") for name in listed]
    failures = []
    for colon in re.finditer(":", given):
        try:
            first = _position(names, given[: colon.start()], "columns")
            last = _position(names, given[colon.end() :], "columns")
        except InputError as error:
            failures.append(error)
        else:
            return list(range(first, last + 1) if first <= last else range(first, last - 1, -1))
    if "," in given:
        raise InputError(
            f"{given!r} is no range of columns. Name the range of each channel, as in "
            f"{FLAG.columns} work=w1:w9,home=h1:h9",
            "no-column",
        )
    raise failures[len(failures) // 2]
