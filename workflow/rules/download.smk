from chainmix.replication import sources, stand_in
from chainmix.replication.functions import source_digest


rule download:
    localrule: True
    output:
        f"{DATA}/downloads/{{bundle,lastfm|published}}.json",
    log:
        f"{RESULTS}/logs/download-{{bundle}}.log",
    params:
        checksums=[entry.checksum for entry in plan.config.downloads.values()],
    priority: 9
    retries: 0
    run:
        in_worker(output, log, sources.download, plan.config, wildcards.bundle, output[0])


rule stand_in:
    localrule: True
    output:
        f"{RESULTS}/stand-in/lastfm.json",
    log:
        f"{RESULTS}/logs/stand-in.log",
    params:
        source=source_digest("chainmix.replication.stand_in:"),
    priority: 9
    run:
        in_worker(output, log, stand_in.generate, output[0])
