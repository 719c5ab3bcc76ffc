# Snakemake's own SLURM executor, with one submission for each grid point. See docs/cluster.md.
executor: slurm
# This needs no accounting database. With one, sacct is lighter on the controller.
slurm-status-command: squeue
jobs: 100
retries: 2
latency-wait: 60
# Add your site's here, as in slurm_account=lab and slurm_partition=short.
default-resources: [mem_mb=0, disk_mb=0]
local-cores: 2
force-use-threads: true
scheduler: greedy
keep-going: true
rerun-incomplete: true
