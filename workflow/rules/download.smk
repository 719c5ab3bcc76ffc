from chainmix.replication import sources, stand_in
from chainmix.runner.digests import source_digest


rule download:
    output:
        f"{DATA}/downloads/{{bundle,lastfm|published}}.json",
    log:
        f"{RESULTS}/logs/download-{{bundle}}.log",
    priority: 9
    retries: 0
    localrule: True
    params:
        checksums=[entry.checksum for entry in plan.config.downloads.values()],
    run:
        in_worker(output, log, sources.download, plan.config, wildcards.bundle, output[0])


rule stand_in:
    output:
        f"{RESULTS}/stand-in/lastfm.json",
    log:
        f"{RESULTS}/logs/stand-in.log",
    priority: 9
    localrule: True
    params:
        source=source_digest("chainmix.replication.stand_in:"),
    run:
        in_worker(output, log, stand_in.generate, output[0])
