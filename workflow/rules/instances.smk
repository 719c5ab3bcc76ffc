from chainmix.replication.experiments import samples


rule instance:
    """Build the chains of a generated instance."""
    output:
        chains=f"{RESULTS}/instances/{{instance}}.npz",
    log:
        f"{RESULTS}/logs/{{instance}}.log",
    localrule: True
    threads: in_worker.cores_to_ask
    run:
        instance = plan.instances[wildcards.instance]
        in_worker(rule, output, log, samples.write_instance, instance, output.chains)
