"""Read a method's conda file, and name the place where it is built."""

import os
import re
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from chainmix.errors import InputError
from chainmix.replication.experiments.config import Section, explain
from chainmix.replication.experiments.environments import CHANNEL
from chainmix.replication.experiments.jobs import EnvironmentJob
from chainmix.replication.runner.digests import digest, file_digest

_ANOTHER_FILE = re.compile(r"-r|-c|--requirement|--constraint")


class _PipSection(Section):
    pip: list[str]


class _CondaFile(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    channels: list[str] = [CHANNEL]
    dependencies: list[str | _PipSection]
    variables: dict[str, str] = {}


def environments_folder(results: str) -> str:
    """R and many other programs break in a folder with a space in its path."""
    if re.search(r"\s", os.path.abspath(results)):
        return str(Path.home() / ".cache/chainmix/environments")
    return f"{results}/environments"


def receipt_of(job: EnvironmentJob, results: str) -> str:
    return f"{environments_folder(results)}/{job.key}/installed.json"


def environment_job(file: Path, results: str, place: str) -> EnvironmentJob:
    content = _read(file, place)
    conda = [each for each in content.dependencies if isinstance(each, str)]
    sections = [each for each in content.dependencies if isinstance(each, _PipSection)]
    pip = [line.strip() for section in sections for line in section.pip if line.strip()]
    channels = {*content.channels, *(each.partition("::")[0] for each in conda if "::" in each)}
    if others := sorted(channels - {CHANNEL, "nodefaults"}):
        raise InputError(
            f"{place}: {file} uses the channel {others[0]!r}, and only {CHANNEL} is allowed. Take "
            "the package from there, or from PyPI in a `pip:` section",
            "config",
        )
    if unseen := list(filter(_ANOTHER_FILE.match, pip)):
        raise InputError(
            f"{place}: {file} has {unseen[0]!r}, and a change to that other file would go unseen. "
            "List its packages in the `pip:` section",
            "config",
        )
    # An environment cannot be moved, so a project that has moved gets another.
    key = digest(file_digest(file), os.path.abspath(results))
    with_pip = (*conda, "pip") if pip else tuple(conda)
    return EnvironmentJob(key, str(file), with_pip, tuple(pip), content.variables)


def _read(file: Path, place: str) -> _CondaFile:
    try:
        return _CondaFile.model_validate(_parsed(file.read_bytes()))
    except (yaml.YAMLError, ValidationError) as error:
        problem = explain(error) if isinstance(error, ValidationError) else error
        raise InputError(
            f"{place}: {file} must be a conda file, with a list of `dependencies`.\n{problem}",
            "config",
        ) from None


@cache
def _parsed(content: bytes) -> Any:
    return yaml.safe_load(content)
