#!/usr/bin/env bash
# Runs the example study locally and through a one-node SLURM, and compares the results.
# For a disposable Debian machine: it installs SLURM as root and writes /etc/slurm/slurm.conf.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
conf=/etc/slurm/slurm.conf
mark="# Written by rnagen's make test-slurm"

fail() { echo "test-slurm: $*" >&2; exit 1; }

write_conf() {
  mkdir -p "$(dirname $conf)"
  cat > $conf <<END
$mark
ClusterName=rnagen
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
AccountingStorageType=accounting_storage/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
MinJobAge=600
DefMemPerCPU=1000
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=4000
PartitionName=test Nodes=localhost Default=YES State=UP
END
}

# In a network namespace of its own, where only the loopback exists.
run_on_slurm() {
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo
  trap 'kill $(jobs -p) 2>/dev/null; wait' EXIT
  mkdir "$work/state" "$work/spool"
  (umask 077; head -c 1024 /dev/urandom > "$work/munge.key")
  munged --foreground --socket "$work/munge.socket" --key-file "$work/munge.key" \
    --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" 2> "$work/munged.log" &
  for _ in $(seq 50); do [ -S "$work/munge.socket" ] && break; sleep 0.2; done
  slurmctld -D > "$work/slurmctld.log" 2>&1 &
  slurmd -D -N localhost > "$work/slurmd.log" 2>&1 &
  for _ in $(seq 30); do [ "$(sinfo -ho %T 2>/dev/null)" = idle ] && break; sleep 1; done
  [ "$(sinfo -ho %T)" = idle ] || { tail "$work"/*.log; fail "SLURM did not start"; }

  cd "$work/cluster"
  "$root/.venv-slurm/bin/snakemake" --profile workflow/profiles/slurm --config batch_seconds=0.8 \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2
  squeue --noheader --states COMPLETED | wc -l > "$work/completed"
}

if [ "${1:-}" = --inside ]; then
  work=$2
  run_on_slurm
  exit
fi

[ "$(id -u)" = 0 ] || fail "needs root"
[ ! -e $conf ] || grep -qF "$mark" $conf || fail "$conf exists, and is not this test's"
work=$(mktemp -d)
chmod 755 "$work"
trap 'rm -rf "$work"' EXIT

write_conf  # before SLURM's tools exist, or they would look for a controller through DNS
if ! command -v slurmctld > /dev/null || ! command -v ip > /dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends slurm-wlm munge iproute2 > /dev/null
fi

for study in local cluster; do "$root/.venv/bin/rnagen" init "$work/$study"; done
(cd "$work/local" && "$root/.venv/bin/snakemake" --cores 2 --quiet)
unshare --net "$root/tests/slurm/run.sh" --inside "$work"

[ "$(cat "$work/completed")" -ge 5 ] || fail "the jobs did not go through SLURM"
for result in summary.tsv positions.tsv pairs.tsv shapes.tsv known.tsv structures; do
  diff --recursive --brief "$work/local/results/$result" "$work/cluster/results/$result"
done
echo "test-slurm: passed; $(cat "$work/completed") SLURM jobs gave the same tables as a local run"
