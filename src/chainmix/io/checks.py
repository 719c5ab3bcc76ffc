"""Signs, in the result of any layout, that a file was not read as its owner meant."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain, groupby, pairwise

import numpy as np

from chainmix.data.arrays import MISSING, Ints
from chainmix.data.options import FLAG, Options
from chainmix.data.sequences import STICKY, Layout, Sequences
from chainmix.data.spelling import folded
from chainmix.data.validation import ABSENT, FILLER, MARK
from chainmix.errors import InputError, Signs, listing, warn

Rows = list[list[str]]

# So many are looked at from each end: sequences of the file, and events of a sequence.
_SEQUENCES_SEEN, _EVENTS_SEEN = 1000, 200
# With fewer sequences than these, a pattern across them may be chance.
_FEW, _SEVERAL = 5, 8
_WIDEST_LOG, _MOST_COLUMNS = 6, 50
# Shares of the events.
_MANY_LEFTOVERS, _MOSTLY_RARE = 0.05, 0.6
_NEARLY_ALL = 0.9
_UNPAIRED = r"^\w*[\[({][^\])}]+$|^[^\[({]+[\])}]+$|^'[^']+$"
_LEFTOVER = re.compile(rf"""{_UNPAIRED}|^['"].+['"]$|\w[,;|>]\w|\t|\s[|>]\s|^[-=]*>+$|^\|$""")
_COMMENT = re.compile(r"(#+|%+|//)( .*)?|```\w*")


def review(sequences: Sequences, options: Options) -> None:
    if not (filled := [own for own in sequences.by_channel() if own.states]):
        raise InputError(
            "it holds no events. Check the file, and the options that name columns", "bad-file"
        )
    for channel in filled:
        _review_channel(channel, options)


def _review_channel(sequences: Sequences, options: Options) -> None:
    if broken := [state for state in sequences.states if "\0" in state]:
        raise InputError(
            f"{listing(broken, 1)} holds a NUL byte. Save the file again as CSV", "bad-file"
        )
    names, codes, offsets = np.array(sequences.states, object), sequences.codes, sequences.offsets
    seen = _ends(np.flatnonzero(sequences.event_counts()), _SEQUENCES_SEEN)
    coded = (codes[offsets[row] : offsets[row + 1]] for row in seen)
    rows = [names[_ends(row[row != MISSING], _EVENTS_SEEN)].tolist() for row in coded]
    signs = [_leftovers(rows), _spellings(sequences.states, options), _lone_or_rare(rows)]
    if options.state:
        signs.append(_lookalikes([str(sequences.ids[row]) for row in seen], "ids"))
    else:
        signs += [_odd_ends(rows, sequences.layout is Layout.LINES), _stray_rows(rows)]
    if not options.has_own_marks:
        signs.append(_marks(rows))
    if sequences.layout is Layout.LINES:
        signs.append(_missing_header(rows))
    for sign in chain(*signs):
        warn(*sign)


def unlike_columns(steps: Sequence[Sequence[object]] | Ints, names: list[str]) -> Signs:
    """Of a wide table, with a row of `steps` for each column."""
    values = [set(step[: 2 * _SEQUENCES_SEEN]) - {MISSING} for step in steps]
    beside = zip(names, values, [set(), *values], [*values[1:], set()], strict=False)
    alone = [name for name, own, left, right in beside if len(own) > 1 and not own & (left | right)]
    stems = {name: re.sub(r"\d+", "", name).casefold() for name in names}
    alike = len(set(stems.values())) == 1
    if alone and len(names) > 2 and not (alike and alone == names):
        # Where every column is unlike the next, the steps are those named like the first.
        odd = [name for name in alone if stems[name] != stems[names[0]]] or alone
        yield (
            "unlike-columns",
            (
                f"the values of {listing(odd)} are unlike those of the columns beside them. If "
                f"they are not steps, list the steps, as in {FLAG.columns} t1,t2,t3, which needs "
                "a header line"
            ),
        )
    numbers = [list(map(int, re.findall(r"\d{1,9}", name))) for name in names]
    if alike and numbers != sorted(numbers):
        yield (
            "step-order",
            f"the steps were read in the order {listing(names)}; {FLAG.columns} sets another",
        )


