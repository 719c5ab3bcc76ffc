"""Run a method that is a program: a file of sequences in, a file of labels out."""

import json
import os
import re
import shlex
import subprocess
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from chainmix.data.arrays import MISSING, Ints
from chainmix.errors import InputError
from chainmix.replication.experiments.cache import reading_cached
from chainmix.replication.method import Sample

SUPPLIED = ("sequences", "labels", "clusters", "seed", "states", "actions")
PLACEHOLDER = re.compile(r"\{(\w+)\}")
_NO_LABEL = {"na", "nan", "none", "null"}
_LAST_OUTPUT = 1000
# Each of these would let a program in an environment load packages from outside it.
_OTHER_LIBRARIES = ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "R_HOME", "R_LIBS", "R_LIBS_SITE")


def external(
    sample: Sample, command: str, values: dict[str, Any], receipt: str | None = None
) -> list[str] | list[float]:
    """No shell is involved, so a value stays one word whatever it holds.

    With the `receipt` of an environment, the program runs in it.
    """
    with TemporaryDirectory() as folder:
        sequences, labels = Path(folder, "sequences.txt"), Path(folder, "labels.txt")
        actions = Path(folder, "actions.txt")
        _write(sequences, sample.sequences)
        _write(actions, [] if sample.actions is None else [row[row >= 0] for row in sample.actions])
        # R and many others take only seeds below 2³¹.
        supplied = sequences, labels, sample.n_clusters, sample.seed % 2**31, sample.counts.n_states
        filled = dict(zip(SUPPLIED, [*supplied, actions], strict=True)) | values
        words = [
            PLACEHOLDER.sub(lambda name: str(filled[name[1]]), word)
            for word in shlex.split(command)
        ]
        run_program(words, _activated(receipt) if receipt else None)
        if not labels.exists():
            raise InputError(
                f"{words[0]} wrote nothing to {{labels}}. Write one label a line there",
                "job-failed",
            )
        found = labels.read_text(encoding="utf-8-sig").split()
    if any(label.lower() in _NO_LABEL for label in found):
        raise InputError(
            f"{words[0]} wrote NA or NaN as a label. Give every row a cluster", "job-failed"
        )
    # As numbers, so that scores or probabilities are not taken for names.
    with suppress(ValueError):
        return [float(label) for label in found]
    return found


def _write(path: Path, rows: list[Ints]) -> None:
    with path.open("w", encoding="ascii") as file:
        for row in rows:
            print(*("NA" if number == MISSING else number for number in row.tolist()), file=file)


def without_other_libraries() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if name not in _OTHER_LIBRARIES}
    return kept | {"PYTHONNOUSERSITE": "1", "R_LIBS_USER": os.devnull}


def _activated(receipt: str) -> dict[str, str]:
    with reading_cached(receipt):
        own = json.loads(Path(receipt).read_bytes())["variables"]
    search = os.pathsep.join([own["PATH"], *os.get_exec_path()])
    return without_other_libraries() | own | {"PATH": search}


def run_program(
    words: list[str], variables: dict[str, str] | None = None, folder: Path | None = None
) -> None:
    try:
        done = subprocess.run(
            words,
            env=variables,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except FileNotFoundError:
        raise InputError(
            f"there is no program {words[0]}. Add it to the environment", "job-failed"
        ) from None
    if done.returncode:
        output = (done.stdout + done.stderr).strip()[-_LAST_OUTPUT:]
        raise InputError(f"{words[0]} ended with status {done.returncode}: {output}", "job-failed")
