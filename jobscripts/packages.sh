# shellcheck shell=bash disable=SC2154
# Part of setup.sh: where the compiler and the libraries come from.

# Debian 12 packages: what it takes to build and plot, and what the tests need besides.
# shellcheck disable=SC2034
build_packages=(g++ cmake ninja-build ccache pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev
  libslepc-real-dev libhdf5-openmpi-dev libfftw3-dev libopenblas-dev libboost-program-options-dev
  libeigen3-dev libfmt-dev libpugixml-dev libyaml-cpp-dev nlohmann-json3-dev zlib1g-dev python3-h5py
  python3-matplotlib pybind11-dev python3-dev python3-mpi4py)
# shellcheck disable=SC2034
test_packages=(libgtest-dev libgmock-dev python3-pytest python3-scipy python3-paraview git dpkg-dev file
  iproute2)

# Outside the checkout, since an installed program goes on loading its libraries.
environments=${XDG_DATA_HOME:-${HOME:-}/.local/share}/grainspec
[[ -n ${XDG_DATA_HOME:-} || -w ${HOME:-} ]] || environments=$build
own_environment=${GRAINSPEC_ENVIRONMENT:-$environments/environment}
[[ $own_environment == /* ]] || own_environment=$PWD/$own_environment

# Prints those of the named packages that are not installed.
missing_packages() {
  local package
  for package; do
    [[ $(dpkg-query -W -f ' ${db:Status-Status}' "$package" 2>/dev/null) == *' installed'* ]] ||
      echo "$package"
  done
}

can_be_root() { ((EUID == 0)) || { command -v sudo >/dev/null && { sudo -n true 2>/dev/null || sudo -v; }; }; }

apt_install() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  ((EUID == 0)) || apt=(sudo "${apt[@]}")
  say "installing the missing packages: $*"
  "${apt[@]}" update || say "apt-get update failed; trying with the package lists at hand"
  "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null ||
    fail "apt-get could not install them; docs/install.md lists what the build needs"
}

# Prints the path of micromamba, mamba or conda. In a user's shell they may be functions, which scripts lack.
conda_program() {
  local name
  for name in "${MAMBA_EXE:-micromamba}" micromamba mamba "${CONDA_EXE:-conda}" conda; do
    type -P -- "$name" && return
  done
}

conda_has_stack() { [[ -n ${CONDA_PREFIX:-} && -f $CONDA_PREFIX/lib/pkgconfig/slepc.pc ]]; }

was_configured_with() { grep -qsF -- "=$1/" "$build/CMakeCache.txt"; }

# Names the environment or modules that the user has chosen. Shells start with conda's base environment or a
# site's default modules, so those that offer no PETSc do not count.
chosen_stack() {
  local modules=${LOADEDMODULES:-} environment=${SPACK_ENV:-}
  [[ ${CONDA_DEFAULT_ENV:-} == base ]] || environment=${CONDA_PREFIX:-$environment}
  if conda_has_stack; then
    echo "the environment $CONDA_PREFIX"
  elif [[ -z ${PETSC_DIR:-} && ${modules,,} != *petsc* ]] && ! pkg-config --exists petsc 2>/dev/null; then
    return 1
  elif [[ -n $modules ]]; then
    echo "the loaded modules"
  else
    [[ -n $environment ]] && echo "the environment $environment"
  fi
}

# Usage: enter_environment FOLDER FILE. Makes FOLDER the conda environment that FILE lists, and activates it.
enter_environment() {
  local folder=$1 file=$2 conda action=create script
  if ! cmp -s -- "$file" "$folder/environment.yml"; then
    conda=$(conda_program) || fail "it takes conda, mamba or micromamba to make the environment of $file"
    [[ ! -f $folder/conda-meta/history ]] || action=update
    say "installing the packages of ${file##*/} from conda-forge, in $folder"
    CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true "$conda" env "$action" --quiet --prefix "$folder" \
      --file "$file" >&2 || fail "${conda##*/} could not install them"
    cp -- "$file" "$folder/environment.yml"
  fi
  say "using the environment $folder; activate it to have its cmake and mpirun"
  export CONDA_PREFIX=$folder PATH=$folder/bin:$PATH
  set +eu # The packages' scripts are not written for these.
  for script in "$folder"/etc/conda/activate.d/*.sh; do
    # shellcheck disable=SC1090
    [[ ! -f $script ]] || source "$script" >&2
  done
  set -eu
}

# Provides the named Debian packages, or what stands for them: the user's own stack, or else environment.yml.
install_packages() {
  [[ ${GRAINSPEC_INSTALL:-1} != 0 ]] || return 0
  local stack missing=()
  if stack=$(chosen_stack); then
    say "using $stack, and installing nothing"
    return 0
  fi
  if command -v apt-get >/dev/null && ! was_configured_with "$own_environment"; then
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    if can_be_root; then
      apt_install "${missing[@]}"
      return 0
    fi
  fi
  if [[ -n ${PETSC_DIR:-} ]]; then # It would not suit the environment's MPI.
    say "using the PETSc in $PETSC_DIR, and installing nothing"
  elif conda_program >/dev/null || was_configured_with "$own_environment"; then
    enter_environment "$own_environment" "$scripts/environment.yml"
  elif ((${#missing[@]} > 0)); then
    fail "some packages are missing, and installing them takes root or sudo. Put conda, mamba or" \
      "micromamba on PATH, ask an administrator to run" \
      "'apt-get install --no-install-recommends ${missing[*]}'," \
      "or set GRAINSPEC_INSTALL=0 if you have these libraries from elsewhere"
  else
    say "this system has no apt-get and no conda, so nothing is installed; docs/install.md lists what the" \
      "build needs"
  fi
}
