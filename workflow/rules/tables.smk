from chainmix.experiments import summaries
from chainmix.experiments import tables


rule repeats:
    input:
        lambda wildcards: plan.summary_files(wildcards.table),
    output:
        f"{RESULTS}/repeats/{{table}}.csv",
    log:
        f"{RESULTS}/repeats/{{table}}.log",
    localrule: True
    run:
        in_worker(output, log, summaries.collect_points, list(input), output[0])


rule table:
    input:
        lambda wildcards: plan.repeats_file(plan.figures[wildcards.figure]),
        lambda wildcards: plan.instance_files(wildcards.figure),
    output:
        f"{OUTPUT}/{{figure}}.csv",
    log:
        f"{RESULTS}/logs/{{figure}}-table.log",
    localrule: True
    params:
        fingerprint=lambda wildcards: plan.table_fingerprint(wildcards.figure),
    run:
        figure = plan.figures[wildcards.figure]
        in_worker(output, log, tables.write_table, figure, input[0], output[0])
