#!/usr/bin/env bash
# Print running, success or failed for a job, which sbatch names ID or ID;CLUSTER.
set -u
IFS=';' read -r id cluster <<<"$1"
# These would hide jobs from the listing.
unset "${!SQUEUE_@}"
mkdir -p .snakemake

# Snakemake asks every ten seconds, so this is about ten minutes of silence.
most_unanswered=60
unanswered=.snakemake/unanswered-$cluster-$id

# One listing serves every job for a few seconds.
listing=.snakemake/squeue-$cluster-$(($(date +%s) / 5))
listed() { awk -v id="$id" '$1 == id { print $2 }' "$listing" 2>/dev/null; }

answered=true
if [ -z "$(listed)" ]; then
    rm -f ".snakemake/squeue-$cluster-"*
    squeue --me --all --noheader --states=all --format='%i %T' ${cluster:+--clusters="$cluster"} >"$listing" ||
        { rm -f "$listing"; answered=false; }
fi
state=$(listed)
if [ -z "$state" ]; then
    if ! state=$(sacct --noheader --allocations --parsable2 --format=State --jobs="$id" ${cluster:+--clusters="$cluster"} 2>"$unanswered.why"); then
        state=
        # A site with no accounting will never say more. A database that is down may come back.
        grep -qi 'accounting storage is disabled' "$unanswered.why" || answered=false
    fi
    rm -f "$unanswered.why"
fi

# Silence says nothing of the job, but a run must not wait for ever.
if [ -z "$state" ] && ! $answered; then
    echo >>"$unanswered"
    if [ "$(wc -l <"$unanswered")" -le $most_unanswered ]; then
        echo running
        exit
    fi
    echo "SLURM has not answered about job $id $most_unanswered times in a row, so it counts as failed." >&2
fi
rm -f "$unanswered"

case $state in
COMPLETED) echo success ;;
# A job that nothing remembers is tried again.
"" | FAILED | CANCELLED* | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE | PREEMPTED) echo failed ;;
*) echo running ;;
esac
