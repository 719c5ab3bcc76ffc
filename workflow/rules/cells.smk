from chainmix.replication.experiments import samples

# A path holds a digest of all that its file depends on, so the dates of `ancient` inputs say nothing.


rule sample:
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
            output, log, samples.write_sample, point, int(wildcards.repeat), output.sample
        )


rule cell:
    input:
        sample=ancient(f"{RESULTS}/samples/{{point}}/{{repeat}}.npz"),
        source=lambda wildcards: ancient(plan.points[wildcards.point].source),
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
    input:
        cells=lambda wildcards: in_worker.awaited(plan.cell_files(wildcards.summary)),
        samples=lambda wildcards: ancient(in_worker.awaited(plan.sample_files(wildcards.summary))),
        source=lambda wildcards: ancient(plan.summaries[wildcards.summary].point.source),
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
