from chainmix.replication.datasets import downloads
from chainmix.replication import stand_in


rule download:
    """Fetch a bundle of files, and check their checksums."""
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
        in_worker(rule, output, log, downloads.download, plan.fetcher, needs, output.receipt)


rule addresses:
    """See that each download still answers, without fetching it."""
    log:
        f"{RESULTS}/logs/addresses.log",
    retries: 0
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker(rule, output, log, downloads.check_addresses, plan.fetcher)


rule stand_in:
    """Generate data in the format of Last.fm, for the quick preset."""
    output:
        receipt=f"{RESULTS}/stand-in/{{version}}/lastfm.json",
    log:
        f"{RESULTS}/logs/stand-in-{{version}}.log",
    priority: 9
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        in_worker(rule, output, log, stand_in.generate, output.receipt)
