from chainmix.replication import reference
from chainmix.runner.plan import REFERENCE
from chainmix.replication.verdicts.report import write_report


rule judge:
    input:
        plan.verdict_sources.files,
    output:
        f"{OUTPUT}/verdicts.md",
        f"{OUTPUT}/agreement.csv",
        f"{OUTPUT}/agreement.pdf",
        report(f"{OUTPUT}/agreement.png", caption="../captions/figure.rst", category="Verdicts"),
    log:
        f"{RESULTS}/logs/verdicts.log",
    localrule: True
    params:
        caption="Our error at every point against the authors' own.",
        fingerprint=plan.verdict_fingerprint,
    run:
        in_worker(output, log, write_report, plan.verdict_sources, *output)


rule verdicts:
    input:
        rules.judge.output,
        plan.verdict_sources.files,
        plan.target([*plan.available, *plan.as_written, *plan.config.targets.theory]),


rule reference:
    input:
        rules.verdicts.input,
        plan.target(plan.config.targets.beyond),
    log:
        f"{RESULTS}/logs/reference.log",
    localrule: True
    run:
        in_worker(output, log, reference.refresh, plan.reference_files, OUTPUT, REFERENCE)


rule drift:
    input:
        plan.target(plan.synthetic),
    log:
        f"{RESULTS}/logs/drift.log",
    localrule: True
    run:
        tables = [f"{OUTPUT}/{figure}.csv" for figure in plan.synthetic]
        in_worker(output, log, reference.check_drift, tables, REFERENCE)
