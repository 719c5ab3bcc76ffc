"""Read the files that a command was given, whole or in batches, and say what they held."""

from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from chainmix.cli import say
from chainmix.core.sequences import Sequences
from chainmix.errors import InputError, warn
from chainmix.options import FIELDS
from chainmix.passes.budget import Budget
from chainmix.passes.fitting import sample_of
from chainmix.passes.log import Log, NotInPasses, spilt_log
from chainmix.passes.spill import Spill, spilling
from chainmix.reading import limits, read_sequences
from chainmix.reading.reader import options_of
from chainmix.reading.sources import files_of, name_of
from chainmix.report.description import describe, preview

_LARGE_FILE = 5_000_000
# Any of these says that new files are laid out differently, so none of the fit's layout applies.
_NEW_LAYOUT = {"state", "columns", "sequence", "letters", "split", "leading_id"}
_LAYOUT = _NEW_LAYOUT | {"id", "time", "action", "where", "ties", "begin", "end", "session_gap"}


@dataclass(frozen=True)
class Data:
    """In passes, `sequences` is only a sample of the `log`."""

    sequences: Sequences
    log: Log | None = None
    spill: Spill | None = None

    def batches(self, stage: str) -> Iterable[Sequences]:
        return self.log.batches(stage) if self.log else [self.sequences]


class Inputs:
    """Working files last as long as the `stack` that it is given."""

    def __init__(self, arguments: Namespace, stack: ExitStack, against_passes: str = "") -> None:
        self.files = files_of(arguments.files)
        self.given = {name: value for name in FIELDS if (value := getattr(arguments, name))}
        self._memory, self._stack, self._against_passes = arguments.memory, stack, against_passes

    def read(self) -> Data:
        return self._shown(self._read(self.given))

    def read_like(self, fitted: dict[str, Any]) -> Data:
        """With the options of an earlier fit, unless others are given or those do not suit."""
        general = {name: value for name, value in fitted.items() if name not in _LAYOUT}
        if self.given.keys() & _NEW_LAYOUT:
            # An event log of other columns is still cut into the same sessions.
            kept = {"session_gap"} & fitted.keys() if "time" in self.given else set()
            return self._shown(
                self._read(general | {name: fitted[name] for name in kept} | self.given)
            )
        try:
            return self._shown(self._read(fitted | self.given))
        except InputError as error:
            problem = InputError(
                f"{error}\n(It was read with the options that the model was fitted with.)"
            )
        if general == fitted:
            raise problem
        try:
            data = self._read(general | self.given)
        except InputError:
            raise problem from None
        layout = data.sequences.layout
        warn(
            f"{name_of(self.files)} is not laid out as the fitted file was, so it was read as "
            + layout
        )
        return self._shown(data)

    def _read(self, options: dict[str, Any]) -> Data:
        size = sum(file.stat().st_size for file in self.files if file.is_file())
        if size > _LARGE_FILE:
            say(f"Reading {self.name} ({size / 1e6:,.0f} MB)", error=True)
        budget = Budget(self._memory) if self._memory else Budget()
        with limits.in_batches():
            fits = not self._memory or budget.holds(self.files)
        why = f"{name_of(self.files)}: it does not fit in --memory"
        if fits:
            try:
                sequences = read_sequences(self.files, **options)
            except limits.TooLarge as error:
                why = str(error).partition(". Use a sample")[0]
            else:
                pa.default_memory_pool().release_unused()
                return Data(sequences)
        try:
            if self._against_passes:
                raise NotInPasses(f"{self._against_passes} cannot work in passes")
            spill = self._stack.enter_context(spilling(budget))
            log = spilt_log(self.files, options_of(options), spill)
        except NotInPasses as error:
            cure = "Use a sample of it" + ("" if fits else ", or raise --memory")
            raise InputError(f"{why}, and {error}. {cure}") from None
        return Data(sample_of(log, budget.events_in_the_sample), log, spill)

    @property
    def name(self) -> str:
        return name_of([Path(file.name) for file in self.files])

    def _shown(self, data: Data) -> Data:
        if data.log:
            whole = f"{data.log.n_sequences:,} sequences and {data.log.n_events:,} events"
            say(f"Read {self.name} in passes: {whole}. A sample is {describe(data.sequences)}")
        else:
            say(f"Read {self.name} as {describe(data.sequences)}")
        for line in preview(data.sequences):
            say("  " + line.replace("\n", "\\n"))
        return data
