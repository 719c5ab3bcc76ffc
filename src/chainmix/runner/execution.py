"""What a rule calls: run its function in a worker, and report a failure in one message."""

import shlex
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from chainmix.errors import InputError
from chainmix.files import write_text
from chainmix.runner import console, workers
from chainmix.runner.plan import Plan


class Runner:
    def __init__(self, workflow: Any) -> None:
        self._settings = workflow.config_settings
        self._snakefile = workflow.main_snakefile

    def __call__(
        self, output: list[str], log: list[str], function: Callable[..., None], *arguments: Any
    ) -> None:
        try:
            notes = workers.call(function, *arguments)
        except Exception as error:
            console.say(self._explain(error, output, log[0]))
            raise console.ReportedFailure from None
        for note in notes:
            console.say(note)

    def _explain(self, error: Exception, output: list[str], log: str) -> str:
        with suppress(OSError):  # the disk may be full
            write_text(log, "".join(traceback.format_exception(error)))
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        if not output:
            return f"Error: {cause}"
        command = ["snakemake", output[0], "--cores", "1"]
        if self._settings.configfiles:
            command += ["--configfile", *map(str, self._settings.configfiles)]
        if self._settings.config_args:
            command += ["--config", *self._settings.config_args]
        return f"Failed: {output[0]}\n  {cause}\n  Log: {log}\n  Rerun it alone: " + shlex.join(
            [*command, "--snakefile", str(self._snakefile)]
        )


def plan_or_exit(config: dict[str, Any], workflow: Any) -> Plan:
    """Check the config before any job starts."""
    try:
        return Plan(config)
    except InputError as error:
        files = ", ".join(["config.yaml", *map(str, workflow.config_settings.configfiles)])
        console.say(f"Error in the config ({files}):\n{error}")
        sys.exit(2)
