"""What `synthetic` costs Snakemake itself: as a dry run, and on a cluster's submit host.

The stand-in for sbatch copies each point's scores from a finished local run, so no cell is run.
"""

import os
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import ROOT, measure, snakemake

SBATCH = """#!/bin/sh
for script; do :; done
point=$(grep -o 'results/points/[^"]*csv' "$script" | head -1)
mkdir -p "$(dirname "$point")" && cp "{finished}/$point" "$point"
echo "$$ COMPLETED" >>queue
echo $$
"""

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("finished", type=Path, help="the --folder of `pipeline.py synthetic`")
    finished = parser.parse_args().finished.resolve()
    with TemporaryDirectory() as folder:
        cost = measure(snakemake("synthetic", "-n", "--quiet", "all", "--cores", "2"), folder)
        print(f"Dry run: {cost}, {cost.own_cpu:.0f} CPU seconds")
        tools = {
            "sbatch": SBATCH.replace("{finished}", str(finished)),
            "squeue": "#!/bin/sh\ncat queue",
        }
        for name, text in tools.items():
            Path(folder, name).write_text(text)
            Path(folder, name).chmod(0o755)
        os.environ["PATH"] = os.pathsep.join(
            [folder, str(Path(sys.executable).parent), os.environ["PATH"]]
        )
        profile = str(ROOT / "profiles/slurm")
        cost = measure(snakemake("synthetic", "--workflow-profile", profile), folder)
        submissions = len(Path(folder, "queue").read_text().splitlines())
    print(f"{submissions} submissions: {cost}, {cost.own_cpu:.0f} CPU seconds in Snakemake")
