#!/usr/bin/env bash
# This runs for as long as Snakemake does.

# Snakemake hands this line to the status command, which can then quote the profile's folder.
cd "$(dirname "$0")" && pwd

# Snakemake cancels no job whose status it is just checking, so cancel all of this run's by name.
trap 'scancel --me --name="chainmix-$(uname -n)-$PPID"' EXIT
trap '' INT
while kill -0 $PPID 2>/dev/null; do sleep 0.5; done
