from chainmix.experiments.datasets import event_logs
from chainmix.replication import lastfm


rule preprocess_lastfm:
    input:
        (
            f"{RESULTS}/stand-in/lastfm.json"
            if plan.config.lastfm.stand_in
            else f"{DATA}/downloads/lastfm.json"
        ),
    output:
        f"{DATA}/sequences/{{dataset,lastfm-[0-9a-f]+}}.npz",
    log:
        f"{RESULTS}/logs/{{dataset}}.log",
    priority: 9
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 15 * attempt,
    run:
        dataset = plan.datasets[wildcards.dataset]
        in_worker(output, log, lastfm.preprocess, dataset, input[0], output[0])


rule preprocess_log:
    # The output's name holds a digest of the log, so the log's date does not matter.
    input:
        lambda wildcards: ancient(plan.datasets[wildcards.dataset].path),
    output:
        f"{DATA}/sequences/{{dataset,(?!lastfm-[0-9a-f]+[.])[^/]+}}.npz",
    log:
        f"{RESULTS}/logs/{{dataset}}.log",
    priority: 9
    resources:
        mem_mb=lambda wildcards, attempt: 4000 * attempt,
        runtime=lambda wildcards, attempt: 15 * attempt,
    run:
        in_worker(output, log, event_logs.preprocess, plan.datasets[wildcards.dataset], output[0])
