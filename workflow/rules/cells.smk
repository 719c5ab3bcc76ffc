from chainmix.experiments import cells
from chainmix.experiments import samples
from chainmix.experiments import summaries


rule sample:
    input:
        lambda wildcards: plan.points[wildcards.point].source,
    output:
        f"{RESULTS}/samples/{{point}}/{{repeat}}.npz",
    log:
        f"{RESULTS}/samples/{{point}}/{{repeat}}.log",
    group:
        "point"
    run:
        point = plan.points[wildcards.point]
        in_worker(output, log, samples.write_sample, point, int(wildcards.repeat), output[0])


rule cell:
    input:
        f"{RESULTS}/samples/{{point}}/{{repeat}}.npz",
    output:
        f"{RESULTS}/cells/{{point}}/{{method}}/{{repeat}}.json",
    log:
        f"{RESULTS}/cells/{{point}}/{{method}}/{{repeat}}.log",
    # Cells before further samples keeps the scheduler's list of ready jobs short.
    priority: 1
    group:
        "point"
    run:
        in_worker(output, log, cells.run_cell, *plan.cell(**wildcards), *input, *output)


rule point:
    input:
        lambda wildcards: plan.cell_files(wildcards.summary),
        lambda wildcards: snakemake_internals.run_in_threads(workflow),
    output:
        f"{RESULTS}/points/{{summary}}.csv",
    log:
        f"{RESULTS}/points/{{summary}}.log",
    priority: 2
    group:
        "point"
    # These cover the point's samples and cells, which share its submission.
    resources:
        mem_mb=lambda wildcards, attempt: plan.megabytes(wildcards.summary) * attempt,
        runtime=lambda wildcards, attempt: plan.minutes(wildcards.summary) * attempt,
    run:
        summary = plan.summaries[wildcards.summary]
        in_worker(output, log, summaries.summarise_point, summary, list(input), output[0])