def doubled_activities(sequences: Sequences, header: list[str], options: Options) -> Signs:
    """Of an event log that may have one row for the start of each activity, and one for its end."""
    if options.where or options.begin:
        return
    rows = (sequences[row] for row in range(min(len(sequences), _SEQUENCES_SEEN)))
    even = [times % 2 == 0 for row in rows for times in Counter(row).values()]
    unread = [name for name in header if name not in sequences.channel_names]
    named = [name for name in unread if "lifecycle" in name.casefold()]
    if named or (len(even) >= _SEVERAL and np.mean(even) >= _NEARLY_ALL):
        column = named[0] if named else "lifecycle"
        sign = f"it has the column {column!r}" if named else "nearly every state comes in pairs"
        yield (
            "doubled-activities",
            (
                f"{sign}, so each activity may have a start row and a complete row, and count "
                f"twice. If so, keep one kind, as with {FLAG.where} {column}=complete"
            ),
        )


def _ends(values: Ints, most: int) -> Ints:
    return values if len(values) <= 2 * most else np.append(values[:most], values[-most:])


def _leftovers(rows: Rows) -> Signs:
    uses = Counter(chain(*rows))
    left = sorted(filter(_LEFTOVER.search, uses))
    if sum(uses[state] for state in left) > _MANY_LEFTOVERS * uses.total():
        spells = 3 * sum(bool(re.search(r"\d\)", state)) for state in left) > len(left)
        yield (
            "leftover-marks",
            f"states such as {listing(left, 3)} "
            + (
                f"look like state and duration. Write a row for each spell, and use {FLAG.begin} "
                f"and {FLAG.end}"
                if spells
                else f"hold brackets, quotes or a separator. Name the separator with "
                f"{FLAG.split}, or a "
                f"column of whole sequences with {FLAG.sequence}, which needs a header line"
            ),
        )


def _spellings(states: list[str], options: Options) -> Signs:
    for state in filter(ABSENT.fullmatch, [] if options.has_own_marks else states):
        yield (
            "missing-as-state",
            f"{state!r} was read as a state; add {FLAG.missing} {state} if it marks a missing "
            "event",
        )
    yield from _lookalikes(states, "states")


def _lookalikes(names: list[str], kind: str) -> Signs:
    plain = {name: folded(name) for name in names if len(name) > 1}
    uses = Counter(plain.values())
    if twins := [name for name in plain if uses[plain[name]] > 1]:
        pair = sorted(twins, key=plain.__getitem__)[:2]
        yield (
            f"lookalike-{kind}",
            f"{kind} that differ only in case or width are kept apart, such as {listing(pair)}",
        )


def _users(rows: Rows) -> Counter[str]:
    return Counter(chain(*map(set, rows)))


def _lone_or_rare(rows: Rows) -> Signs:
    users, events = _users(rows), list(chain(*rows))
    if len(events) == len(rows) > 1:
        yield (
            "single-events",
            f"every sequence has one event. Check {FLAG.id}, or add {FLAG.split} or {FLAG.letters}",
        )
    if len(rows) > _SEVERAL and np.mean([users[state] == 1 for state in events]) > _MOSTLY_RARE:
        yield (
            "rare-states",
            (
                "most of the states are rare, like ids or times. Choose a column whose values "
                f"repeat with {FLAG.state}, or group them with {FLAG.state_names}"
            ),
        )


def _first_apart(rows: Rows) -> bool:
    return {row[0] for row in rows}.isdisjoint(chain(*(row[1:] for row in rows)))


