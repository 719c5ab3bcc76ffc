from chainmix.replication import samples


rule instance:
    localrule: True
    output:
        f"{RESULTS}/instances/{{instance}}.npz",
    log:
        f"{RESULTS}/logs/{{instance}}.log",
    run:
        instance = plan.instances[wildcards.instance]
        in_worker(output, log, samples.write_instance, instance, output[0])
