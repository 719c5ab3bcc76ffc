# One submission for each grid point. docs/cluster.md says what to change for your site.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --job-name=chainmix --cpus-per-task=1
  --mem={resources.mem_mb} --time={resources.runtime} --output=.snakemake/log/slurm-%j.log
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
jobs: 100
retries: 2
latency-wait: 60
max-status-checks-per-second: 10
default-resources: [mem_mb=0, disk_mb=0]
local-cores: 2
force-use-threads: true
scheduler: greedy
keep-going: true
rerun-incomplete: true
