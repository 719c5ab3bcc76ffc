# docs/cluster.md says what to change for your site.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --job-name="chainmix-$(uname -n)-$PPID" --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime} --output=.snakemake/log/slurm-%j.log
cluster-generic-sidecar-cmd: sidecar.sh
# Snakemake would not quote the path of a plain `status.sh`, which may have a space in it.
cluster-generic-status-cmd: '"$SNAKEMAKE_CLUSTER_SIDECAR_VARS/status.sh"'
cluster-generic-cancel-cmd: cancel.sh
cluster-generic-cancel-nargs: 1000
jobs: 100
# The last attempt runs no method that has failed, and only saves the rest of its figure.
retries: 3
latency-wait: 60
max-status-checks-per-second: 10
default-resources: [mem_mb=0, disk_mb=0]
local-cores: 2
force-use-threads: true
scheduler: greedy
keep-going: true
rerun-incomplete: true