def _odd_ends(rows: Rows, headless: bool) -> Signs:
    """An id, a label or a count at one end of every row."""
    for end, turned in (("first", rows), ("last", [row[::-1] for row in rows])):
        outer, next_in = [row[0] for row in turned], [row[1] for row in turned if len(row) > 1]
        apart = _first_apart(turned)
        telling = len(rows) >= _SEVERAL or apart or all(map(str.isdecimal, outer))
        unique = telling and len(set(outer)) == len(rows) >= _FEW
        leading = headless and end == "first"
        label = leading and apart and len(set(outer)) > 1 and len(rows) >= _SEVERAL
        if (unique or label) and len(set(next_in)) < len(next_in):
            yield (
                "id-among-states",
                (
                    f"the {end} state is "
                    f"{'different in every row' if unique else 'unlike the rest'} "
                    f"({listing(outer, 3)}). If it is an id or a label, "
                    + (
                        f"add {FLAG.leading_id}"
                        if leading
                        else f"give it its own column, named with {FLAG.id}"
                    )
                ),
            )


def _stray_rows(rows: Rows) -> Signs:
    """Titles, totals and notes have words of their own, and stand at an end or follow a mark."""
    users = _users(rows)
    alone = [row for row in rows if all(users[state] == 1 for state in row)]
    strays = [row for row in alone if row in (rows[0], rows[-1]) or re.match(r"[#%;@!]", row[0])]
    if strays and len(alone) * _FEW <= len(rows):
        yield (
            "stray-rows",
            (
                "no other sequence shares a state with "
                f"{listing([' '.join(row) for row in strays])}. If that is a title, a total or a "
                "comment, remove it"
            ),
        )


def _marks(rows: Rows) -> Signs:
    """Padding, end marks and separators that were taken for states."""
    lasts, outer = {row[-1] for row in rows}, {row[at] for row in rows for at in (0, -1)}
    inner = set(chain(*([state for state, _ in groupby(row)][1:-1] for row in rows)))
    marks = sorted(filter(MARK.fullmatch, inner | outer))
    fillers = filter(FILLER.fullmatch, outer - inner if inner else [])
    marks += sorted(filler for filler in fillers if not _is_a_first_stage(filler, rows))
    even = len(set(map(len, rows))) == 1
    padded = even and not outer.isdisjoint(marks)
    always_ends_in_a_mark = not even and len(lasts) == 1 and lasts <= set(marks)
    if lasts == {"-2"} and "-1" in inner:
        yield (
            "end-marks",
            f"-1 and -2 look like SPMF's end marks. If so, add {FLAG.split} ' -1 ' "
            f"{FLAG.missing}=-2",
        )
    elif padded or always_ends_in_a_mark:
        yield (
            "padding",
            f"{listing(marks)} may be padding or an end mark. If so, name each with {FLAG.missing}",
        )
    elif len(marks) == 1 and marks[0] not in outer:
        yield (
            "separator-as-state",
            f"{marks[0]!r} was read as a state. Name a separator with {FLAG.split}, or a gap "
            f"{FLAG.missing}",
        )


def _is_a_first_stage(state: str, rows: Rows) -> bool:
    """Whether it only ever leads, and the other states last as it does, as in life courses."""
    if any(row[-1] == state != row[0] for row in rows):
        return False
    staying = [one == other for row in rows for one, other in pairwise(row) if one != state]
    return bool(staying) and bool(np.mean(staying) > STICKY)


def _missing_header(rows: Rows) -> Signs:
    firsts, width = [row[0] for row in rows], len(rows[0])
    if comments := list(filter(_COMMENT.fullmatch, firsts)):
        yield (
            "comment-lines",
            f"{len(comments)} line(s) start with {comments[0][0]}, like comments. Remove them",
        )
    if width == 1 or any(len(row) != width for row in rows):
        return
    grouped = len(list(groupby(firsts))) == len(set(firsts))
    owners = (grouped or _first_apart(rows)) and 1 < len(set(firsts)) <= len(rows) / 2
    if owners and width <= _WIDEST_LOG:
        yield (
            "headless-log",
            f"each row looks like one event of a log. If so, add a header line, {FLAG.id} and "
            f"{FLAG.state}",
        )
    elif len(rows) >= _SEVERAL:
        steps = list(zip(*rows, strict=True))[:_MOST_COLUMNS]
        yield from unlike_columns(steps, [f"column {at + 1}" for at in range(len(steps))])
