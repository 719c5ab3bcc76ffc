"""How long each rule's jobs took, and the description that `snakemake --report` shows.

Snakemake's own record costs a file for each output, so ours has one line for each rule and method.
"""

import json
import threading
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from jinja2 import Template

from chainmix.io.files import write_text

_TEMPLATE = Path(__file__).with_name("description.rst")


class RunTimes:
    """Each Snakemake has a file of its own, since those on a cluster's nodes run side by side."""

    def __init__(self, results: str) -> None:
        self._folder = Path(results, "run-times")
        self._jobs: Counter[str] = Counter()
        self._milliseconds: Counter[str] = Counter()
        self._lock = threading.Lock()

    def add(self, rule: str, seconds: float, method: str = "") -> None:
        with self._lock:
            for name in (rule, f"{rule}/{method}") if method else (rule,):
                self._jobs[name] += 1
                self._milliseconds[name] += round(1000 * seconds)

    def save(self, gather: bool) -> None:
        """With `gather`, the other files are folded into this one."""
        if not self._jobs:
            return
        others = list(self._folder.glob("*.json")) if gather else []
        jobs, milliseconds = _totals(others)
        content = json.dumps([jobs + self._jobs, milliseconds + self._milliseconds])
        with suppress(OSError):  # A full disk has been reported by the job that met it.
            write_text(self._folder / f"{uuid4().hex}.json", content)
            for file in others:
                file.unlink(missing_ok=True)

    def write_description(self, rules: Mapping[str, str], path: Path) -> None:
        """`rules` has what each one does, by its name."""
        jobs, milliseconds = _totals(list(self._folder.glob("*.json")))
        methods = [name for name, _ in milliseconds.most_common() if "/" in name]
        template = Template(_TEMPLATE.read_text(encoding="utf-8"), trim_blocks=True)
        page = template.render(rules=rules, methods=methods, jobs=jobs, milliseconds=milliseconds)
        write_text(path, page + "\n")


def _totals(files: list[Path]) -> tuple[Counter[str], Counter[str]]:
    jobs: Counter[str] = Counter()
    milliseconds: Counter[str] = Counter()
    for file in files:
        with suppress(FileNotFoundError, ValueError):  # These times are not worth a failed run.
            counted, timed = json.loads(file.read_bytes())
            jobs.update(counted)
            milliseconds.update(timed)
    return jobs, milliseconds
