"""The only uses of Snakemake's private parts. The lock file pins the version they suit."""

from random import Random
from typing import Any

from snakemake.dag import DAG
from snakemake.persistence import PersistenceBase
from snakemake.scheduling.job_scheduler import JobScheduler


def run_in_threads(workflow: Any) -> list[str]:
    """Stop a cluster's group job from starting a Snakemake for each `run:` member.

    Profiles do not reach a group job, and at parse time the setting has no effect, so a rule
    calls this as an input function. It adds no input.
    """
    if workflow.execution_settings:  # there are none for --dag and its kin
        workflow.execution_settings.use_threads = True
    return []


def lighten_scheduler(workflow: Any) -> None:
    """Spare each round of the scheduler work that, over 47,000 jobs, costs more than the cells."""
    scan, wake_later = JobScheduler.remaining_jobs.fget, JobScheduler._schedule_reevalutation
    order = Random(0)

    def remaining_jobs(scheduler: JobScheduler) -> list[Any]:
        """The greedy scheduler is handed a fresh list of all waiting jobs, and ignores it."""
        unused = workflow.scheduling_settings.scheduler == "greedy" and scheduler.keepgoing
        return [] if unused else scan(scheduler)

    def open_jobs(scheduler: JobScheduler) -> list[Any]:
        """Snakemake would reset every ready job before it took its few."""
        ready, few = list(workflow.dag.ready_jobs), scheduler.subsample
        sampled = few and few < len(ready) and not scheduler.dryrun
        return order.sample(ready, few) if sampled else ready

    def wake_if_a_core_is_free(scheduler: JobScheduler, delay: int) -> None:
        """A timer costs a thread and a round. With all cores busy, the next job to end wakes it."""
        if scheduler.resources["_cores"]:
            wake_later(scheduler, delay)

    JobScheduler.remaining_jobs = property(remaining_jobs)
    JobScheduler.open_jobs = property(open_jobs)
    JobScheduler._schedule_reevalutation = wake_if_a_core_is_free


def write_fewer_files() -> None:
    """Leave out empty logs, and keep metadata for only the first repeat of a sample or a cell.

    Each would add a file for every job, and a cell's path already says all that it depends on.
    """
    finished = PersistenceBase.finished

    async def keep_some_metadata(persistence: Any, job: Any) -> None:
        if job.wildcards_dict.get("repeat", "0") == "0":
            await finished(persistence, job)
            return
        for file in job.output:
            persistence._unmark_incomplete(persistence._get_key(file))

    async def touch_no_log(dag: DAG, job: Any) -> None:
        pass

    PersistenceBase.finished, DAG.handle_log = keep_some_metadata, touch_no_log
