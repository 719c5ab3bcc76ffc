"""`chainmix replicate`: run the pipeline in the current folder."""

import os
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

import chainmix
from chainmix.errors import InputError

_PACKAGE = Path(chainmix.__file__).parent
# A wheel carries a copy of the pipeline; an editable install uses its checkout's.
PIPELINE = _PACKAGE / "pipeline" if (_PACKAGE / "pipeline").is_dir() else _PACKAGE.parents[1]
_CORES = ("--cores", "-c", "--jobs", "-j", "--workflow-profile")


def run(arguments: Namespace, notes: list[str]) -> int:
    words = list(arguments.snakemake)
    if arguments.preset:
        words = _with_config_file(words, _preset(arguments.preset))
    if not any(word.startswith(_CORES) for word in words):
        words += ["--cores", "all"]
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *words,
        "--snakefile",
        str(PIPELINE / "Snakefile"),
    ]
    if os.name == "posix":
        # Snakemake takes this process's place, so that a signal to stop reaches it.
        os.execv(sys.executable, command)
    return subprocess.call(command)


def _preset(name: str) -> str:
    presets = {path.stem: path for path in sorted((PIPELINE / "workflow/presets").glob("*.yaml"))}
    if name not in presets:
        raise InputError(
            f"there is no preset {name!r}. The presets are: {', '.join(presets)}", "unknown-name"
        )
    return str(presets[name])


def _with_config_file(words: list[str], file: str) -> list[str]:
    """Snakemake obeys only one --configfile, so the preset goes first in the user's own."""
    for index, word in enumerate(words):
        flag, _, value = word.partition("=")
        if flag in ("--configfile", "--configfiles"):
            return [*words[:index], flag, file, *filter(None, [value]), *words[index + 1 :]]
    return [*words, "--configfile", file]
