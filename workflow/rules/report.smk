from chainmix.replication import recheck, reference
from chainmix.replication.article.writing import write_article
from chainmix.replication.verdicts.report import write_report
from chainmix.replication.runner.plan import REFERENCE


rule judge:
    """Check the paper's claims, and compare our errors with the authors'."""
    input:
        results=lambda wildcards: publication.sources.files,
        record=lambda wildcards: publication.verdict_record(),
    output:
        page=f"{OUTPUT}/verdicts.md",
        table=f"{OUTPUT}/agreement.csv",
        pdf=f"{OUTPUT}/agreement.pdf",
        png=report(f"{OUTPUT}/agreement.png", caption="../captions/figure.rst", category="Verdicts"),
        provenance=f"{OUTPUT}/verdicts.json",
    log:
        f"{RESULTS}/logs/verdicts.log",
    localrule: True
    threads: in_worker.cores_to_ask
    params:
        caption="Our error at every point against the authors' own.",
    run:
        in_worker.final(rule, input, output, log, write_report, publication.sources)


rule verdicts:
    input:
        verdicts=rules.judge.output,
        figures=lambda wildcards: plan.target(publication.judged),


rule typeset:
    """Write the article."""
    input:
        verdicts=rules.judge.output,
        figures=lambda wildcards: plan.target(publication.in_the_article),
        instances=lambda wildcards: ancient(publication.instances_described),
        record=lambda wildcards: publication.article_record(),
    output:
        pdf=f"{OUTPUT}/article.pdf",
        source=f"{OUTPUT}/article.typ",
    log:
        f"{RESULTS}/logs/article.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker.final(rule, input, output, log, write_article, publication.article)


rule article:
    input:
        article=rules.typeset.output,


rule reference:
    """Copy a full run into the committed reference."""
    input:
        verdicts=rules.judge.output,
        article=rules.typeset.output,
        figures=lambda wildcards: plan.target(publication.kept),
        single_repeats=lambda wildcards: list(publication.kept_repeats.values()),
    log:
        f"{RESULTS}/logs/reference.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        copied = [*input.verdicts, *input.article, *input.figures]
        contents = copied, publication.kept_repeats, publication.captions
        in_worker(rule, output, log, reference.refresh, *contents, OUTPUT, REFERENCE)


rule recheck:
    """Rebuild the reference's numbers from its single repeats."""
    input:
        instances=lambda wildcards: ancient(publication.instances_to_recheck),
        authors=plan.published_receipt,
    log:
        f"{RESULTS}/logs/recheck.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker(rule, output, log, recheck.recheck, publication.recheck)


rule drift:
    """Compare a new run with the reference."""
    input:
        figures=lambda wildcards: plan.target(plan.synthetic),
    log:
        f"{RESULTS}/logs/drift.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        tables = [f"{OUTPUT}/{figure}.csv" for figure in plan.synthetic]
        in_worker(rule, output, log, reference.check_drift, tables, REFERENCE)
