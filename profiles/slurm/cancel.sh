#!/usr/bin/env bash
# Cancel jobs, which sbatch names ID or ID;CLUSTER.
for job in "$@"; do
    IFS=';' read -r id cluster <<<"$job"
    scancel ${cluster:+--clusters="$cluster"} "$id"
done
