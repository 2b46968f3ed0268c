#!/usr/bin/env bash
# Submits an ensemble as a job array of PARTS tasks, and a job that merges them into OUTPUT when all have
# ended. Prints the IDs of the two. After a failure, the same command goes on from what was saved.
#
# Usage: array.sh [--sbatch-option=VALUE ...] PARTS REALIZATIONS OUTPUT [options of grainspec run]
# shellcheck source=jobscripts/slurm.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/slurm.sh" || exit

# The merge runs on the parts' account, and where they run. Their size and time are their own.
part_options=() merge_options=()
while [[ ${1:-} == -* ]]; do
  option=("$1")
  case $1 in
    -[ApqMD] | --account | --partition | --qos | --clusters | --chdir | --reservation)
      option+=("${2:-}")
      ;&
    -[ApqMD]?* | --account=* | --partition=* | --qos=* | --clusters=* | --chdir=* | --reservation=*)
      merge_options+=("${option[@]}")
      ;;
    -[aBbCcdeFGiJLmNnoStwx] | --time | --nodes | --ntasks | --mem | --constraint) option+=("${2:-}") ;;
  esac
  part_options+=("${option[@]}")
  shift "${#option[@]}" || break
done
if (($# < 3)) || [[ ! "$1 $2" =~ ^[1-9][0-9]*\ [1-9][0-9]*$ || $3 == -* ]]; then
  usage >&2
  exit 2
fi
parts=$1 realizations=$2 output=$3
((parts <= realizations)) || fail "$parts parts are more than the $realizations realizations"
[[ ! -e $output ]] || fail "$output exists"

# On a site with several clusters, sbatch prints ID;CLUSTER.
submit() { sbatch --parsable "$@" | cut -d';' -f1; }

array=$(submit --array="0-$((parts - 1))" "${part_options[@]}" "$scripts/part.sbatch" "$@")
# With afterok, a part that only missed its tolerance would leave the merge waiting for ever.
merge=$(submit --dependency="afterany:$array" "${merge_options[@]}" "$scripts/merge.sbatch" "$parts" "$output")
echo "$array $merge"
