"""What a rule calls: run its function in a worker, and report a failure in one message."""

import atexit
import os
import shlex
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from os.path import getsize
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from chainmix.io.files import write_text
from chainmix.replication.experiments import cells, samples, scoring
from chainmix.replication.experiments.cache import Damaged
from chainmix.replication.experiments.jobs import MethodJob, Point
from chainmix.replication.runner import console, freshness, warming, workers
from chainmix.replication.runner.pacing import Pace
from chainmix.replication.runner.plan import Plan
from chainmix.replication.runner.run_times import RunTimes

# On a cluster, a method that has failed gets this many attempts, each with higher limits.
_ATTEMPTS = 3
_AFTER_POINTS = {"repeats", "table", "compare", "draw", "judge", "typeset"}
_FELL = (
    "its submission to the cluster ended while this method ran, most likely for lack of memory "
    "or time. Raise its `mem_mb` or its `time_limit`"
)


class Runner:
    def __init__(self, workflow: Any, plan: Plan) -> None:
        self._workflow, self._plan, self._pace = workflow, plan, Pace()
        self._settings = workflow.config_settings
        self._snakefile = workflow.main_snakefile
        self._failed_cells: set[str] = set()
        self._tables_with_gaps: set[str] = set()
        self._explained: set[str] = set()
        self._damaged: set[str] = set()
        self._logs: list[str] = []
        # Not sooner: Snakemake stops the whole run if a waiting job's input goes.
        atexit.register(_remove, self._damaged)
        self._finished: dict[str, bool] = {}
        self._times = RunTimes(plan.config.results)
        atexit.register(self._times.save, gather=not workflow.remote_exec)

    @property
    def on_cluster(self) -> bool:
        """Whether this Snakemake submits jobs, or is one that was submitted."""
        return self._workflow.non_local_exec or self._workflow.remote_exec

    def cores_to_ask(self, wildcards: Any) -> int:
        """For every rule: none, where jobs are threads that share out the cores. See `pacing`."""
        settings = self._workflow.execution_settings  # there are none for --dag and its kin
        return 0 if settings and settings.use_threads and not self.on_cluster else 1

    def submits(self, rule: str) -> bool:
        return self.on_cluster and self._plan.config.submit == rule

    def threads(self, rule: str) -> Callable[[Any], int]:
        """For the rule `cell` or `point`, only one of which is submitted to a cluster."""

        def count(wildcards: Any) -> int:
            # The executor is not yet known while the rules are being read.
            if self.submits(rule):
                return self._plan.limits(wildcards).threads
            return self.cores_to_ask(wildcards)

        return count

    def resources(self, rule: str) -> dict[str, Callable[..., int]]:
        if rule != self._plan.config.submit:
            return {}
        limits = self._plan.limits
        return {
            "mem_mb": lambda wildcards, attempt: limits(wildcards).mem_mb * min(attempt, _ATTEMPTS),
            "runtime": lambda wildcards, attempt: (
                limits(wildcards).runtime * min(attempt, _ATTEMPTS)
            ),
            "attempt": lambda wildcards, attempt: attempt,
        }

    def _refuse_idle_settings(self) -> None:
        settings, submitted = self._workflow.resource_settings, self._plan.config.submit
        rule = "cell" if submitted == "point" else "point"
        if self.on_cluster and rule in {*settings.overwrite_resources, *settings.overwrite_threads}:
            console.say(
                f"Error: resources or threads are set for the rule `{rule}`, and would do nothing, "
                f"since `submit: {submitted}` makes each {submitted} a submission. Set them for "
                f"`{submitted}`, give the method its own `mem_mb` or `threads`, or use `submit: "
                f"{rule}`"
            )
            sys.exit(2)

    def description(self) -> Path:
        """The file that `--report` opens with. Call this once every rule has been read."""
        path = Path(self._plan.config.results, "description.rst").absolute()
        if not self._workflow.remote_exec:
            rules = {rule.name: rule.docstring for rule in self._workflow.rules if rule.docstring}
            self._times.write_description(rules, path)
            console.hide_missing_metadata()
        return path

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
        rule: str,
        output: list[str],
        log: list[str],
        function: Callable[..., Any],
        *arguments: Any,
        repeats: Sequence[str] = (),
    ) -> bool:
        """Whether no cell was missing. A function of `repeats` returns those that are."""
        self._logs += log
        try:
            failed = self._in_worker(rule, function, *arguments)
        except Exception as error:
            self._report(error, output, log[0])
            raise console.ReportedFailure from None
        if failed:
            # Those that are new here failed in another Snakemake, whose console nobody sees.
            for cell in sorted(set(failed) - self._failed_cells):
                self._announce(
                    cell, _log_of(cell), _failure_of(cell) or _FELL, Path(cell).parent.name
                )
            self._failed_cells.update(failed)
            self._tables_with_gaps.update(repeats)
        return not failed

    def final(
        self,
        rule: str,
        inputs: Any,
        output: list[str],
        log: list[str],
        function: Callable[..., Any],
        job: Any,
    ) -> None:
        """Make a final output from its job, and record what it was made from.

        The function gets the job, those of the inputs `table` and `repeats` that there are, and
        the outputs.
        """
        files = [inputs.get(name) for name in ("table", "repeats") if inputs.get(name)]
        complete = self(rule, output, log, function, job, *files, *output, repeats=files[-1:])
        freshness.keep(inputs.record, complete)

    def cell(
        self,
        point: Point,
        method: MethodJob,
        repeat: int,
        sample: str,
        path: str,
        log: str,
        attempt: int = 1,
    ) -> None:
        """A failure is written as the cell's result, so that the rest of its figure is drawn."""
        self._logs.append(log)
        if self.on_cluster:
            # If the scheduler kills the submission, this is all that says which cell was running.
            cells.write_failure(path, _FELL)
        if attempt > _ATTEMPTS:
            return
        if method.may_time_out and _another_repeat_timed_out(path):
            # Its mean is missing already, so more waiting would show nothing.
            cells.write_timed_out(path)
            return
        try:
            arguments = point, method, repeat, sample, path
            self._in_worker("cell", cells.run_cell, *arguments, method=method)
        except Exception as error:
            if method.may_time_out and isinstance(error, workers.TimedOut):
                cells.write_timed_out(path)
                return
            self._report(error, [path], log, kind=method.key)
            if workers.stopping.is_set() or isinstance(error, Damaged):
                raise console.ReportedFailure from None
            cells.write_failure(path, workers.cause_of(error))
            self._failed_cells.add(path)

    def awaited(self, summary: str, files: Callable[[str], list[str]]) -> list[str]:
        """A point's inputs, which it has none of if it is finished.

        Nor has it any if it is one submission to a cluster, which makes them for itself.
        """
        # The executor is known by now, and has not yet started the threads that would block an
        # exit.
        self._refuse_idle_settings()
        if summary not in self._finished:
            self._finished[summary] = self._may_leave_out_cells() and self._is_finished(summary)
        return [] if self.submits("point") or self._finished[summary] else files(summary)

    def _may_leave_out_cells(self) -> bool:
        """Only in a plain run: forcing, deleting, listing and drawing the DAG need every job."""
        running, asked = self._workflow.execution_settings, self._workflow.dag_settings
        # With its metadata, Snakemake would run a point again whose inputs had gone.
        if not running or running.keep_metadata:
            return False
        forces_cells = asked.forceall or not set(asked.forcerun) <= _AFTER_POINTS
        return not (forces_cells or asked.until or asked.omit_from)

    def _is_finished(self, summary: str) -> bool:
        """Its name holds a digest of all its cells, so only a rewritten cell can matter."""
        written = _written_at(self._plan.summary_file(summary))
        return bool(written) and all(
            _written_at(cell) <= written for cell in self._plan.cell_files(summary)
        )

    def point(self, summary: str, path: str, log: str, attempt: int) -> None:
        """Make the samples and cells that were not awaited, and score the cells."""
        job = self._plan.summaries[summary]
        cell_files, sample_files = self._plan.cell_files(summary), self._plan.sample_files(summary)
        for repeat, file in enumerate(sample_files):
            if not Path(file).exists():
                self(
                    "sample", [file], [_log_of(file)], samples.write_sample, job.point, repeat, file
                )
        failed = {file for file in cell_files if self.submits("point") and _failure_of(file)}
        cells_by_file = dict(zip(cell_files, job.cells, strict=True))
        # A method that has failed may end this submission too, so it goes last.
        suspects = {cells_by_file[file][0].key for file in failed}
        for file in sorted(cell_files, key=lambda file: cells_by_file[file][0].key in suspects):
            method, repeat = cells_by_file[file]
            tries = attempt if method.key in suspects else 1
            if not Path(file).exists() or (file in failed and tries <= _ATTEMPTS):
                self.cell(
                    job.point, method, repeat, sample_files[repeat], file, _log_of(file), tries
                )
        self("point", [path], [log], scoring.score_point, job, cell_files, sample_files, path)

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
            f"Error: cells failed and are shown as missing: {counts}. The first is {failed[0]}. "
            "The next run tries them again"
        )
        sys.exit(1)

    def _in_worker(
        self,
        rule: str,
        function: Callable[..., Any],
        *arguments: Any,
        method: MethodJob | None = None,
    ) -> Any:
        limits: dict[str, Any] = {"threads": 1}
        if method:
            limits = {"threads": method.threads, "time_limit": method.time_limit}
            if method.compiles or method.time_limit:
                limits["warm_up"] = partial(warming.warm_up, method.function, method.compiles)
        with self._pace.cores(limits["threads"]):
            started = time.monotonic()
            try:
                result, notes = workers.call(function, *arguments, **limits)
            finally:
                self._times.add(rule, time.monotonic() - started, method.name if method else "")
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
        if output:
            self._announce(output[0], log, workers.cause_of(error), kind)
        else:
            console.say(f"Error: {workers.cause_of(error)}")

    def _announce(self, target: str, log: str, cause: str, kind: str) -> None:
        if (topic := kind + cause) in self._explained:
            console.say(f"Failed in the same way: {target}")
            return
        self._explained.add(topic)
        # A cell that fell with its submission wrote no log.
        where = log if cause != _FELL else "that of the cluster's job, under .snakemake/"
        rerun = shlex.join(self._command(target))
        console.say(f"Failed: {target}\n  {cause}\n  Log: {where}\n  Rerun it alone: {rerun}")

    def _command(self, target: str) -> list[str]:
        command = ["snakemake", target, "--cores", "1"]
        if self._settings.configfiles:
            command += ["--configfile", *map(str, self._settings.configfiles)]
        if self._settings.config_args:
            command += ["--config", *self._settings.config_args]
        return [*command, "--snakefile", str(self._snakefile)]


def _failure_of(cell_file: str) -> str | None:
    """Its cause, if the cell has run and failed."""
    try:
        return cells.read_cell(cell_file).get("failure")
    except FileNotFoundError:
        return None
    except Damaged as error:
        return str(error)


def _another_repeat_timed_out(cell_file: str) -> bool:
    for other in Path(cell_file).parent.glob("[0-9]*.json"):
        with suppress(FileNotFoundError, Damaged):
            if cells.TIMED_OUT in cells.read_cell(str(other)):
                return True
    return False


def _written_at(file: str) -> int:
    """0 if there is no such file."""
    try:
        return os.stat(file).st_mtime_ns
    except FileNotFoundError:
        return 0


def _log_of(file: str) -> str:
    return str(Path(file).with_suffix(".log"))


def _remove(files: set[str]) -> None:
    for file in files:
        Path(file).unlink(missing_ok=True)
