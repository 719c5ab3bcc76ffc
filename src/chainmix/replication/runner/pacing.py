"""Have Snakemake hand out jobs a batch at a time, and no faster than they get done.

Each round of its scheduler walks the whole DAG, so a round for each job would cost more than the
cells do. Rules therefore ask for no core, and one round hands out many. The cores are shared out
here, and a round waits while earlier ones are still queued. No rule may be an exception: while a
ready job waits for a core, Snakemake's timers pile up, and it runs round after round for nothing.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Enough to keep the workers busy through a round, and few enough to drop at once on Ctrl-C.
_MOST_QUEUED = 100


class Pace(logging.Filter):
    """As a filter of Snakemake's log, it hears of each round before the round's jobs start."""

    def __init__(self, cores: int = 1) -> None:
        super().__init__()
        self._cores, self._backlog = threading.Semaphore(cores), cores + _MOST_QUEUED
        self._n_cores, self._turn = cores, threading.Lock()
        self._changed = threading.Condition()
        self._handed_out = self._begun = self._done = 0

    def filter(self, record: logging.LogRecord) -> bool:
        if str(getattr(record, "event", "")) == "job_started":
            with self._changed:
                self._changed.wait_for(self._has_room)
                self._handed_out += len(getattr(record, "jobs", ()))
        return True

    @contextmanager
    def cores(self, wanted: int = 1) -> Iterator[None]:
        """Wait for that many free cores, or for all that there are, and hold them."""
        with self._changed:
            self._begun += 1
        count = min(wanted, self._n_cores)
        # One job at a time takes its cores, or two could each wait for those that the other holds.
        with self._turn:
            for _ in range(count):
                self._cores.acquire()
        try:
            yield
        finally:
            self._cores.release(count)
            with self._changed:
                self._done += 1
                if self._has_room():
                    self._changed.notify()

    def _has_room(self) -> bool:
        # Jobs that go to a cluster never come here, so no round waits for idle workers.
        idle = self._begun == self._done
        return idle or self._handed_out - self._done < self._backlog
