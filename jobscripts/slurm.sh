# shellcheck shell=bash
# Sourced by every Slurm job.

# shellcheck source=jobscripts/site.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/site.sh"
set -euo pipefail # Only now: `module` is seldom written for it.
# shellcheck source=jobscripts/setup.sh
source "$GRAINSPEC_JOBSCRIPTS/setup.sh"

# In a job, $0 is the name of Slurm's copy.
say() { printf '%(%F %T)T %s: %s\n' -1 "${SLURM_JOB_NAME:-${0##*/}}" "$*" >&2; }

find_program
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 BLIS_NUM_THREADS=1
nodes=${SLURM_JOB_NUM_NODES:-1}
tasks=${SLURM_NTASKS:-$((nodes * ${SLURM_NTASKS_PER_NODE:-1}))}
# shellcheck disable=SC2034  # Read by the jobs.
tasks_per_node=$(((tasks + nodes - 1) / nodes))
srun=(srun --kill-on-bad-exit=1 --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}")

# How srun starts MPI is the site's choice. Only where it has made none, and each task would run alone, is the
# usual way of the program's MPI asked for.
if [[ -z ${SLURM_MPI_TYPE:-} && $(scontrol show config 2>/dev/null) =~ MpiDefault\ *=\ *(none|\(null\)) ]]; then
  if [[ -n $(library_of_program libopen-pal) ]]; then plugin=pmix; else plugin=pmi2; fi
  [[ $(srun --mpi=list 2>&1) != *"$plugin"* ]] || srun+=(--mpi="$plugin")
fi

verb=run

# Usage: part_file OUTPUT INDEX. Names the result of one task of a job array.
part_file() { printf '%s.part-%s.h5\n' "${1%.h5}" "$2"; }

requeue() {
  local job=$SLURM_JOB_ID restarts=${SLURM_RESTART_COUNT:-0}
  # One task of an array has the ID of the whole array.
  [[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
  ((restarts < GRAINSPEC_MAX_RESTARTS)) ||
    fail "not finished after $restarts restarts; the work is saved, and the same sbatch command goes on"
  say "stopped early; requeueing job $job"
  scontrol requeue "$job" || fail "Slurm refused; the work is saved, and the same sbatch command goes on"
}

# `grainspec run`, or the command in `verb`, with these options on all tasks, from its checkpoint if it has one.
# Slurm's warning of the time limit is passed on to the ranks, which save and stop; the job then requeues itself.
run_until_done() {
  local stopped=75 killed_by_warning=$((128 + $(kill -l USR1))) step status warned=0 waiting=1
  say "start $((${SLURM_RESTART_COUNT:-0} + 1)), on $tasks ranks"
  # Bash runs a trap only between commands or in `wait`, so srun goes to the background.
  "${srun[@]}" "$grainspec" "$verb" --resume "$@" &
  step=$!
  trap 'warned=1 waiting=1; kill -USR1 "$step" 2>/dev/null || true; say "the time limit is near; saving"' USR1
  while ((waiting)); do # The signal ends `wait` too.
    waiting=0 status=0
    wait "$step" || status=$?
  done
  trap '' USR1
  # Ranks that are still starting have no handler yet, and nothing to save.
  if ((status == stopped || (warned && status == killed_by_warning))); then
    requeue
  else
    return "$status"
  fi
}
