from pathlib import Path

from snakemake.utils import min_version

min_version("9.16")

from chainmix.replication.runner.execution import Runner
from chainmix.replication.runner.plan import Plan
from chainmix.replication.runner.publication import Publication


configfile: Path(workflow.basedir, "config.yaml")


plan = Plan(config, ["config.yaml", *map(str, workflow.config_settings.configfiles)])
publication = Publication(plan)
in_worker = Runner(workflow, plan)
OUTPUT, RESULTS, DATA = plan.config.output, plan.config.results, plan.config.data
TARGETS = plan.config.targets


onstart:
    in_worker.start()


onsuccess:
    in_worker.finish()


onerror:
    in_worker.finish()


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


# Targets are functions, so that a figure which cannot be built is refused only if it is asked for.
rule all:
    default_target: True
    input:
        figures=lambda wildcards: plan.target(TARGETS.paper) + plan.of_datasets,


rule synthetic:
    input:
        figures=lambda wildcards: plan.target(plan.synthetic),


rule datasets:
    input:
        figures=lambda wildcards: plan.of_datasets,


rule as_written:
    input:
        figures=lambda wildcards: plan.target(publication.as_written),


rule theory:
    input:
        figures=lambda wildcards: plan.target(TARGETS.theory),


rule beyond:
    input:
        figures=lambda wildcards: plan.target(TARGETS.beyond),


rule thresholds:
    input:
        figures=lambda wildcards: plan.target(TARGETS.thresholds),


rule real:
    input:
        figures=lambda wildcards: plan.target(TARGETS.real),


rule real_auto:
    input:
        figures=lambda wildcards: plan.target(TARGETS.real_auto),


rule real_checks:
    input:
        figures=lambda wildcards: plan.target(TARGETS.real_checks),


rule real_uneven:
    input:
        figures=lambda wildcards: plan.target(TARGETS.real_uneven),


rule real_known:
    input:
        figures=lambda wildcards: plan.target(TARGETS.real_known),


rule rivals:
    input:
        figures=lambda wildcards: plan.target(TARGETS.rivals),


rule downloads:
    input:
        receipts=lambda wildcards: plan.small_downloads,


rule mdp:
    input:
        figures=lambda wildcards: plan.target(TARGETS.mdp),


rule streaming:
    input:
        figures=lambda wildcards: plan.target(TARGETS.streaming),


report: in_worker.description()
