#!/usr/bin/env bash
# Installs what is missing, builds, solves one small ensemble by each method on all cores, shows that the two
# agree, and draws the spectral measure.
#
# Usage: jobscripts/laptop.sh [FOLDER]    (for the results; default: laptop-results)
set -euo pipefail
# shellcheck source=jobscripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/setup.sh"
[[ ${1:-} != -* ]] || { usage && exit; }

folder=${1:-laptop-results}
ensemble=(--dim 2 --grains 6 --grain-size 4 --realizations 32)
agreement=1e-9

# The real and imaginary parts of the entries of the mean sigma*, one a line.
sigma_of() {
  "$grainspec" show "$1" --json | tr -d ' \n' | grep -o '"sigma":[][0-9.,eE+-]*' | cut -d: -f2 |
    grep -o '[0-9.eE+-]\+'
}

mkdir -p -- "$folder"
set_up
for method in exact lanczos; do
  printf '\n== grainspec run %s --method %s, on %s rank(s)\n' "${ensemble[*]}" "$method" "$ranks"
  launch run "${ensemble[@]}" --method "$method" --overwrite --output "$folder/$method.h5"
done

echo
paste <(sigma_of "$folder/exact.h5") <(sigma_of "$folder/lanczos.h5") | LC_ALL=C awk -v limit="$agreement" '
  NF == 2 { entries++; size += $1 ^ 2; difference += ($1 - $2) ^ 2 }
  END {
    if (entries != 8) { print "The two results cannot be compared."; exit 1 }
    relative = sqrt(difference / size)
    printf "The methods %s: the relative difference in sigma* is %.1e (allowed: %s).\n",
      relative <= limit + 0 ? "agree" : "DISAGREE", relative, limit
    exit relative > limit + 0
  }'

"$grainspec" plot "$folder/lanczos.h5" --output "$folder/measure.png"
echo "The spectral measure is drawn in $folder/measure.png. The program is $grainspec."
