# shellcheck shell=bash
# Sourced by the other scripts. On one machine, after `set_up`, `"$grainspec" ...` runs the program
# alone and `launch ...` runs it under mpirun. These variables change what it does:
#   GRAINSPEC          a program to use as it is, with nothing installed or built
#   GRAINSPEC_BUILD    the build folder (default: build, in the checkout)
#   GRAINSPEC_RANKS    the ranks that `launch` starts (default: one a core)
#   GRAINSPEC_INSTALL  set to 0 to install no packages

scripts=$(CDPATH='' cd -P -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
checkout=$(dirname -- "$scripts")
build=${GRAINSPEC_BUILD:-$checkout/build}
cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
ranks=${GRAINSPEC_RANKS:-$cores}

# Debian 12 packages: what it takes to build and plot, and what the tests need besides.
build_packages=(g++ cmake ninja-build ccache pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev
  libslepc-real-dev libhdf5-openmpi-dev libfftw3-dev libopenblas-dev libboost-program-options-dev
  libeigen3-dev libfmt-dev libpugixml-dev libyaml-cpp-dev nlohmann-json3-dev zlib1g-dev
  python3-h5py python3-matplotlib)
# shellcheck disable=SC2034  # Read by tests/run.sh.
test_packages=(libgtest-dev libgmock-dev python3-pytest python3-scipy python3-paraview git dpkg-dev file)

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }

fail() {
  say "$@"
  exit 1
}

# Prints the comment at the head of the running script.
usage() { sed -n -e "/^# shellcheck/d" -e '2,/^[^#]/s/^# \?//p' "$0"; }

in_checkout() { [[ -f $checkout/CMakeLists.txt && -d $checkout/src ]]; }

# Prints those of the named packages that are not installed.
missing_packages() {
  local package
  for package; do
    [[ $(dpkg-query -W -f ' ${db:Status-Status}' "$package" 2>/dev/null) == *' installed'* ]] ||
      echo "$package"
  done
}

install_packages() {
  [[ ${GRAINSPEC_INSTALL:-1} != 0 ]] || return 0
  if ! command -v apt-get >/dev/null; then
    say "this system has no apt-get, so nothing is installed; docs/install.md lists what the build needs"
    return 0
  fi
  local missing sudo=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  say "installing the missing packages: ${missing[*]}"
  if ((EUID != 0)); then
    sudo=(sudo)
    if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || sudo -v; }; then
      fail "that takes root or sudo. Ask an administrator to run" \
        "'apt-get install --no-install-recommends ${missing[*]}'," \
        "or set GRAINSPEC_INSTALL=0 if you have these libraries from elsewhere"
    fi
  fi
  local apt=("${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update || say "apt-get update failed; trying with the package lists at hand"
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null ||
    fail "apt-get could not install them; docs/install.md lists what the build needs"
}

# Configures $build with the given CMake options.
# shellcheck disable=SC2120  # tests/run.sh gives some.
configure() {
  local first_time=()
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
    compile --target grainspec-cli
  fi
  find_program
}

# Open MPI takes these settings from the environment, where other launchers ignore them.
launch() {
  local settings=(OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none)
  ((EUID != 0)) || settings+=(OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
  ((ranks <= cores)) || settings+=(OMPI_MCA_mpi_yield_when_idle=1)
  env "${settings[@]}" "${GRAINSPEC_MPIEXEC:-mpirun}" -n "$ranks" "$grainspec" "$@"
}
