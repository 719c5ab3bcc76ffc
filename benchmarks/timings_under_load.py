"""The `scaling` figure's timings with another cell running beside each, over those taken alone."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from measure import measure, snakemake


def total_times(cores: int) -> pd.Series:
    with TemporaryDirectory() as folder:
        measure(snakemake("figures/scaling.csv", "--cores", str(cores)), folder)
        table = pd.read_csv(Path(folder, "figures/scaling.csv"))
    return table[table["metric"] == "total_time"].set_index(["T", "S"])["mean"]


if __name__ == "__main__":
    ratios = total_times(2) / total_times(1)
    print(f"{ratios.min():.2f} to {ratios.max():.2f} times as long, {ratios.mean():.2f} on average")
