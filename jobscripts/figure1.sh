#!/usr/bin/env bash
# Makes Figure 1 of Murphy, Hallman, Cherkaev and Golden (arXiv:2412.03447) at the paper's sizes, on all cores.
#
# Usage: jobscripts/figure1.sh [--method lanczos|exact] [--small] [FOLDER]    (default: figure1-results)
#   --method exact  Panel (a) shows all 40,000 and 27,000 eigenvalues, not quadrature nodes. That takes hours
#                   on one core, and 24 GiB. The ensembles of panel (b) are solved by lanczos either way.
#   --small         A trial at a fraction of the sizes, in seconds.
# Run it again to go on after an interruption: what is finished is not solved twice.
set -euo pipefail
# shellcheck source=jobscripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/setup.sh"

folder=figure1-results method=lanczos size=full
while (($# > 0)); do
  case $1 in
    --method) method=${2:-} && shift $(($# > 1)) ;;
    --method=*) method=${1#*=} ;;
    --small) size=small ;;
    -h | --help) usage && exit ;;
    -*) say "unknown option $1; see --help" && exit 2 ;;
    *) folder=$1 ;;
  esac
  shift
done
[[ $method == lanczos || $method == exact ]] || { say "--method takes lanczos or exact" && exit 2; }

# Sites along a grain in the single realizations and in the ensembles, 2D then 3D.
single_sites=(50 10) ensemble_sites=(25 4) realizations=2000
[[ $size == full ]] || single_sites=(4 2) ensemble_sites=(5 2) realizations=10

plane=(--dim 2)
volume=(--dim 3 --orientations rotations)
single=(--method "$method" --fields 1 --field-direction y --bins 0)
[[ $method == exact ]] || single+=(--steps 1000)
ensemble=(--method lanczos --realizations "$realizations")
files=("$folder/$size-"{"2d-$method",2d-ensemble,"3d-$method",3d-ensemble}.h5)

solve() { launch run --resume --output "$@"; }

mkdir -p -- "$folder"
set_up
# The largest block comes first, so a machine with too little memory is told at once.
solve "${files[0]}" "${plane[@]}" --grains 4 --grain-size "${single_sites[0]}" "${single[@]}"
solve "${files[1]}" "${plane[@]}" --grains 3 --grain-size "${ensemble_sites[0]}" "${ensemble[@]}"
solve "${files[2]}" "${volume[@]}" --grains 3 --grain-size "${single_sites[1]}" "${single[@]}"
solve "${files[3]}" "${volume[@]}" --grains 4 --grain-size "${ensemble_sites[1]}" "${ensemble[@]}"
for format in png pdf; do
  "$grainspec" plot "${files[@]}" --output "$folder/figure1.$format" \
    --panels weights:1,spectrum:2,current:1,grains:1,weights:3,spectrum:4,current:3,grains:3
done
echo "Figure 1 is in $folder/figure1.png and figure1.pdf."
