from pathlib import Path

from chainmix.runner import console
from chainmix.runner import snakemake_internals
from chainmix.runner.execution import Runner, plan_or_exit


configfile: Path(workflow.basedir, "config.yaml")


plan = plan_or_exit(config, workflow)
in_worker = Runner(workflow)
OUTPUT, RESULTS, DATA = plan.config.output, plan.config.results, plan.config.data
snakemake_internals.skip_scan_of_waiting_jobs(workflow)


onstart:
    console.show_progress()


wildcard_constraints:
    figure=plan.figure_pattern,
    point="[^/]+",
    method="[^/]+",
    repeat=r"\d+",


include: "workflow/rules/download.smk"
include: "workflow/rules/sequences.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/cells.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        plan.target([*plan.config.targets.paper, *plan.config.datasets]),


rule synthetic:
    input:
        plan.target(plan.synthetic),


rule datasets:
    input:
        plan.target([*plan.config.datasets]),


rule as_written:
    input:
        plan.target(plan.as_written),


rule theory:
    input:
        plan.target(plan.config.targets.theory),


rule beyond:
    input:
        plan.target(plan.config.targets.beyond),
