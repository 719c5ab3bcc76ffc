"""Read an event log as batches of whole sequences, by the reader that small files get."""

import pickle
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from tqdm import tqdm

from chainmix.data import limits
from chainmix.data.options import Options
from chainmix.data.sequences import Sequences
from chainmix.data.spelling import plain_value
from chainmix.data.transforms import concatenate
from chainmix.errors import DataWarning
from chainmix.io import folders, layouts, reader, sources
from chainmix.io.logs import Blanks, report_blanks, without_blanks
from chainmix.io.spill import Pile, Spill
from chainmix.io.table import Table

# Ids are sorted into this many buckets by a hash, which is all that keeps a sequence together.
_BUCKETS = 2**20
_NAMED = ("state", "action")


@dataclass(frozen=True)
class Log:
    """Each batch is a fair sample of the sequences, whatever the order of the rows."""

    files: list[Path]
    n_sequences: int
    n_events: int
    longest: int
    has_fractional_weights: bool
    mean_weight: float | None  # of the sequences that have an event and a weight above 0
    file_digests: dict[str, str]

    def batches(self, stage: str) -> Iterator[Sequences]:
        with _progress(stage, self.n_events) as bar:
            for file in self.files:
                yield (batch := pickle.loads(file.read_bytes()))
                bar.update(len(batch.codes))


class NotInPasses(Exception):
    """Says what cannot be done in passes, for the caller to say why they were needed."""


def spill_log(files: list[Path], given: Options, spill: Spill) -> Log:
    with limits.in_batches(), each_warning_once():
        options = reader.understand(files, given)
        if not isinstance(options, Options) or not options.state or options.begin:
            raise NotInPasses("only an event log, with --id and --state, can be read in passes")
        pile, last = _piled(files, options, spill)
        stored: list[Path] = []
        n_sequences, n_events, longest, fractional = 0, 0, 0, False
        n_weighted, total_weight = 0, 0.0
        with _progress("Sorting") as bar:
            for rows in _whole_buckets(pile, spill.budget.events_a_batch):
                with sources.naming(folders.name_of(files)):
                    batch = layouts.from_table(_as_table(rows, last), options)
                    batch = reader.finish_reading(batch, given, review=not stored)
                stored.append(spill.new_file())
                stored[-1].write_bytes(pickle.dumps(batch))
                n_sequences, n_events = n_sequences + len(batch), n_events + len(batch.codes)
                longest = max(longest, int(batch.lengths.max()))
                if batch.weights is not None:
                    weights = batch.weights[(batch.weights > 0) & (batch.event_counts() > 0)]
                    n_weighted, total_weight = (
                        n_weighted + len(weights),
                        total_weight + weights.sum(),
                    )
                    fractional |= bool(np.any(weights % 1))
                bar.update(len(rows))
    mean_weight = float(total_weight / n_weighted) if n_weighted else None
    digests = folders.digests_of(files, given)
    return Log(stored, n_sequences, n_events, longest, fractional, mean_weight, digests)


def _piled(files: list[Path], options: Options, spill: Spill) -> tuple[Pile, Table]:
    """Every row; and the last batch, with the vocabulary of all."""
    pile, texts = Pile(spill), dict[tuple[str, int], pa.Array]()
    blanks: Blanks = {}
    n_kept = 0
    with _progress("Reading") as bar:
        for table in sources.batches_of(files, options):
            table, own = without_blanks(table, options)
            n_kept += len(table.rows)
            for name, (count, first) in own.items():
                before, first = blanks.get(name, (0, first))
                blanks[name] = before + count, first
            with sources.naming(folders.name_of(files)):
                _add_texts(table, texts)
            cells = {
                f"{role} {at}": column
                for role, group in table.columns.items()
                for at, column in enumerate(group.columns)
            }
            # One column of ids is stored once, in the form that keeps a sequence together.
            key = "id 0" if table.columns["id"].num_columns == 1 else "ids"
            pile.add(pa.table(cells | {key: table["id"], "row": table.rows}))
            bar.update(len(table.rows))
    with sources.naming(folders.name_of(files)):
        report_blanks(blanks, n_kept)
    return pile, replace(table, vocabulary=texts)


def _add_texts(table: Table, texts: dict[tuple[str, int], pa.Array]) -> None:
    for role in table.columns.keys() & _NAMED:
        for place, column in enumerate(table.columns[role].columns):
            earlier = texts.get((role, place), pa.array([], pa.string()))
            texts[role, place] = pc.unique(pa.chunked_array([earlier, *column.chunks]))
            limits.require_within("states", len(texts[role, place]))


def _whole_buckets(pile: Pile, size: int) -> Iterator[pa.Table]:
    """About `size` rows at a time, with all the rows of each id."""
    key = "ids" if "ids" in pile.names else '"id 0"'
    waiting: list[pa.RecordBatch] = []
    for rows in pile.sorted("bucket", also=f"(hash({key}) % {_BUCKETS})::INTEGER AS bucket"):
        waiting.append(rows)
        while sum(map(len, waiting)) > size:
            table = pa.Table.from_batches(waiting)
            buckets = table["bucket"].to_numpy()
            end = buckets.searchsorted(buckets[size - 1], "right")
            if end == len(table):
                break
            yield table[:end]
            waiting = table[end:].to_batches()
    yield pa.Table.from_batches(waiting)


def _as_table(rows: pa.Table, like: Table) -> Table:
    rows = rows.combine_chunks().take(np.argsort(rows["row"].to_numpy()))
    columns = {
        role: pa.table(
            [rows[f"{role} {at}"] for at in range(group.num_columns)], group.column_names
        )
        for role, group in like.columns.items()
    }
    return replace(like, columns=columns, rows=rows["row"].to_numpy())


def _progress(stage: str, total: int | None = None) -> tqdm:
    return tqdm(
        desc=stage,
        total=total,
        unit=" events",
        unit_scale=True,
        delay=1,
        mininterval=2,
        leave=False,
    )


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Every batch would repeat a warning, with its own counts and names."""
    show: Callable[..., None] = warnings.showwarning
    kinds: set[str] = set()

    def once(message: Warning | str, *rest: object, **_: object) -> None:
        if not isinstance(message, DataWarning):
            show(message, *rest)
        elif message.kind not in kinds:
            kinds.add(message.kind)
            scope = "" if message.count is None else " (counted in one batch)"
            show(DataWarning(f"{message}{scope}", message.kind, message.count), *rest)

    with warnings.catch_warnings():
        warnings.showwarning = once
        yield


def sample_of(log: Log, n_events: int) -> Sequences:
    parts: list[Sequences] = []
    for batch in log.batches("Sampling"):
        parts.append(batch)
        if sum(len(part.codes) for part in parts) >= n_events:
            break
    return concatenate(parts)


def with_the_known(log: Log, sample: Sequences, known: Collection[str]) -> Sequences:
    """The sample, and any other sequences that have one of these ids."""
    wanted = set(map(plain_value, known)) - set(map(plain_value, sample.ids))
    parts = [sample]
    for batch in log.batches("Finding the known") if wanted else ():
        if (kept := np.array([plain_value(name) in wanted for name in batch.ids])).any():
            parts.append(batch.subset(kept))
    return concatenate(parts)
