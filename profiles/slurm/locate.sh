#!/usr/bin/env bash
# Print this profile's folder. Snakemake hands it to the status command, which can then quote it.
cd "$(dirname "$0")" && pwd
