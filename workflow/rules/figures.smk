from chainmix.replication.experiments import drawing


rule draw:
    """Draw a figure, and record what made it."""
    input:
        table=f"{OUTPUT}/{{figure}}.csv",
        comparison=lambda wildcards: plan.comparison_files(wildcards.figure),
        record=lambda wildcards: plan.plot_record(wildcards.figure),
        environments=lambda wildcards: ancient(plan.environment_files(wildcards)),
    output:
        pdf=f"{OUTPUT}/{{figure}}.pdf",
        png=report(
            f"{OUTPUT}/{{figure}}.png",
            caption="../captions/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
        provenance=f"{OUTPUT}/{{figure}}.json",
    log:
        f"{RESULTS}/logs/{{figure}}-draw.log",
    localrule: True
    threads: in_worker.cores_to_ask
    params:
        caption=lambda wildcards: plan.figure(wildcards.figure).settings["caption"],
    run:
        in_worker.final(rule, input, output, log, drawing.draw, plan.figure(wildcards.figure))
