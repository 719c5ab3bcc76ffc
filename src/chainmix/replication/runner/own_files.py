"""The user's own files that a figure depends on, for its record."""

import os
import shlex
from pathlib import Path

from chainmix.cli.replicate import PIPELINE
from chainmix.replication.experiments.config import Figure
from chainmix.replication.runner.config import Config
from chainmix.replication.runner.digests import file_digest, own_files

# What `{workflow}` stands for: the pipeline's scripts and conda files, wherever they are.
WORKFLOW = PIPELINE / "workflow"


def located(name: str) -> Path:
    return Path(_with_workflow(name)).expanduser()


def scripts_of(command: str) -> list[Path]:
    """The files that a command names."""
    words = map(_with_workflow, shlex.split(command))
    return [Path(word) for word in words if os.path.isfile(word)]


def _with_workflow(text: str) -> str:
    return text.replace("{workflow}", str(WORKFLOW))


def digests_of_own_files(config: Config, figure: Figure) -> dict[str, str]:
    """The SHA-256 of each one's code or data, by a name that shows no folder of this machine."""
    methods = [config.methods[name] for name in figure.methods]
    instances = (name for grid in figure.grid for name in grid.get("instance", [figure.instance]))
    references = [
        figure.plot,
        *(method.function or "" for method in methods),
        *(config.instances[name].function for name in instances if name),
        *(config.metrics[name].function for name in figure.metrics if name in config.metrics),
    ]
    files = [file for reference in references for file in own_files(reference)]
    for method in methods:
        files += [located(name) for name in (*method.files, method.environment) if name]
        files += scripts_of(method.command or "")
    for name in config.datasets.keys() & {figure.dataset, *figure.datasets}:
        files.append(Path(config.datasets[name].path).expanduser())
    return {_name_of(file): file_digest(file) for file in sorted(files)}


def _name_of(file: Path) -> str:
    whole = Path(os.path.abspath(file))
    return (
        whole.relative_to(Path.cwd()).as_posix() if whole.is_relative_to(Path.cwd()) else file.name
    )
