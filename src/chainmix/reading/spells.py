"""Spell out rows of (begin, end, state) as one event a period."""

import numpy as np

from chainmix.core.arrays import Ints
from chainmix.core.counts import MISSING
from chainmix.core.sequences import offsets_of
from chainmix.errors import InputError, warn
from chainmix.reading import numbers
from chainmix.reading.limits import require_within
from chainmix.reading.table import Table


def spelt_out(table: Table, owners: Ints, codes: Ints) -> tuple[Ints, Ints, list[str] | None]:
    """Codes, offsets, and the periods if all sequences begin in the same one.

    Both ends of a spell count, and periods between spells are gaps.
    """
    begin, end = _periods(table, "begin"), _periods(table, "end")
    order = np.lexsort((end, begin, owners))
    begin, end, owners = begin[order], end[order], owners[order]
    follows = np.diff(owners, prepend=-1) == 0
    if follows.any() and np.all((begin == np.roll(end, 1))[follows]) and np.all(end > begin):
        warn(
            "each spell ends where the next begins, so --end was read as the first period after it"
        )
        end = end - 1
    lengths, gaps = end - begin + 1, np.where(follows, begin - np.roll(end, 1) - 1, 0)
    for wrong, problem in (
        (lengths < 1, "ends before it begins"),
        (gaps < 0, "overlaps the one before"),
    ):
        if wrong.any():
            raise InputError(
                f"the spell on {table.place(order[wrong.argmax()])} {problem}. Correct its periods"
            )
    require_within("events", lengths.sum() + gaps.sum())
    states = np.column_stack([np.full(len(order), MISSING), codes[order]]).astype(np.int32)
    events = np.repeat(states.ravel(), np.column_stack([gaps, lengths]).astype(int).ravel())
    totals, firsts = np.bincount(owners, gaps + lengths).astype(int), begin[~follows].astype(int)
    periods = None if np.ptp(firsts) else list(map(str, firsts[0] + np.arange(totals.max())))
    return events, offsets_of(totals), periods


def _periods(table: Table, role: str) -> np.ndarray:
    readings = numbers.readings(table[role], table.separator)
    if len(readings) == 1 and not np.any(readings[0] % 1):
        return readings[0].astype(float)
    at = int(np.argmax(readings[0] % 1 != 0)) if readings else numbers.first_unreadable(table[role])
    raise table.refusal(
        role, at, "is not a whole number. Count a spell's periods, such as months, from any origin"
    )
