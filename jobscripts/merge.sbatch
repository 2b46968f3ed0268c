#!/usr/bin/env bash
# Joins the parts of a job array. array.sh submits it to run when they have ended.
#
# Usage: sbatch merge.sbatch PARTS OUTPUT
#
#SBATCH --job-name=grainspec-merge --output=%x-%j.out --open-mode=append
#SBATCH --nodes=1 --ntasks=1 --time=01:00:00
# shellcheck source=jobscripts/slurm.sh
source "${GRAINSPEC_JOBSCRIPTS:?source site.sh before you submit}/slurm.sh" || exit

parts=$1 output=$2 files=()
for ((index = 0; index < parts; ++index)); do
  files+=("$(part_file "$output" "$index")")
  [[ -f ${files[index]} ]] || fail "${files[index]} did not finish; see its log, then run array.sh again"
done
"$grainspec" merge "${files[@]}" --output "$output"
