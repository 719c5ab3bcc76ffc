"""The only uses of Snakemake's private parts. The lock file pins the version they suit."""

from typing import Any

from snakemake.scheduling.job_scheduler import JobScheduler


def run_in_threads(workflow: Any) -> list[str]:
    """Stop a cluster's group job from starting a Snakemake for each `run:` member.

    Profiles do not reach a group job, and at parse time the setting has no effect, so a rule
    calls this as an input function. It adds no input.
    """
    workflow.execution_settings.use_threads = True
    return []


def skip_scan_of_waiting_jobs(workflow: Any) -> None:
    """The greedy scheduler is handed a fresh list of all waiting jobs each round, and ignores it.

    With 47,000 jobs, making that list costs more than all the cells.
    """
    scan = JobScheduler.remaining_jobs.fget

    def remaining_jobs(scheduler: JobScheduler) -> list[Any]:
        unused = workflow.scheduling_settings.scheduler == "greedy" and scheduler.keepgoing
        return [] if unused else scan(scheduler)

    JobScheduler.remaining_jobs = property(remaining_jobs)
