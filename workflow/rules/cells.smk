from chainmix.replication.experiments import environments, samples
from chainmix.replication.runner.environment_jobs import environments_folder

# A path holds a digest of all that its file depends on, so the dates of `ancient` inputs say nothing.


rule environment:
    """Build a method's conda environment."""
    output:
        receipt=f"{environments_folder(RESULTS)}/{{environment,[0-9a-f]+}}/installed.json",
    log:
        f"{RESULTS}/logs/environment-{{environment}}.log",
    priority: 9
    retries: 0
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        environment = plan.environments[wildcards.environment]
        in_worker(rule, output, log, environments.build, environment, output.receipt)


rule sample:
    """Draw one repeat's sequences, and count their transitions."""
    input:
        source=lambda wildcards: ancient(plan.points[wildcards.point].source),
    output:
        sample=f"{RESULTS}/samples/{{point}}/{{repeat}}.npz",
    log:
        f"{RESULTS}/samples/{{point}}/{{repeat}}.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        point = plan.points[wildcards.point]
        in_worker(
            rule, output, log, samples.write_sample, point, int(wildcards.repeat), output.sample
        )


rule cell:
    """Run one method on one repeat of one grid point."""
    input:
        sample=ancient(f"{RESULTS}/samples/{{point}}/{{repeat}}.npz"),
        source=lambda wildcards: ancient(plan.points[wildcards.point].source),
        environments=lambda wildcards: ancient(plan.environment_files(wildcards)),
    output:
        cell=f"{RESULTS}/cells/{{point}}/{{method}}/{{repeat}}.json",
    log:
        f"{RESULTS}/cells/{{point}}/{{method}}/{{repeat}}.log",
    threads: in_worker.threads("cell")
    resources:
        **in_worker.resources("cell"),
    run:
        files = input.sample, output.cell, log[0]
        in_worker.cell(*plan.cell(**wildcards), *files, resources.get("attempt", 1))


rule point:
    """Score the cells of one grid point."""
    input:
        cells=lambda wildcards: in_worker.awaited(wildcards.summary, plan.cell_files),
        samples=lambda wildcards: ancient(in_worker.awaited(wildcards.summary, plan.sample_files)),
        source=lambda wildcards: ancient(plan.summaries[wildcards.summary].point.source),
        environments=lambda wildcards: ancient(plan.environment_files(wildcards)),
    output:
        scores=f"{RESULTS}/points/{{summary}}.csv",
    log:
        f"{RESULTS}/points/{{summary}}.log",
    localrule: plan.config.submit == "cell"
    threads: in_worker.threads("point")
    resources:
        **in_worker.resources("point"),
    run:
        in_worker.point(wildcards.summary, *output, *log, resources.get("attempt", 1))
