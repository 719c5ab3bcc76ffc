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
