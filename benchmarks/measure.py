"""Time a command and watch the memory of all its processes."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    own_cpu: float
    children_cpu: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def measure(command: list[str | Path], folder: str | Path, root: Path = ROOT) -> Cost:
    """Memory is the peak of the summed resident sizes, looked at ten times a second.

    The command imports chainmix from the checkout at `root`.
    """
    environment = os.environ | {"PYTHONPATH": str(root / "src")}
    started, peak, cpu = time.perf_counter(), 0, {}
    with psutil.Popen(command, cwd=folder, env=environment, stdin=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                # Until it execs, a new process shows its parent's memory as its own.
                peak = max(peak, sum(each.memory_info().rss for each in family if each.pid in cpu))
                cpu |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            time.sleep(0.1)
    if process.returncode:
        sys.exit(f"{command} failed")
    own = cpu.pop(process.pid, 0.0)
    return Cost(time.perf_counter() - started, peak / 1e9, own, sum(cpu.values()))


def snakemake(*words: str, root: Path = ROOT) -> list[str | Path]:
    return [sys.executable, "-m", "snakemake", *words, "--snakefile", root / "Snakefile"]
