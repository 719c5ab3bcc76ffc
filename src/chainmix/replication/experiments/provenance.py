"""What made a result: the packages, the commit and the machine."""

import json
import platform
import re
import subprocess
from contextlib import suppress
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, which must be loaded to be listed.
from threadpoolctl import threadpool_info

_PACKAGES = (
    "chainmix",
    "snakemake",
    "numpy",
    "scipy",
    "scikit-learn",
    "pandas",
    "seaborn",
    "numba",
    "llvmlite",
)


def provenance() -> dict[str, Any]:
    packages = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    blas = {
        " ".join(filter(None, map(library.get, ("internal_api", "version", "architecture"))))
        for library in threadpool_info()
        if library["user_api"] == "blas"
    }
    machine = {"cpu": _cpu(), "system": platform.platform(), "blas": sorted(blas)}
    return {"packages": packages, "commit": _commit(), "machine": machine}


def _cpu() -> str:
    # On Linux, `platform` gives only the instruction set.
    with suppress(OSError):
        if name := re.search(
            r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE
        ):
            return name[1]
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    """Of the checkout that this file is tracked in, or the one that pip installed it from.

    It is marked as dirty if any file is changed or untracked, outside the results' own copy.
    """
    try:
        _git("ls-files", "--error-unmatch", Path(__file__).name)
        changes = _git("status", "--porcelain", "--untracked-files", "--", ":/", ":/!figures")
        return _git("rev-parse", "HEAD") + "-dirty" * bool(changes)
    except (OSError, subprocess.CalledProcessError):
        origin = json.loads(distribution("chainmix").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")


def _git(*arguments: str) -> str:
    command = ["git", "-C", str(Path(__file__).parent), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
