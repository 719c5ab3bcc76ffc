#!/usr/bin/env bash
# Print running, success or failed for a job, which sbatch names ID or ID;CLUSTER.
set -u
IFS=';' read -r id cluster <<<"$1"
# These would hide jobs from the listing.
unset "${!SQUEUE_@}"

# One listing serves every job for a few seconds.
listing=.snakemake/squeue-$cluster-$(($(date +%s) / 5))
listed() { awk -v id="$id" '$1 == id { print $2 }' "$listing" 2>/dev/null; }

if [ -z "$(listed)" ]; then
    mkdir -p .snakemake
    rm -f ".snakemake/squeue-$cluster-"*
    if ! squeue --me --all --noheader --states=all --format='%i %T' ${cluster:+--clusters="$cluster"} >"$listing"; then
        # A busy controller says nothing of the job.
        rm -f "$listing"
        echo running
        exit
    fi
fi
state=$(listed)
if [ -z "$state" ]; then
    state=$(sacct --noheader --allocations --parsable2 --format=State --jobs="$id" ${cluster:+--clusters="$cluster"} 2>/dev/null)
fi

case $state in
COMPLETED) echo success ;;
# A job that nothing remembers is tried again.
"" | FAILED | CANCELLED* | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE | PREEMPTED) echo failed ;;
*) echo running ;;
esac
