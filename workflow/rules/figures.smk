from chainmix.experiments import drawing


rule draw:
    input:
        f"{OUTPUT}/{{figure}}.csv",
    output:
        f"{OUTPUT}/{{figure}}.pdf",
        report(
            f"{OUTPUT}/{{figure}}.png",
            caption="../captions/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
        f"{OUTPUT}/{{figure}}.json",
    log:
        f"{RESULTS}/logs/{{figure}}-draw.log",
    localrule: True
    params:
        caption=lambda wildcards: plan.figures[wildcards.figure].settings["caption"],
        fingerprint=lambda wildcards: plan.plot_fingerprint(wildcards.figure),
    run:
        figure = plan.figures[wildcards.figure]
        in_worker(output, log, drawing.draw, figure, input[0], *output)
