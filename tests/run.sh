#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test through CTest.
#
# Usage: tests/run.sh [--werror] [--clang] [--sanitize] [CTest options, such as -L unit or -R slurm]
#   --werror    compiler warnings are errors
#   --clang     build with clang, in build-clang
#   --sanitize  run the unit tests under the address and undefined-behaviour sanitizers, in build-sanitize
set -euo pipefail
# shellcheck source=jobscripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/../jobscripts/setup.sh"

packages=("${build_packages[@]}" "${test_packages[@]}")
options=(-DGRAINSPEC_TESTS=ON)
target=all
variant=
ctest_options=()
for word; do
  case $word in
    --werror) options+=(-DGRAINSPEC_WERROR=ON) ;;
    --clang)
      packages+=(clang libclang-rt-dev)
      options+=(-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++)
      variant+=-clang
      ;;
    --sanitize)
      options+=(-DGRAINSPEC_SANITIZE=ON -DGRAINSPEC_BATCHES=ON)
      target=unit-tests
      ctest_options+=(-L unit)
      variant+=-sanitize
      ;;
    -h | --help) usage && exit ;;
    *) ctest_options+=("$word") ;;
  esac
done
build+=$variant

install_packages "${packages[@]}"
configure "${options[@]}"
if ! compile --target "$target"; then
  [[ $variant == *-sanitize ]] || exit 1
  say "that may be a clash of two files' private names in one batch; compiling each file alone"
  configure -DGRAINSPEC_BATCHES=OFF
  compile --target "$target"
fi
ctest --test-dir "$build" --parallel "$cores" --output-on-failure --no-tests=error "${ctest_options[@]}"
