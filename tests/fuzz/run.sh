#!/bin/bash
# Fuzzes the readers of maps and tables under AddressSanitizer and UndefinedBehaviorSanitizer.
# Usage: tests/fuzz/run.sh [SECONDS [LIBFUZZER OPTIONS]]. Needs clang and its runtime (libclang-rt-dev).
# The corpus, and any input that breaks a reader, stay in build/fuzz.
set -euo pipefail
top=$(cd "$(dirname "$0")/../.." && pwd)
work=$top/build/fuzz
mkdir -p "$work/corpus"
cd "$work"

compiler=(clang++)
if command -v ccache >/dev/null; then compiler=(ccache clang++); fi
flags=(-std=c++20 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS "-fsanitize=fuzzer,address,undefined"
       -fno-sanitize-recover=all)
read -ra includes < <(pkg-config --cflags hdf5-openmpi ompi-c)
read -ra libraries < <(pkg-config --libs hdf5-openmpi ompi-c pugixml yaml-cpp zlib)

objects=()
for source in "$top"/tests/fuzz/readers.cpp "$top"/src/medium/formats/*.cpp "$top"/src/lattice/lattice.cpp \
              "$top"/src/base/{attributes,files,hdf5,hdf5_attributes,memory,numbers,text}.cpp \
              "$top"/src/base/table/*.cpp; do
  objects+=("$(basename "$source" .cpp).o")
  "${compiler[@]}" "${flags[@]}" -DOMPI_SKIP_MPICXX -I"$top/include" -I"$top/src" "${includes[@]}" \
    -c "$source" -o "${objects[-1]}"
done
clang++ "${flags[@]}" "${objects[@]}" "${libraries[@]}" -o readers

# Every input passes through a file, which is quickest in memory.
scratch=$(mktemp -d -p /dev/shm 2>/dev/null || mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"
"$work/readers" -max_total_time="${1:-60}" -max_len=2048 -timeout=20 -malloc_limit_mb=512 \
  -artifact_prefix="$work/" "${@:2}" "$work/corpus" "$top/tests/fuzz/seeds"
