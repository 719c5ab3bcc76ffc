#!/usr/bin/env bash
# Run the quick preset on a real one-node SLURM, cancel one job, and compare with a local run.
# Needs root on a throwaway Debian machine with slurm-wlm and munge:  ./run tests/slurm_proof.sh
# The first argument is the profile, slurm or slurm-plugin; any others go to Snakemake.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
profile=${1:-slurm}
conf=/etc/slurm/slurm.conf
if [ -e $conf ]; then
    echo "$conf exists: this script is for a machine with no SLURM set up." >&2
    exit 1
fi
work=$(mktemp -d)
chmod 755 "$work"
daemons=()

stop() {
    scancel --me 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf $conf "$work"
}
trap stop EXIT

node=$(hostname -s)
mkdir "$work"/{munge,state,spool,local,cluster}
cat >$conf <<CONF
ClusterName=proof
SlurmctldHost=$node(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge/socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
JobCompType=jobcomp/filetxt
JobCompLoc=$work/jobs.txt
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
mungekey --keyfile="$work/munge/key"
munged --foreground --force --key-file="$work/munge/key" --socket="$work/munge/socket" \
    --pid-file="$work/munge/pid" --seed-file="$work/munge/seed" 2>"$work/munged.log" &
daemons+=($!)
sleep 1
slurmctld -D 2>"$work/slurmctld.log" &
daemons+=($!)
slurmd -D -N "$node" 2>"$work/slurmd.log" &
daemons+=($!)
timeout 60 sh -c 'until sinfo --noheader --format=%t 2>/dev/null | grep -qx idle; do sleep 1; done' ||
    { tail "$work"/*.log >&2; exit 1; }

quick=(--snakefile "$root/Snakefile" --configfile "$root/workflow/presets/quick.yaml" "${@:2}")
(cd "$work/local" && snakemake --cores 2 "${quick[@]}" 2>log) || { cat "$work/local/log"; exit 1; }

started=$SECONDS
(cd "$work/cluster" && snakemake --workflow-profile "$root/profiles/$profile" "${quick[@]}" 2>log) &
pipeline=$!
# Cancel a job once its cells have begun to appear.
until victim=$(squeue --noheader --states=running --format=%i | tail -1) && [ -n "$victim" ] &&
    [ -d "$work/cluster/results/cells" ] && scancel "$victim"; do
    kill -0 $pipeline || break
    sleep 0.2
done
wait $pipeline || { tail -60 "$work/cluster/log"; exit 1; }

echo "$(wc -l <"$work/jobs.txt") submissions in $((SECONDS - started)) s"
grep -q "^JobId=$victim .*JobState=CANCELLED" "$work/jobs.txt"
grep "Trying to restart" "$work/cluster/log"
echo "Submissions by outcome and limits:"
sed -E 's/.*JobState=([A-Z_]+).*TimeLimit=([0-9]+).*cpu=([0-9]+),mem=([0-9]+M).*/\1, \2 min, \3 CPU, \4/' "$work/jobs.txt" |
    sort | uniq -c
for figure in cyclic_bump em_iterations scaling unknown_k spectral_gap lastfm; do
    cmp <(grep -v _time "$work/local/figures/quick/$figure.csv") \
        <(grep -v _time "$work/cluster/figures/quick/$figure.csv")
    test -s "$work/cluster/figures/quick/$figure.png"
done
echo "The six tables equal those of a local run, timings aside."
