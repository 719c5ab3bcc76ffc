#!/usr/bin/env bash
# Try a profile on a real one-node SLURM: a cancelled job, a requeued one, a method that is killed for
# memory, a method's own limits and environment, an outage of SLURM's commands, and an interrupted run.
# Needs root on a throwaway Debian machine with slurm-wlm, munge and a conda tool:  ./run tests/slurm_proof.sh
# The argument is the profile, slurm or slurm-plugin.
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
    # slurmd would wait for ever for a job that is still ending.
    timeout 60 sh -c 'while squeue --noheader 2>/dev/null | grep -q .; do sleep 1; done' || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf $conf "$work"
}
trap stop EXIT

node=$(hostname -s)
mkdir "$work"/{munge,state,spool}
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
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=task=1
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

cp -r "$root/profiles/$profile" "$work/my profile"
on_slurm=(--workflow-profile "$work/my profile" --seconds-between-status-checks 2)

# Enter a new folder, whose config is the quick preset, one small figure, and the standard input.
project() {
    mkdir "$work/$1" && cd "$work/$1"
    cat >mine.yaml
    cat >small.yaml <<<'{repeats: 2, figures: {cyclic_bump: {grid: {T: [30], H: [20]}}}}'
    cat >mine.py <<PYTHON
import time

def greedy(sample):
    held = b"x" * 2_600_000_000
    time.sleep(5)
    return sample.counts.first % 3

def idle(sample):
    time.sleep(600)
PYTHON
    run=(snakemake figures/quick/cyclic_bump.png --snakefile "$root/Snakefile"
        --configfile "$root/workflow/presets/quick.yaml" small.yaml mine.yaml)
    jobs_before=$(cat "$work/jobs.txt" 2>/dev/null | wc -l || true)
    echo "== $1, at $SECONDS s"
}
submissions() {
    tail -n +$((jobs_before + 1)) "$work/jobs.txt" |
        sed -E 's/.*JobState=([A-Z_]+).*TimeLimit=([0-9]+).*cpu=([0-9]+),mem=([0-9]+M).*/\1, \2 min, \3 CPU, \4/' |
        sort | uniq -c
}
await() { timeout "${2:-200}" sh -c "until $1; do sleep 0.2; done"; }
running() { squeue --noheader --states=running --format=%i; }
trap 'tail -40 log' ERR

two_points='figures: {cyclic_bump: {grid: {H: [20, 40]}}}'
project "a local run" <<<"$two_points"
"${run[@]}" --cores 2 2>log

project "one job is cancelled and one requeued" <<<"$two_points"
"${run[@]}" "${on_slurm[@]}" 2>log &
pipeline=$!
await '[ "$(squeue --noheader --states=running | wc -l)" = 2 ]'
read -r -d '' cancelled requeued < <(running) || true
scancel "$cancelled"
scontrol requeue "$requeued"
# SLURM would otherwise hold it for two minutes.
await "squeue --noheader --states=pending --jobs=$requeued | grep -q ."
scontrol update JobId="$requeued" StartTime=now
wait $pipeline
submissions | tee outcomes
grep -q CANCELLED outcomes
cmp figures/quick/cyclic_bump.csv "$work/a local run/figures/quick/cyclic_bump.csv"

project "a method is killed for memory" <<YAML
methods: {greedy: {function: "mine.py:greedy"}}
figures: {cyclic_bump: {methods: [greedy, oracle]}}
YAML
if "${run[@]}" "${on_slurm[@]}" 2>log; then false; fi
submissions
grep -A3 -m1 '^Failed: ' log
grep -q '^oracle,.*,2,' figures/quick/cyclic_bump.csv
grep -q '^greedy,.*,,,0' figures/quick/cyclic_bump.csv
test -s figures/quick/cyclic_bump.png

project "each cell is submitted, with its method's limits" <<YAML
submit: cell
repeats: 1
methods: {greedy: {function: "mine.py:greedy", mem_mb: 3200, threads: 2, time_limit: 600}}
figures: {cyclic_bump: {methods: [greedy, oracle]}}
YAML
"${run[@]}" "${on_slurm[@]}" 2>log
submissions | tee outcomes
grep -q 'COMPLETED, 13 min, 2 CPU, 3500M' outcomes

project "a-method-has-an-environment" <<YAML
methods: {traminer_ward: {tune: false, sweep: {costs: [CONSTANT]}}}
figures: {cyclic_bump: {methods: [traminer_ward, oracle]}}
YAML
"${run[@]}" "${on_slurm[@]}" 2>log
submissions
grep -Eq '^traminer_ward,.*,error,0[.][0-9]+,' figures/quick/cyclic_bump.csv
grep -q '"r-traminer"' figures/quick/cyclic_bump.json
[ "$(find results/environments -name installed.json | wc -l)" = 1 ]

if [ "$profile" = slurm ]; then
    project "squeue and sacct are down while a job finishes" <<<'{}'
    for command in squeue sacct; do
        printf '#!/bin/sh\n[ -e up ] && exec %s "$@"\necho down >>outage\nexit 1\n' "$(command -v $command)" >$command
        chmod +x $command
    done
    PATH=$PWD:$PATH "${run[@]}" "${on_slurm[@]}" 2>log &
    await 'ls results/points/*/*.csv >/dev/null 2>&1 && [ -z "$(squeue --noheader)" ]'
    rm outage
    await '[ -s outage ]'
    touch up
    wait $!
    submissions | tee outcomes
    [ "$(awk '{ total += $1 } END { print total }' outcomes)" = 1 ]
fi

project "twenty jobs are interrupted, with a slow scancel" <<YAML
submit: cell
repeats: 20
methods: {idle: {function: "mine.py:idle"}}
figures: {cyclic_bump: {methods: [idle]}}
YAML
printf '#!/bin/sh\nsleep 0.2\nexec %s "$@"\n' "$(command -v scancel)" >scancel
chmod +x scancel
# A background job would otherwise ignore the signal.
PATH=$PWD:$PATH env --default-signal=INT "${run[@]}" "${on_slurm[@]}" 2>log &
await '[ "$(squeue --noheader | wc -l)" = 20 ]'
sleep 2
kill -INT $!
wait $! || true
await '[ -z "$(squeue --noheader --states=pending,running)" ]' 10
echo "All passed, in $SECONDS s."
