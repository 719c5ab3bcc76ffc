from chainmix.replication.datasets import receipts
from chainmix.replication import stand_in


rule download:
    output:
        receipt=f"{DATA}/downloads/{{bundle}}.json",
    log:
        f"{RESULTS}/logs/download-{{bundle}}.log",
    priority: 9
    retries: 0
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        needs = plan.bundles[wildcards.bundle]
        in_worker(output, log, receipts.download, plan.fetcher, needs, output.receipt)


rule stand_in:
    output:
        receipt=f"{RESULTS}/stand-in/{{version}}/lastfm.json",
    log:
        f"{RESULTS}/logs/stand-in-{{version}}.log",
    priority: 9
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker(output, log, stand_in.generate, output.receipt)
