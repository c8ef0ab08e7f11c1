#!/usr/bin/env bash
# Runs one pepfleet command on a fleet that lives as long as the command does:
# a broker and the dispatcher on the first node, and a worker on every node.
#
#   sbatch --nodes 8 pepfleet.sbatch digest uniprot.fasta -m 2 --parts peptides
#
# Workers may use the folder that it is submitted from, or PEPFLEET_STORAGE.
# Other PEPFLEET_* variables, such as PEPFLEET_PLUGIN_DIR, reach them too.
#
#SBATCH --job-name=pepfleet
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
set -euo pipefail

# The token is made for this job, and stays off command lines, which other users can read.
PEPFLEET_TOKEN=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
export PEPFLEET_TOKEN

broker_log=$(mktemp)
broker='' workers=''

finish() {
	if [ -n "$workers" ]; then
		scancel --quiet --signal=TERM "$SLURM_JOB_ID" || true # the workers, not this script
		for _ in {1..50}; do
			kill -0 "$workers" 2>/dev/null || break
			sleep 0.2
		done
	fi
	for pid in $workers $broker; do
		kill "$pid" 2>/dev/null || true
	done
	wait
	rm -f "$broker_log"
}
trap finish EXIT

pepfleet serve --listen "${PEPFLEET_LISTEN:-$(hostname):0}" --quiet=false --log-format text --log-level info 2>"$broker_log" &
broker=$!
until url=$(grep -om1 '[a-z]*://[^" ]*' <(grep 'listening on' "$broker_log")); do
	if ! kill -0 "$broker" 2>/dev/null; then
		cat "$broker_log" >&2
		exit 1
	fi
	sleep 0.1
done

srun --cpu-bind=none pepfleet worker --nats "$url" --storage "${PEPFLEET_STORAGE:-$PWD}" &
workers=$!

pepfleet "$@" --nats "$url" --worker-wait 2m
