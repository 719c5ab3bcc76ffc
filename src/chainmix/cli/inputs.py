"""Read the files that a command was given, whole or in batches, and say what they held."""

from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from chainmix.cli import say
from chainmix.data import limits
from chainmix.data.alignment import align_known_labels
from chainmix.data.description import describe, preview
from chainmix.data.options import FIELDS
from chainmix.data.sequences import Layout, Sequences
from chainmix.errors import InputError, warn
from chainmix.io.batches import (
    Log,
    NotInPasses,
    each_warning_once,
    sample_of,
    spill_log,
    with_the_known,
)
from chainmix.io.folders import files_of, name_of
from chainmix.io.names import read_known
from chainmix.io.reader import options_of, read_files
from chainmix.io.sources import naming
from chainmix.io.spill import Budget, Spill, spilling
from chainmix.model.model import Model

_LARGE_FILE = 5_000_000
# For each layout: the options that say that a file has it, and the others that it takes.
_LAYOUTS = [
    ({"state"}, {"time", "action", "ties", "begin", "end", "id"}),
    ({"columns"}, {"id"}),
    ({"sequence"}, {"letters", "split", "id"}),
    ({"letters", "split", "leading_id"}, set()),
]
_OF_LAYOUTS = {name for telling, others in _LAYOUTS for name in telling | others}
# Each of these takes the place of the others.
_RIVALS = [({"time"}, {"begin", "end"}), ({"letters"}, {"split"})]


@dataclass(frozen=True)
class Data:
    """In passes, `sequences` is only a sample of the `log`."""

    sequences: Sequences
    log: Log | None = None
    spill: Spill | None = None
    known: dict[Any, Any] = field(default_factory=dict)  # names, by id

    @property
    def file_digests(self) -> dict[str, str]:
        return (self.log or self.sequences.origin).file_digests

    def batches(self, stage: str) -> Iterable[Sequences]:
        return self.log.batches(stage) if self.log else [self.sequences]


class Inputs:
    """Working files last as long as the `stack` that it is given."""

    def __init__(self, arguments: Namespace, stack: ExitStack, against_passes: str = "") -> None:
        self.files = files_of(arguments.files, without=arguments.out)
        named = {name: getattr(arguments, name) for name in FIELDS}
        self.given = {name: value for name, value in named.items() if value}
        # An empty value, as in --where '', takes back an option of the fit.
        self._withdrawn = {name for name, value in named.items() if value in ("", [""])}
        self._memory, self._stack, self._against_passes = arguments.memory, stack, against_passes
        known = getattr(arguments, "known", [])
        self._known_files = files_of(known) if known else []
        self.everything = [
            *self.files,
            *self._known_files,
            *map(Path, filter(None, [arguments.state_names])),
        ]

    def read(self) -> Data:
        return self._shown(self._read(self.given))

    def read_like(self, fitted: dict[str, Any]) -> Data:
        """With the options of an earlier fit. Those that were given change only what they name."""
        kept = _without_rivals(fitted, self.given)
        kept = {name: value for name, value in kept.items() if name not in self._withdrawn}
        # The model would drop its states again, unless the sequences say that they were kept.
        kept |= dict.fromkeys(self._withdrawn & {"drop_states"}, "")
        try:
            return self._shown(self._read(kept | self.given))
        except InputError as error:
            if error.kind != "no-column":
                raise
            problem = InputError(
                f"{error}\n(It was read with the options that the model was fitted with. Name "
                "another column, or take an option back with an empty value, as in --where '')",
                error.kind,
            )
        # A file of another layout may need no options, but none that chooses rows is dropped.
        general = {name: value for name, value in kept.items() if name not in _OF_LAYOUTS}
        try:
            data = self._read(general | self.given)
        except InputError:
            raise problem from None
        layout = data.sequences.layout
        if "time" in kept and layout is Layout.LOG_IN_FILE_ORDER:
            raise problem
        warn(
            "other-layout",
            f"{self.name} is not laid out as the fitted file was, so it was read as {layout}",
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
                sequences = read_files(self.files, options_of(options))
            except limits.TooLarge as error:
                why = f"{name_of(self.files)}: {error.excess}"
            else:
                pa.default_memory_pool().release_unused()
                return Data(sequences)
        try:
            if self._against_passes:
                raise NotInPasses(f"{self._against_passes} cannot work in passes")
            spill = self._stack.enter_context(spilling(budget))
            log = spill_log(self.files, options_of(options), spill)
        except NotInPasses as error:
            cure = "Use a sample of it" + ("" if fits else ", or raise --memory")
            raise InputError(f"{why}, and {error}. {cure}", "too-large") from None
        return Data(sample_of(log, budget.events_in_the_sample), log, spill)

    @property
    def name(self) -> str:
        return name_of([Path(file.name) for file in self.files])

    def _shown(self, data: Data) -> Data:
        """With any known labels, once a summary has been printed."""
        if data.log:
            self._stack.enter_context(each_warning_once())
            whole = f"{data.log.n_sequences:,} sequences and {data.log.n_events:,} events"
            say(f"Read {self.name} in passes: {whole}. A sample is {describe(data.sequences)}")
        else:
            say(f"Read {self.name} as {describe(data.sequences)}")
        for line in preview(data.sequences):
            say("  " + line.replace("\n", "\\n"))
        if not self._known_files:
            return data
        known = read_known(self._known_files)
        sequences = with_the_known(data.log, data.sequences, known) if data.log else data.sequences
        with naming(name_of(self._known_files)):
            names = align_known_labels(known, sequences) or []
        pairs = zip(sequences.ids, names, strict=False)
        by_id = {key: name for key, name in pairs if name is not None}
        return replace(data, sequences=sequences, known=by_id)


def _without_rivals(fitted: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The fit's options, less those that cannot stand beside the given ones."""
    dropped = set()
    for one, other in _RIVALS:
        dropped |= (other if one & given.keys() else set()) | (
            one if other & given.keys() else set()
        )
    # Only a column of sequences, and lines, are split into states.
    splits_a_column = "sequence" in fitted and "leading_id" not in given
    told = given.keys() - ({"letters", "split"} if splits_a_column else set())
    for telling, others in _LAYOUTS:
        if telling & told:
            dropped |= _OF_LAYOUTS - telling - others
            break
    return {name: value for name, value in fitted.items() if name not in dropped}


def reading_to_place(model: Model) -> dict[str, Any]:
    """Weights change no sequence's cluster, so a new file need not have them."""
    return {name: value for name, value in model.history.reading.items() if name != "weight"}
