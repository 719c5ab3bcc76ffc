# Snakemake's own SLURM executor. See docs/cluster.md.
executor: slurm
# This needs no accounting database. If your site has one, write sacct, which forgets no job.
slurm-status-command: squeue
# The plugin waits for ever on a preempted job, unless SLURM puts it back in the queue.
slurm-requeue: true
jobs: 100
# The last attempt runs no method that has failed, and only saves the rest of its figure.
retries: 3
latency-wait: 60
# Add your site's here, as in slurm_account=lab and slurm_partition=short.
default-resources: [mem_mb=0, disk_mb=0]
local-cores: 2
force-use-threads: true
scheduler: greedy
keep-going: true
rerun-incomplete: true
