"""The CPU and memory of each command, as a ratio to another checkout's, in turns in one run."""

import os
import subprocess
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from large_log import CHAINMIX, FIT, write_log
from measure import ROOT

SHOP = [str(ROOT / "docs/shop.csv"), "--id", "visit", "--time", "when", "--state", "page"]
COMMANDS = {
    "small fit": ["fit", *SHOP, "--clusters", "2", "--out", "model"],
    "predict": ["predict", "model", SHOP[0], "--out", "predicted"],
    "edit": ["edit", "model", "--rename", "0=first", "--out", "edited"],
    "compare": ["compare", *SHOP, "--by", "member", "--out", "compared"],
    "fit of a million events": FIT.split(),
}


def cost(words: list[str], root: Path, folder: str) -> tuple[float, float]:
    """CPU seconds, and peak megabytes on Linux."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"PYTHONPATH": str(root / "src")}
    process = subprocess.Popen([*CHAINMIX, *words], cwd=folder, env=environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the other checkout")
    parser.add_argument("--runs", type=int, default=3, help="of which the median is given")
    arguments = parser.parse_args()
    with TemporaryDirectory() as theirs, TemporaryDirectory() as ours:
        sides = {arguments.release.resolve(): theirs, ROOT: ours}
        # In another process, or every command would inherit this one's peak of memory.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_log, Path(theirs, "log.csv"), 10**6, 100).result()
        Path(ours, "log.csv").symlink_to(Path(theirs, "log.csv"))
        for name, words in COMMANDS.items():
            runs = [[cost(words, *side) for side in sides.items()] for _ in range(arguments.runs)]
            (old_cpu, old_size), (cpu, size) = (
                map(median, zip(*side, strict=True)) for side in zip(*runs, strict=True)
            )
            print(
                f"{name}: {cpu:.2f} CPU seconds, {cpu / old_cpu:.2f} of {old_cpu:.2f}; "
                f"{size:.0f} MB, {size / old_size:.2f} of {old_size:.0f}"
            )
