#!/usr/bin/env bash
# An ensemble by the exact method. Unless --group-size is given, each node diagonalizes one block at a time.
# A diagonalization cannot be saved halfway, so the warning of the time limit must come earlier than one takes.
#
# Usage: sbatch exact.sbatch --output F.h5 [options of grainspec run]
#
#SBATCH --job-name=grainspec-exact --output=%x-%j.out --open-mode=append
#SBATCH --nodes=4 --ntasks-per-node=32 --mem=0 --time=08:00:00
#SBATCH --requeue --signal=B:USR1@1800
# shellcheck source=jobscripts/slurm.sh
source "${GRAINSPEC_JOBSCRIPTS:?source site.sh before you submit}/slurm.sh" || exit

[[ " $*" == *' --group-size'* ]] || set -- --group-size "$tasks_per_node" "$@"
run_until_done --method exact "$@"
