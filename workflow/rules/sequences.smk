from chainmix.replication.datasets import preparing
from chainmix.replication import lastfm


rule preprocess_lastfm:
    """Turn the Last.fm archive into sequences of genres."""
    input:
        receipt=lambda wildcards: ancient(plan.datasets[wildcards.dataset].path),
    output:
        sequences=f"{DATA}/sequences/{{dataset,lastfm-[0-9a-f]+}}.npz",
    log:
        f"{RESULTS}/logs/{{dataset}}.log",
    priority: 9
    threads: in_worker.cores_to_ask
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 15 * attempt,
    run:
        in_worker(
            rule,
            output,
            log,
            lastfm.preprocess,
            plan.datasets[wildcards.dataset],
            output.sequences,
        )


rule preprocess_log:
    """Read a labelled set or an event log into sequences."""

    # The output's name holds a digest of the file, so the file's date does not matter.
    input:
        file=lambda wildcards: ancient(plan.datasets[wildcards.dataset].path),
    output:
        sequences=f"{DATA}/sequences/{{dataset,(?!lastfm-[0-9a-f]+[.])[^/]+}}.npz",
    log:
        f"{RESULTS}/logs/{{dataset}}.log",
    priority: 9
    threads: in_worker.cores_to_ask
    resources:
        mem_mb=lambda wildcards, attempt: plan.limits_to_prepare(wildcards.dataset)[0] * attempt,
        runtime=lambda wildcards, attempt: plan.limits_to_prepare(wildcards.dataset)[1] * attempt,
    run:
        in_worker(
            rule,
            output,
            log,
            preparing.prepare,
            plan.datasets[wildcards.dataset],
            output.sequences,
        )
