#!/usr/bin/env bash
# A study of any length: the job saves before its time limit and requeues itself until the target is met.
#
# Usage: sbatch converge.sbatch --target T --output F.h5 [options of grainspec converge]
#
#SBATCH --job-name=grainspec-converge --output=%x-%j.out --open-mode=append
#SBATCH --nodes=1 --ntasks-per-node=32 --time=04:00:00
#SBATCH --requeue --signal=B:USR1@300
# shellcheck source=jobscripts/slurm.sh
source "${GRAINSPEC_JOBSCRIPTS:?source site.sh before you submit}/slurm.sh" || exit

verb=converge run_until_done "$@"
