from chainmix.replication.experiments import latex, summaries, tables


rule repeats:
    """Gather the single repeats of a figure."""
    input:
        points=lambda wildcards: plan.summary_files(wildcards.table),
    output:
        repeats=f"{RESULTS}/repeats/{{table}}.csv",
    log:
        f"{RESULTS}/repeats/{{table}}.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        files = list(input.points), output.repeats
        in_worker(rule, output, log, summaries.collect_points, *files, repeats=output)


rule table:
    """Summarise the repeats, with intervals."""
    input:
        repeats=lambda wildcards: plan.repeats_file(wildcards.figure),
        instances=lambda wildcards: ancient(plan.instance_files(wildcards.figure)),
        record=lambda wildcards: plan.table_record(wildcards.figure),
    output:
        table=f"{OUTPUT}/{{figure}}.csv",
    log:
        f"{RESULTS}/logs/{{figure}}-table.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker.final(rule, input, output, log, tables.write_table, plan.figure(wildcards.figure))


rule compare:
    """Test the paired differences between methods, and write a LaTeX table."""
    input:
        table=rules.table.output.table,
        repeats=lambda wildcards: plan.repeats_file(wildcards.figure),
        record=lambda wildcards: plan.comparison_record(wildcards.figure),
    output:
        latex=f"{OUTPUT}/{{figure}}.tex",
        pairs=f"{OUTPUT}/{{figure}}.pairs.csv",
    log:
        f"{RESULTS}/logs/{{figure}}-compare.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker.final(
            rule, input, output, log, latex.write_comparison, plan.figure(wildcards.figure)
        )
