#!/usr/bin/env bash
# An ensemble of any length: the job saves before its time limit and requeues itself until it is done.
#
# Usage: sbatch ensemble.sbatch --output F.h5 [options of grainspec run]
#
#SBATCH --job-name=grainspec-ensemble --output=%x-%j.out --open-mode=append
#SBATCH --nodes=2 --ntasks-per-node=32 --time=04:00:00
#SBATCH --requeue --signal=B:USR1@300
# shellcheck source=jobscripts/slurm.sh
source "${GRAINSPEC_JOBSCRIPTS:?source site.sh before you submit}/slurm.sh" || exit

run_until_done "$@"
