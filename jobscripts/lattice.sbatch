#!/usr/bin/env bash
# One large lattice, cut into slabs over all the ranks. The recurrence is saved before the time limit, and the
# job requeues itself. Ask for no more ranks than the lattice has planes.
#
# Usage: sbatch lattice.sbatch --output F.h5 [options of grainspec run]
#
#SBATCH --job-name=grainspec-lattice --output=%x-%j.out --open-mode=append
#SBATCH --nodes=16 --ntasks-per-node=32 --mem=0 --time=04:00:00
#SBATCH --requeue --signal=B:USR1@900
# shellcheck source=jobscripts/slurm.sh
source "${GRAINSPEC_JOBSCRIPTS:?source site.sh before you submit}/slurm.sh" || exit

run_until_done --method lanczos --group-size "$tasks" "$@"
