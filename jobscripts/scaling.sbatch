#!/usr/bin/env bash
# A strong-scaling study: times the same run on 1, 2, 4 ... ranks and on all of them, and writes TABLE.csv.
# One realization times the slabs, and many time the ensemble. If one node cannot hold the run, set
# FEWEST_RANKS to start higher.
#
# Usage: sbatch scaling.sbatch TABLE.csv [options of grainspec run, without --output]
#
#SBATCH --job-name=grainspec-scaling --output=%x-%j.out --open-mode=append
#SBATCH --nodes=4 --ntasks-per-node=32 --exclusive --mem=0 --time=02:00:00
# shellcheck source=jobscripts/slurm.sh
source "${GRAINSPEC_JOBSCRIPTS:?source site.sh before you submit}/slurm.sh" || exit

table=${1:?name the table to write}
[[ $table != -* ]] || fail "name the table before the options"
[[ ! -e $table ]] || fail "$table exists"
fewest=${FEWEST_RANKS:-1}
((fewest >= 1 && fewest <= tasks)) || fail "FEWEST_RANKS must be from 1 to $tasks"
results=$(mktemp -d -- "$table.XXXXXX")
trap 'rm -rf -- "$results"' EXIT

counts=()
for ((count = fewest; count < tasks; count *= 2)); do counts+=("$count"); done
for count in "${counts[@]}" "$tasks"; do
  start=$(date +%s.%N)
  "${srun[@]}" --ntasks="$count" --nodes=$(((count + tasks_per_node - 1) / tasks_per_node)) \
    "$grainspec" run --quiet --overwrite --output "$results/run.h5" "${@:2}" >/dev/null
  seconds=$(LC_ALL=C awk "BEGIN { print $(date +%s.%N) - $start }")
  if ((count == fewest)); then
    baseline=$seconds
    echo ranks,seconds,speedup,efficiency >"$table"
  fi
  LC_ALL=C awk "BEGIN { speedup = $baseline / $seconds
    printf \"$count,%.3f,%.3f,%.3f\\n\", $seconds, speedup, speedup * $fewest / $count }" >>"$table"
done
cat -- "$table"
