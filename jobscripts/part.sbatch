#!/usr/bin/env bash
# One task of the job array that array.sh submits: its share of the realizations 0 ... REALIZATIONS - 1.
#
# Usage: sbatch --array=INDICES part.sbatch PARTS REALIZATIONS OUTPUT [options of grainspec run]
#
#SBATCH --job-name=grainspec-part --output=%x-%A_%a.out --open-mode=append
#SBATCH --nodes=1 --ntasks-per-node=32 --time=04:00:00
#SBATCH --requeue --signal=B:USR1@300
# shellcheck source=jobscripts/slurm.sh
source "${GRAINSPEC_JOBSCRIPTS:?source site.sh before you submit}/slurm.sh" || exit

parts=$1 realizations=$2 output=$3 index=${SLURM_ARRAY_TASK_ID:?submit this as a job array}
first=$((index * realizations / parts))
end=$(((index + 1) * realizations / parts))
run_until_done --first "$first" --realizations $((end - first)) --output "$(part_file "$output" "$index")" \
  "${@:4}"
