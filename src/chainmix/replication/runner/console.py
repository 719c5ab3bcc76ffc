"""Show progress and time left, in place of Snakemake's description of every job."""

import logging
import sys
import time
from pathlib import Path

from snakemake.logging import logger
from tqdm import tqdm

_CHATTER = {"job_info", "job_started", "job_finished", "group_info", "shellcmd"}
_SECONDS_BETWEEN_LOG_LINES = 15


class ReportedFailure(Exception):
    """A job failed, and the user has been told why."""


def say(message: str) -> None:
    tqdm.write(message, file=sys.stderr)


def show_progress() -> None:
    logger.addFilter(_Progress())


def hide_missing_metadata() -> None:
    """`--report` would warn of each output, though our profile drops metadata on purpose."""
    logger.addFilter(lambda record: not str(record.msg).startswith("Missing metadata for file"))


class _Progress(logging.Filter):
    def __init__(self) -> None:
        super().__init__()
        self._bar: tqdm | None = None
        self._started = self._shown = time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        if event == "progress":
            self._advance(record.__dict__["done"], record.__dict__["total"])
            return False
        if event == "job_error" and not record.__dict__.get("aux", {}).get("external_jobid"):
            return False
        if event == "group_error":
            cells = Path(record.__dict__["job_error_info"][0]["output"][0]).parts
            job = record.__dict__.get("external_jobid", "")
            say(f"The cluster's job {job} failed, in {'/'.join(cells[:3])}. See the cluster's log")
            return False
        text = str(record.msg)
        reported = ReportedFailure.__name__ in text
        return not (event in _CHATTER or reported or text.startswith("Select jobs"))

    def _advance(self, done: int, total: int) -> None:
        now = time.monotonic()
        if sys.stderr.isatty():
            self._bar = self._bar or tqdm(total=total, unit="job", smoothing=0)
            self._bar.update(done - self._bar.n)
            if done == total:
                self._bar.close()
        elif done == total or now - self._shown > _SECONDS_BETWEEN_LOG_LINES:
            self._shown, spent = now, now - self._started
            left = tqdm.format_interval(spent * (total - done) / done)
            say(f"{done} of {total} jobs done in {tqdm.format_interval(spent)}, about {left} left")
