#!/usr/bin/env bash
# In the conda-forge environment of jobscripts/environment.yml, installs the last commit with pip: from its git
# URL, and as a wheel. Each installation goes into a venv on top of it, and is tried outside the
# checkout. It takes a whole build.
#
# Usage: tests/pip.sh
set -euo pipefail
# shellcheck source=jobscripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/../jobscripts/setup.sh"
[[ ${1:-} != -h && ${1:-} != --help ]] || { usage && exit; }

conda_has_stack || enter_environment "$own_environment" "$scripts/environment.yml"
scratch=$(mktemp -d)
trap 'rm -rf -- "$scratch"' EXIT
cd -- "$scratch"
python -m venv --system-site-packages --without-pip venv
PATH=$scratch/venv/bin:$PATH
url=git+$(python -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$checkout")
# pip clones into a new folder each time. With paths relative to it, the second build is found in the cache.
export TMPDIR=$scratch CCACHE_BASEDIR=$scratch CCACHE_NOHASHDIR=1 SKBUILD_BUILD_DIR=build
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$cores}
offline=(--no-index --no-build-isolation --no-cache-dir --quiet)

try_and_remove() {
  python -B "$checkout/tests/shipping/installed_module.py" venv
  python -m pip uninstall --quiet --yes grainspec
  [[ ! -e venv/bin/grainspec ]] || fail "pip uninstall left the program"
}

python -m pip install "${offline[@]}" "$url"
try_and_remove
python -m pip wheel "${offline[@]}" --no-deps "$url"
python -m pip install "${offline[@]}" grainspec-*.whl
try_and_remove
say "both installations work"
