"""Signs, in the result of any layout, that a file was not read as its owner meant."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from chainmix.core.arrays import Ints
from chainmix.core.counts import MISSING
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, listing, warn
from chainmix.reading.header import numbered
from chainmix.reading.options import Options

LINES = "one sequence a line"
_SEQUENCES_SEEN = 2000
# The share of events whose state no other sequence has.
_MOSTLY_RARE = 0.6
_LEFTOVER = re.compile(
    r"^[\[({'][^\])}']+$|^[^\[({']+[\])}]$|\w[,;|>]\w|\t|\s[|>]\s|^[-=]*>+$|^\|$"
)
_PADDING = re.compile(r"[^\w\s]+|-9*[19]|(?i:<?pad>?|void)")


def review(sequences: Sequences, options: Options) -> None:
    if not sequences.states:
        raise InputError("it holds no events. Check the file, and the options that name columns")
    if broken := [state for state in sequences.states if "\0" in state]:
        raise InputError(
            f"{listing(broken, 1)} holds a NUL byte, so it is not text. Save it again as CSV"
        )
    ends = sequences.offsets[: _SEQUENCES_SEEN + 1]
    rows = [row for row in np.split(sequences.codes[: ends[-1]], ends[1:-1]) if len(row)]
    for sign in [
        *_in_names(sequences, options),
        *(_in_rows(rows, sequences, options) if rows else ()),
    ]:
        warn(sign)


def review_columns(steps: Ints, names: list[str], named: bool = True) -> None:
    """`steps` has a row for each column of a wide table."""
    values = [set(step[:_SEQUENCES_SEEN].tolist()) - {MISSING} for step in steps]
    alone = [
        at
        for at, own in enumerate(values)
        if len(own) > 1
        and not any(own & other for other in values[max(at - 1, 0) : at] + values[at + 1 : at + 2])
    ]
    alike = named and len({numbered(name)[0] for name in names}) == 1
    if alone and not (alike and len(alone) == len(names)) and steps.shape[1] > 2:
        # Where every column is unlike the next, the steps are those named like the first.
        odd = [
            names[at]
            for at in alone
            if alike or not named or numbered(names[at])[0] != numbered(names[0])[0]
        ]
        warn(
            f"the values of {listing(odd or names[:1])} are unlike those of the columns beside "
            "them. If they "
            "are not steps, list the steps, as in --columns t1,t2,t3; a file with no header "
            "needs one first"
        )
    counts = [number for _, number in map(numbered, names) if number is not None]
    if alike and counts != sorted(counts):
        warn(f"the steps were read in the order {listing(names)}; --columns sets another")


def _in_names(sequences: Sequences, options: Options) -> Iterator[str]:
    states = sequences.states
    uses = np.bincount(sequences.codes[: 10**6] + 1, minlength=len(states) + 1)[1:]
    left = [code for code, state in enumerate(states) if _LEFTOVER.search(state)]
    if 20 * uses[left].sum() > uses.sum():
        examples = listing([states[code] for code in left], 3)
        if sum(bool(re.search(r"\d\)", states[code])) for code in left) * 3 > len(left):
            yield (
                f"states such as {examples} look like pairs of state and duration. Write a row "
                "for each spell, and use --begin and --end"
            )
        else:
            yield (
                f"states such as {examples} hold brackets or a separator. Name the separator with "
                "--split, or a "
                "column of whole sequences with --sequence, which needs a header line"
            )
    if options.missing is None and "NA" in states:
        yield "'NA' was read as a state; add --missing NA if it marks a missing event"
    spellings: dict[str, str] = {}
    twins = [
        (twin, state)
        for state in states
        if (twin := spellings.setdefault(state.casefold(), state)) != state and len(state) > 1
    ]
    if twins:
        yield f"states that differ only in case are kept apart, such as {listing(twins[0])}"


def _in_rows(rows: list[Ints], sequences: Sequences, options: Options) -> Iterator[str]:
    names, lengths = [*sequences.states, ""], set(map(len, rows))
    firsts, events = [names[row[0]] for row in rows], np.concatenate(rows)
    lines = sequences.layout == LINES
    if lengths == {1} and len(rows) > 1:
        yield (
            "every sequence has one event. Check --id, or say how states are separated with "
            "--split or --letters"
        )
    seconds = [row[1] for row in rows if len(row) > 1]
    if (
        not options.state
        and len(set(firsts)) == len(rows) >= 5
        and len(set(seconds)) < len(seconds)
    ):
        later = {names[code] for row in rows for code in row[1:100]}
        if len(rows) >= 8 or not later.intersection(firsts) or all(map(str.isdecimal, firsts)):
            cure = (
                "add --leading-id"
                if lines
                else "give it a column of its own, and name that with --id"
            )
            yield (
                f"the first state is different in every row ({listing(firsts, 3)}). If it is an "
                f"id, {cure}"
            )
    runs = 1 + sum(first != following for first, following in pairwise(firsts))
    if (
        lines
        and len(lengths) == 1
        and 1 < max(lengths) <= 6
        and 1 < runs == len(set(firsts)) <= len(rows) / 2
    ):
        yield (
            "each row looks like one event of a log. If so, add a header line, and name its "
            "columns with --id and --state"
        )
    elif lines and len(lengths) == 1 and max(lengths) > 1 and len(rows) >= 8:
        review_columns(
            np.array(rows).T[:50],
            [f"column {at + 1}" for at in range(min(max(lengths), 50))],
            named=False,
        )
    if comments := [
        first for first in firsts if lines and re.fullmatch(r"(#+|%+|//)( .*)?", first)
    ]:
        yield (
            f"{len(comments)} line(s) start with {comments[0][0]}, like comments, and were read "
            "as sequences. Remove them"
        )
    lasts = {names[row[-1]] for row in rows}
    if lasts == {"-2"} and "-1" in names:
        yield "-1 and -2 look like SPMF's end marks. If so, add --split ' -1 ' --missing=-2"
    elif len(lengths) == 1 and options.missing is None and any(map(_PADDING.fullmatch, lasts)):
        marks = listing([name for name in names if _PADDING.fullmatch(name)])
        yield f"{marks} look like padding or gaps. If so, name each such mark with --missing"
    users = np.bincount(np.concatenate([np.unique(row) for row in rows]) + 1, minlength=len(names))[
        1:
    ]
    present = events[events != MISSING]
    if len(rows) >= 10 and np.sum(users[present] == 1) > _MOSTLY_RARE * len(present):
        yield (
            f"most of the {len(names) - 1:,} states are rare, like ids or times. Choose a column "
            "whose values repeat with --state, or group them with --state-names"
        )


def require_clusterable(sequences: Sequences, path: object) -> None:
    """Refuse what no model could be learnt from, though one could be applied to it."""
    events, states = np.count_nonzero(sequences.codes != MISSING), len(sequences.states)
    if sequences.event_counts().max() < 2:
        raise InputError(
            f"{path}: no sequence has two events; the states read are "
            f"{listing(sequences.states, 3)}. Check the --id column, or say how states are "
            "separated with --split or --letters"
        )
    if events == states >= 5 or states > 0.9 * events >= 45:
        raise InputError(
            f"{path}: {events:,} events hold {states:,} different states, such as "
            f"{listing(sequences.states, 3)}. These are unique values, like ids or times: "
            "choose a column whose values repeat"
        )
