"""What a rule calls: run its function in a worker, and report a failure in one message."""

import atexit
import shlex
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from os.path import getsize
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from chainmix.experiments import cells, samples, scoring
from chainmix.experiments.cache import Damaged
from chainmix.experiments.jobs import MethodJob, Point, SummaryJob
from chainmix.files import write_text
from chainmix.runner import console, freshness, workers
from chainmix.runner.pacing import Pace


class Runner:
    def __init__(self, workflow: Any) -> None:
        self._workflow, self._pace = workflow, Pace()
        self._settings = workflow.config_settings
        self._snakefile = workflow.main_snakefile
        self._failed_cells: set[str] = set()
        self._tables_with_gaps: set[str] = set()
        self._explained: set[str] = set()
        self._damaged: set[str] = set()
        self._logs: list[str] = []
        # Not sooner: Snakemake stops the whole run if a waiting job's input goes.
        atexit.register(_remove, self._damaged)

    @property
    def on_cluster(self) -> bool:
        """Whether this Snakemake submits jobs, or is one that was submitted."""
        return self._workflow.non_local_exec or self._workflow.remote_exec

    def cores_to_ask(self, wildcards: Any) -> int:
        """For every rule: none, where jobs are threads that share out the cores. See `pacing`."""
        settings = self._workflow.execution_settings  # there are none for --dag and its kin
        return 0 if settings and settings.use_threads and not self.on_cluster else 1

    def start(self) -> None:
        """Called once, as the first jobs are about to run."""
        local = (
            self._workflow.resource_settings.local_cores
            if self.on_cluster
            else self._workflow.cores
        )
        self._pace = Pace(local)
        logger.addFilter(self._pace)
        console.show_progress()
        workers.stop_on_signals()

    def __call__(
        self,
        output: list[str],
        log: list[str],
        function: Callable[..., Any],
        *arguments: Any,
        repeats: Sequence[str] = (),
    ) -> bool:
        """Whether no cell was missing. A function of `repeats` returns those that are."""
        self._logs += log
        try:
            failed = self._in_worker(function, *arguments)
        except Exception as error:
            self._report(error, output, log[0])
            raise console.ReportedFailure from None
        if failed:
            self._failed_cells.update(failed)
            self._tables_with_gaps.update(repeats)
        return not failed

    def final(
        self, inputs: Any, output: list[str], log: list[str], function: Callable[..., Any], job: Any
    ) -> None:
        """Make a final output from its job, and record what it was made from.

        The function gets the job, those of the inputs `table` and `repeats` that there are, and
        the outputs.
        """
        files = [inputs.get(name) for name in ("table", "repeats") if inputs.get(name)]
        complete = self(output, log, function, job, *files, *output, repeats=files[-1:])
        freshness.keep(inputs.record, complete)

    def cell(
        self, point: Point, method: MethodJob, repeat: int, sample: str, path: str, log: str
    ) -> None:
        """A failure is written as the cell's result, so that the rest of its figure is drawn."""
        self._logs.append(log)
        try:
            arguments = point, method, repeat, sample, path
            self._in_worker(cells.run_cell, *arguments, time_limit=method.time_limit)
        except Exception as error:
            self._report(error, [path], log, kind=method.key)
            if workers.stopping.is_set() or isinstance(error, Damaged):
                raise console.ReportedFailure from None
            cells.write_failure(path, workers.cause_of(error))
            self._failed_cells.add(path)

    def awaited(self, files: list[str]) -> list[str]:
        """A point's inputs. On a cluster it is one submission, which makes them for itself."""
        return [] if self.on_cluster else files

    def point(
        self, job: SummaryJob, cell_files: list[str], sample_files: list[str], path: str, log: str
    ) -> None:
        """Make the samples and cells that were not awaited, and score the cells."""
        for repeat, file in enumerate(sample_files):
            if not Path(file).exists():
                self([file], [_log_of(file)], samples.write_sample, job.point, repeat, file)
        for (method, repeat), file in zip(job.cells, cell_files, strict=True):
            if not Path(file).exists() or (self.on_cluster and _left_failed(file)):
                self.cell(job.point, method, repeat, sample_files[repeat], file, _log_of(file))
        self([path], [log], scoring.score_point, job, cell_files, sample_files, path)

    def finish(self) -> None:
        """Forget failed cells and what was built on them, so that the next run tries again."""
        # Snakemake makes an empty log for each job, which would double the number of files.
        _remove({log for log in self._logs if Path(log).exists() and not getsize(log)})
        if not self._failed_cells:
            return
        failed = sorted(map(Path, self._failed_cells))
        points = {cell.parents[3] / "points" / cell.parents[1].name for cell in failed}
        summaries = {str(file) for folder in points for file in folder.glob("*.csv")}
        _remove(self._failed_cells | self._tables_with_gaps | summaries)
        methods = Counter(cell.parent.name.rpartition("-")[0] for cell in failed)
        counts = ", ".join(f"{count:,} of {name}" for name, count in methods.items())
        console.say(
            f"Error: cells failed and are shown as missing: {counts}. The first is {failed[0]}, "
            "with its log beside it. The next run tries them again"
        )
        sys.exit(1)

    def _in_worker(
        self, function: Callable[..., Any], *arguments: Any, time_limit: float | None = None
    ) -> Any:
        with self._pace.core():
            result, notes = workers.call(function, *arguments, time_limit=time_limit)
        for note in notes:
            console.say(note)
        return result

    def _report(self, error: Exception, output: list[str], log: str, kind: str = "") -> None:
        if workers.stopping.is_set():
            return
        with suppress(OSError):  # the disk may be full
            write_text(log, "".join(traceback.format_exception(error)))
        if isinstance(error, Damaged):
            self._damaged.update(error.args)
        cause = workers.cause_of(error)
        if not output:
            console.say(f"Error: {cause}")
        elif (topic := kind + cause) in self._explained:
            console.say(f"Failed in the same way: {output[0]}")
        else:
            self._explained.add(topic)
            rerun = shlex.join(self._command(output[0]))
            console.say(f"Failed: {output[0]}\n  {cause}\n  Log: {log}\n  Rerun it alone: {rerun}")

    def _command(self, target: str) -> list[str]:
        command = ["snakemake", target, "--cores", "1"]
        if self._settings.configfiles:
            command += ["--configfile", *map(str, self._settings.configfiles)]
        if self._settings.config_args:
            command += ["--config", *self._settings.config_args]
        return [*command, "--snakefile", str(self._snakefile)]


def _left_failed(cell_file: str) -> bool:
    """A submission that is cancelled or out of time may lose its worker before it ends itself."""
    try:
        return "failure" in cells.read_cell(cell_file)
    except Damaged:
        return True


def _log_of(file: str) -> str:
    return str(Path(file).with_suffix(".log"))


def _remove(files: set[str]) -> None:
    for file in files:
        Path(file).unlink(missing_ok=True)
