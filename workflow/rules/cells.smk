from chainmix.experiments import samples, scoring

# A path holds a digest of all that its file depends on, so the dates of `ancient` inputs say nothing.


rule sample:
    input:
        source=lambda wildcards: ancient(plan.points[wildcards.point].source),
    output:
        sample=f"{RESULTS}/samples/{{point}}/{{repeat}}.npz",
    log:
        f"{RESULTS}/samples/{{point}}/{{repeat}}.log",
    # Tables and drawing wait until last, since they leave a worker larger.
    priority: 1
    group:
        "point"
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
    # Cells before further samples keeps the scheduler's list of ready jobs short.
    priority: 2
    group:
        "point"
    run:
        in_worker.cell(*plan.cell(**wildcards), input.sample, output.cell, log[0])


rule point:
    input:
        cells=lambda wildcards: plan.cell_files(wildcards.summary),
        samples=lambda wildcards: ancient(plan.sample_files(wildcards.summary)),
        source=lambda wildcards: ancient(plan.summaries[wildcards.summary].point.source),
        nothing=lambda wildcards: snakemake_internals.run_in_threads(workflow),
    output:
        scores=f"{RESULTS}/points/{{summary}}.csv",
    log:
        f"{RESULTS}/points/{{summary}}.log",
    priority: 3
    group:
        "point"
    # These cover the point's samples and cells, which share its submission.
    resources:
        mem_mb=lambda wildcards, attempt: plan.limits(wildcards.summary)[0] * attempt,
        runtime=lambda wildcards, attempt: plan.limits(wildcards.summary)[1] * attempt,
    run:
        summary, files = plan.summaries[wildcards.summary], (
            list(input.cells),
            list(input.samples),
        )
        in_worker(output, log, scoring.score_point, summary, *files, output.scores)
