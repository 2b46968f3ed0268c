# shellcheck shell=bash
# Sourced by the other scripts. On one machine, after `set_up`, `"$grainspec" ...` runs the program
# alone and `launch ...` runs it under mpirun. These variables change what it does:
#   GRAINSPEC              a program to use as it is, with nothing installed or built
#   GRAINSPEC_BUILD        the build folder (default: build, in the checkout)
#   GRAINSPEC_RANKS        the ranks that `launch` starts (default: one a core)
#   GRAINSPEC_MPIEXEC      the launcher (default: that of the program's MPI)
#   GRAINSPEC_INSTALL      set to 0 to install no packages
#   GRAINSPEC_ENVIRONMENT  where to make the conda environment, if one is needed

scripts=$(CDPATH='' cd -P -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
checkout=$(dirname -- "$scripts")
build=${GRAINSPEC_BUILD:-$checkout/build}
cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
ranks=${GRAINSPEC_RANKS:-$cores}

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }

fail() {
  say "$@"
  exit 1
}

# Prints the comment at the head of the running script.
usage() { sed -n -e "/^# shellcheck/d" -e '2,/^[^#]/s/^# \?//p' "$0"; }

in_checkout() { [[ -f $checkout/CMakeLists.txt && -d $checkout/src ]]; }

# shellcheck source=jobscripts/packages.sh
source "$scripts/packages.sh"

# Configures $build with the given CMake options.
# shellcheck disable=SC2120  # tests/run.sh gives some.
configure() {
  local first_time=()
  if conda_has_stack && [[ -f $build/CMakeCache.txt ]] && ! was_configured_with "$CONDA_PREFIX"; then
    say "configuring afresh, since $build was set up for other libraries"
    rm -rf -- "$build/CMakeCache.txt" "$build/CMakeFiles"
  fi
  if [[ ! -f $build/CMakeCache.txt ]]; then
    if command -v ninja >/dev/null; then first_time+=(-G Ninja); fi
    if command -v ccache >/dev/null; then first_time+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  fi
  if ! mkdir -p -- "$build" 2>/dev/null || [[ ! -w $build ]]; then
    fail "cannot write to $build; set GRAINSPEC_BUILD to a folder of your own"
  fi
  build=$(CDPATH='' cd -P -- "$build" && pwd)
  # With paths relative to the checkout, another clone finds these objects in the cache.
  export CCACHE_BASEDIR=$checkout
  # ccache takes precompiled headers only with these.
  export CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime
  [[ -w ${HOME:-} ]] || export CCACHE_DIR=${CCACHE_DIR:-$build/ccache}
  say "building in $build"
  cmake -S "$checkout" -B "$build" --log-level=WARNING "${first_time[@]}" "$@" >&2
}

compile() { cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$cores}" "$@" >&2; }

# Sets $grainspec to the program that goes with these scripts. Installed, they are in
# PREFIX/share/grainspec/jobscripts; a copy of them elsewhere looks on PATH.
find_program() {
  if [[ -n ${GRAINSPEC:-} ]]; then
    grainspec=$GRAINSPEC
  elif in_checkout; then
    grainspec=$build/bin/grainspec
  else
    grainspec=$(realpath -e -- "$scripts/../../../bin/grainspec" 2>/dev/null || echo grainspec)
  fi
  command -v "$grainspec" >/dev/null || fail "cannot find $grainspec; build it, or set GRAINSPEC to its path"
}

set_up() {
  if [[ -z ${GRAINSPEC:-} ]] && in_checkout; then
    install_packages "${build_packages[@]}"
    configure
    compile --target grainspec-cli grainspec-python man-page
  fi
  find_program
}

# Prints the path of the library, such as libmpi, that the program loads; nothing if it loads none.
library_of_program() {
  { ldd "$(command -v "$grainspec")" 2>/dev/null || true; } | sed -n "s/^\s*$1\.so\S* => \(.*\) (0x.*/\1/p"
}

# The first mpirun on PATH may be another MPI's, whose ranks would each run alone.
launcher() {
  local library
  library=$(library_of_program libmpi)
  if [[ -n $library && -x ${library%/*}/../bin/mpirun ]]; then
    echo "${library%/*}/../bin/mpirun"
  else
    echo mpirun
  fi
}

# Open MPI 4 and 5 take these settings from the environment, where other launchers ignore them.
launch() {
  local settings=(OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none)
  ((EUID != 0)) || settings+=(OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
  ((ranks <= cores)) || settings+=(OMPI_MCA_mpi_yield_when_idle=1)
  env "${settings[@]}" "${GRAINSPEC_MPIEXEC:-$(launcher)}" -n "$ranks" "$grainspec" "$@"
}
