"""Generate docs/tickets.csv, run the gallery's commands, and photograph their reports.

It needs Chromium, and the path of mvad.csv:  ./run python docs/make_gallery.py MVAD
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from PIL import Image

DOCS = Path(__file__).parent.absolute()
WIDTH = 1000
# How much of each report to show, in pixels, by the name of its folder.
HEIGHTS = {"shop": 1000, "mvad": 560, "tickets": 1290}
# After each step of a ticket, the chance of each next one.
NEXT_STEPS = {
    "Open": {"Assigned": 1},
    "Assigned": {"Resolved": 0.45, "Ask customer": 0.3, "Reassigned": 0.25},
    "Ask customer": {"Reply": 1},
    "Reply": {"Ask customer": 0.4, "Resolved": 0.6},
    "Reassigned": {"Reassigned": 0.3, "Vendor": 0.5, "Resolved": 0.2},
    "Vendor": {"Resolved": 1},
    "Resolved": {"Closed": 1},
}
MEDIAN_HOURS = {"Assigned": 0.3, "Reply": 20, "Vendor": 60, "Resolved": 3, "Closed": 4}


def tickets(n: int = 240) -> pd.DataFrame:
    """One ticket, T0100, is left for 200 days before it is closed."""
    rng, rows = np.random.default_rng(0), []
    for number in range(1, n + 1):
        step, when = "Open", pd.Timestamp("2025-01-06") + pd.Timedelta(hours=9 * number)
        rows.append((f"T{number:04}", when, step))
        while step in NEXT_STEPS:
            step = rng.choice(list(NEXT_STEPS[step]), p=list(NEXT_STEPS[step].values()))
            hours = MEDIAN_HOURS.get(step, 1) * rng.lognormal(0, 0.7)
            hours = 200 * 24 if (number, step) == (100, "Closed") else hours
            when += pd.Timedelta(minutes=1 + round(60 * hours))
            rows.append((f"T{number:04}", when, step))
    return pd.DataFrame(rows, columns=["ticket", "when", "step"])


def photograph(page: Path, picture: Path, height: int) -> None:
    options = ["--headless", "--no-sandbox", "--hide-scrollbars", f"--screenshot={picture}"]
    size = f"--window-size={WIDTH},{height + 200}"
    subprocess.run(["chromium", *options, size, page.as_uri()], check=True, capture_output=True)
    Image.open(picture).crop((0, 0, WIDTH, height)).quantize(256).save(picture, optimize=True)


if __name__ == "__main__":
    tickets().to_csv(DOCS / "tickets.csv", index=False, lineterminator="\n")
    text = (DOCS / "gallery.md").read_text(encoding="utf-8").replace("\\\n", " ")
    with TemporaryDirectory() as folder:
        shutil.copy(sys.argv[1], Path(folder, "mvad.csv"))
        Path(folder, "docs").symlink_to(DOCS)
        for command in re.findall(r"^chainmix (fit .*)", text, re.MULTILINE):
            *_, name = words = shlex.split(command)
            subprocess.run([sys.executable, "-m", "chainmix", *words], cwd=folder, check=True)
            report = Path(folder, name, "report.html")
            photograph(report, DOCS / f"pictures/{name}.png", HEIGHTS[name])
