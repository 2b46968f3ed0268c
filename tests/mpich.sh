#!/usr/bin/env bash
# The second stack. Builds with warnings as errors against conda-forge's newest GCC, PETSc, SLEPc and HDF5, with
# MPICH and BLIS, in build-mpich, and runs the tests. It needs conda, mamba or micromamba, and no root.
#
# Usage: tests/mpich.sh [CTest options]
# Remove the environment's folder, which it names, to move on to newer releases.
set -euo pipefail
# shellcheck source=jobscripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/../jobscripts/setup.sh"
[[ ${1:-} != -h && ${1:-} != --help ]] || { usage && exit; }

build+=-mpich
mkdir -p -- "$build"
# conda-forge's c-compiler and cxx-compiler lag behind its newest GCC.
sed -e 's/- openmpi$/- mpich/' -e 's/- c-compiler$/- gcc/' -e 's/- cxx-compiler$/- gxx/' \
  -e 's/\*openblas$/*blis/' "$scripts/environment.yml" >"$build/mpich.yml"
enter_environment "$environments/mpich" "$build/mpich.yml"
for package in gxx mpich petsc slepc hdf5 blis; do
  record=("$CONDA_PREFIX/conda-meta/$package"-[0-9]*.json)
  say "with $(basename -- "${record[0]}" .json)"
done
GRAINSPEC_BUILD=$build exec "$checkout/tests/run.sh" --werror "$@"
