"""Runs build tools and scripts as a newcomer would, without the settings that CTest gives the tests."""
import os
import re
import subprocess
from pathlib import Path

from harness import SOURCE

BUILD = Path(os.environ.get("GRAINSPEC_BUILD", SOURCE / "build"))
# Root hands some commands to a plain user. Anyone else is one.
PLAIN_USER = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


def run(*words, status=0, env=None, **options):
    """Standard output and standard error together."""
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("GRAINSPEC", "OMPI_"))}
    environment.update({name: str(value) for name, value in (env or {}).items()})
    done = subprocess.run([str(word) for word in words], env=environment, text=True, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    assert done.returncode == status, done.stdout
    return done.stdout


def setting_of_build(name):
    return re.search(rf"^{name}:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


def options_of_build():
    """With these a second build has the first one's flags, so that ccache holds every object."""
    names = ("CMAKE_C_COMPILER:", "CMAKE_CXX_COMPILER:", "CMAKE_CXX_COMPILER_LAUNCHER:", "CMAKE_BUILD_TYPE:",
             "CMAKE_CXX_FLAGS:", "CMAKE_GENERATOR:", "GRAINSPEC_WERROR:", "PETSC_DIR:", "PETSC_ARCH:",
             "SLEPC_DIR:", "Python_EXECUTABLE:",
             "HDF5_ROOT:", "CMAKE_CXX_FLAGS_", "GRAINSPEC_PRECOMPILE:",
             "GRAINSPEC_BATCHES:")
    lines = (BUILD / "CMakeCache.txt").read_text().splitlines()
    return ["-D" + line for line in lines if line.startswith(names)]
