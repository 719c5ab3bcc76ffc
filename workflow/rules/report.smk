from chainmix.replication import reference
from chainmix.replication.verdicts.report import write_report
from chainmix.runner.plan import REFERENCE


rule judge:
    input:
        results=lambda wildcards: plan.verdict_sources.files,
        record=lambda wildcards: plan.verdict_record(),
    output:
        page=f"{OUTPUT}/verdicts.md",
        table=f"{OUTPUT}/agreement.csv",
        pdf=f"{OUTPUT}/agreement.pdf",
        png=report(f"{OUTPUT}/agreement.png", caption="../captions/figure.rst", category="Verdicts"),
    log:
        f"{RESULTS}/logs/verdicts.log",
    localrule: True
    threads: in_worker.cores_to_ask
    params:
        caption="Our error at every point against the authors' own.",
    run:
        in_worker.final(input, output, log, write_report, plan.verdict_sources)


rule verdicts:
    input:
        verdicts=rules.judge.output,
        figures=lambda wildcards: plan.target(plan.judged),


rule reference:
    input:
        verdicts=rules.judge.output,
        figures=lambda wildcards: plan.target(plan.kept),
    log:
        f"{RESULTS}/logs/reference.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker(output, log, reference.refresh, list(input), plan.captions, OUTPUT, REFERENCE)


rule drift:
    input:
        figures=lambda wildcards: plan.target(plan.synthetic),
    log:
        f"{RESULTS}/logs/drift.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        tables = [f"{OUTPUT}/{figure}.csv" for figure in plan.synthetic]
        in_worker(output, log, reference.check_drift, tables, REFERENCE)
