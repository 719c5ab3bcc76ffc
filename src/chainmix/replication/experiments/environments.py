"""Build a method's conda environment, and write a receipt of what was installed in it."""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from chainmix.errors import InputError
from chainmix.io.files import write_text
from chainmix.replication.experiments.external import run_program, without_other_libraries
from chainmix.replication.experiments.jobs import EnvironmentJob

CHANNEL = "conda-forge"
_TOOLS = ("micromamba", "mamba", "conda")
_SAVE_VARIABLES = "import json, os, sys; json.dump(dict(os.environ), open(sys.argv[1], 'w'))"
_SET_BY_ANY_SHELL = ("_", "PWD", "OLDPWD", "SHLVL")


def conda_tool() -> str | None:
    found = filter(None, map(shutil.which, _TOOLS))
    # Where conda is a function of the shell, these name the program behind it.
    return next(found, os.environ.get("MAMBA_EXE") or os.environ.get("CONDA_EXE"))


def build(job: EnvironmentJob, receipt: str) -> None:
    """The receipt lies inside the environment and is written last, so a half-built one has none."""
    if not (tool := conda_tool()):
        raise InputError(
            f"{job.file} is a conda environment, and none of {', '.join(_TOOLS)} is on the PATH. "
            "micromamba is a single file: see "
            "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html",
            "environment",
        )
    prefix = Path(receipt).parent.absolute()
    shutil.rmtree(prefix, ignore_errors=True)
    try:
        only_channel = ["--override-channels", "--channel", CHANNEL]
        create = [tool, "create", "--yes", "--quiet", "--prefix", str(prefix), *only_channel]
        run_program([*create, *job.conda], without_other_libraries())
        packages = _conda_packages(prefix)
        if job.pip:
            packages += _installed_by_pip(job, prefix)
        variables = _set_by_activation(tool, prefix) | job.variables
    except InputError as error:
        shutil.rmtree(prefix, ignore_errors=True)
        raise InputError(f"{job.file} could not be built. {error}", "environment") from None
    write_text(receipt, json.dumps({"packages": packages, "variables": variables}, indent=1))


def _conda_packages(prefix: Path) -> list[dict[str, str]]:
    records = (json.loads(file.read_bytes()) for file in sorted(prefix.glob("conda-meta/*.json")))
    return [{key: record[key] for key in ("name", "version", "build")} for record in records]


def _installed_by_pip(job: EnvironmentJob, prefix: Path) -> list[dict[str, str]]:
    # A requirement may hold spaces, and only an option is several words.
    words = [word for line in job.pip for word in (shlex.split(line) if line[0] == "-" else [line])]
    with TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        install = [str(prefix / "bin/python"), "-m", "pip", "install", "--report", str(report)]
        run_program([*install, *words], without_other_libraries(), Path(job.file).parent)
        installed = [each["metadata"] for each in json.loads(report.read_bytes())["install"]]
    return [
        {"name": each["name"], "version": each["version"], "build": "pip"} for each in installed
    ]


def _set_by_activation(tool: str, prefix: Path) -> dict[str, str]:
    """Recorded once, so that a cell needs no conda tool and is not charged for its start."""
    before = without_other_libraries()
    with TemporaryDirectory() as folder:
        saved = Path(folder, "variables.json")
        save = [sys.executable, "-I", "-c", _SAVE_VARIABLES, str(saved)]
        run_program([tool, "run", "--prefix", str(prefix), *save], before)
        after: dict[str, str] = json.loads(saved.read_bytes())
    changed = {
        name: value
        for name, value in after.items()
        if before.get(name) != value and name not in _SET_BY_ANY_SHELL
    }
    inside = [
        entry for entry in after["PATH"].split(os.pathsep) if Path(entry).is_relative_to(prefix)
    ]
    return changed | {"PATH": os.pathsep.join(inside)}
