#!/usr/bin/env bash
# Cancel jobs, which sbatch names ID or ID;CLUSTER. Snakemake allows two seconds, so each cluster
# gets one call.
for cluster in $(printf '%s;\n' "$@" | cut -d';' -f2 | sed 's/^/=/' | sort -u); do
    ids=$(printf '%s\n' "$@" | awk -F';' -v cluster="${cluster#=}" '$2 == cluster { print $1 }')
    [ "$cluster" = = ] && cluster=
    # shellcheck disable=SC2086
    scancel ${cluster:+--clusters"$cluster"} $ids
done
