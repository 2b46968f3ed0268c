"""How the build finds a site's libraries, and how the scripts install what is missing, against mocks."""
import os
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from harness import SOURCE
from shell import PLAIN_USER, run


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def mock_library(prefix, name, *defined):
    write(prefix / f"include/{name}conf.h", "".join(f"#define {macro} 1\n" for macro in defined))
    write(prefix / f"lib/pkgconfig/{name}.pc",
          f"Name: {name}\nDescription: a mock\nVersion: 3.22.0\nCflags: -I{prefix}/include\n")


def mock_hdf5(prefix, parallel, version="1.14.0"):
    write(prefix / "include/hdf5.h", "")
    write(prefix / "include/H5pubconf.h",
          f'#define H5_VERSION "{version}"\n' + "#define H5_HAVE_PARALLEL 1\n" * parallel)
    write(prefix / "lib/libhdf5.so", "")


def configure(folder, *options, status=0, **env):
    output = run("cmake", "-S", SOURCE, "-B", folder / "build", "-DGRAINSPEC_TESTS=OFF", *options,
                 status=status, env=env)
    return " ".join(output.split())  # CMake wraps its messages.


def test_a_sites_own_libraries_are_preferred(tmp_path):
    mock_library(tmp_path / "petsc/arch-opt", "petsc", "PETSC_USE_REAL_DOUBLE")
    mock_library(tmp_path / "slepc", "slepc")
    mock_hdf5(tmp_path / "hdf5", parallel=True, version="2.0.0")
    configure(tmp_path, f"-DSLEPC_DIR={tmp_path}/slepc", PETSC_DIR=tmp_path / "petsc", PETSC_ARCH="arch-opt",
              HDF5_ROOT=tmp_path / "hdf5")
    commands = (tmp_path / "build/compile_commands.json").read_text()
    for prefix in "petsc/arch-opt", "slepc", "hdf5":
        assert f"{tmp_path}/{prefix}/include" in commands
    assert "petscdir" not in commands and "hdf5/openmpi" not in commands


def test_a_complex_petsc_is_refused(tmp_path):
    mock_library(tmp_path / "petsc", "petsc", "PETSC_USE_COMPLEX", "PETSC_USE_REAL_DOUBLE")
    mock_library(tmp_path / "slepc", "slepc")
    message = configure(tmp_path, status=1, PETSC_DIR=tmp_path / "petsc", SLEPC_DIR=tmp_path / "slepc")
    assert f"{tmp_path}/petsc/include/petscconf.h has complex scalars" in message


def test_a_petsc_dir_that_leads_nowhere_is_refused(tmp_path):
    assert "petsc.pc is not there" in configure(tmp_path, status=1, PETSC_DIR=tmp_path)


def test_a_serial_hdf5_is_refused(tmp_path):
    mock_hdf5(tmp_path / "hdf5", parallel=False)
    message = configure(tmp_path, f"-DHDF5_ROOT={tmp_path}/hdf5", status=1)
    assert f"{tmp_path}/hdf5/include is serial" in message


@pytest.fixture
def install():
    """Has a plain user ask for two packages, on a system of mocks where only `present` is installed."""
    with tempfile.TemporaryDirectory(prefix="my home ") as folder:
        os.chmod(folder, 0o777)
        shutil.copytree(SOURCE / "jobscripts", Path(folder, "jobscripts"))
        for tool in "cmp", "cp", "dirname", "env", "grep", "mkdir", "nproc", "true":
            Path(folder, tool).symlink_to(shutil.which(tool))

        def ask(mocks, status=0, **env):
            mocks["dpkg-query"] = 'case "$*" in *present) echo " installed";; *) echo " not-installed";; esac'
            for name, script in mocks.items():
                write(Path(folder, name), f"#!/bin/sh\n{script}\n")
                Path(folder, name).chmod(0o755)
            settings = [f"{name}={value}" for name, value in {"PATH": folder, "HOME": folder, **env}.items()]
            script = 'source jobscripts/setup.sh; install_packages present absent; echo "PATH is $PATH"'
            output = run("env", "-i", *settings, shutil.which("bash"), "-euc", script, cwd=folder,
                         status=status, **PLAIN_USER)
            return output.replace(folder, "~")

        ask.home = Path(folder)
        yield ask


SUDO = '[ "$1" = -n ] || ROOT=yes "$@"'
APT = 'echo "root=$ROOT apt-get $*" >&2'
CONDA = 'echo "called with $*"; mkdir -p "$5"'


def test_only_missing_packages_are_installed_and_through_sudo(install):
    output = install({"sudo": SUDO, "apt-get": APT, "micromamba": CONDA})
    assert "installing the missing packages: absent\n" in output and "called with" not in output
    assert re.search("^root=yes apt-get .* --no-install-recommends absent$", output, re.MULTILINE)


def test_without_sudo_the_command_for_an_administrator_is_given(install):
    assert "'apt-get install --no-install-recommends absent'" in install({"apt-get": "exit 100"}, status=1)


def test_a_system_without_apt_goes_on_to_the_build(install):
    assert "nothing is installed" in install({})


@pytest.mark.parametrize("system", [{"conda": CONDA}, {"mamba": CONDA, "apt-get": APT},
                                    {"micromamba": CONDA, "apt-get": APT, "sudo": "exit 1"}])
def test_without_apt_or_sudo_the_environment_file_is_installed_once(install, system):
    folder = "~/.local/share/grainspec/environment"
    first, second = install(system), install(system)
    assert f"called with env create --quiet --prefix {folder} --file ~/jobscripts/environment.yml" in first
    assert "apt-get" not in first and "called with" not in second
    assert f"PATH is {folder}/bin:" in first and f"PATH is {folder}/bin:" in second


def test_an_environment_that_cannot_be_made_is_a_failure(install):
    assert "micromamba could not install them" in install({"micromamba": "exit 1"}, status=1)


def test_an_active_environment_and_loaded_modules_are_used_as_they_are(install):
    system = {"sudo": SUDO, "apt-get": APT, "micromamba": CONDA}
    write(install.home / "mine/lib/pkgconfig/slepc.pc", "")
    assert install(system, CONDA_PREFIX=install.home / "mine").endswith(
        "using the environment ~/mine, and installing nothing\nPATH is ~\n")
    assert install(system, LOADEDMODULES="gcc/13:PETSc/3.21").endswith(
        "using the loaded modules, and installing nothing\nPATH is ~\n")
    # Shells start with these, which offer no PETSc.
    assert "root=yes apt-get" in install(system, CONDA_PREFIX=install.home, CONDA_DEFAULT_ENV="base",
                                         LOADEDMODULES="StdEnv")


def test_a_petsc_of_the_users_own_is_not_mixed_with_the_environment_file(install):
    assert install({"micromamba": CONDA}, PETSC_DIR="/opt/petsc").endswith("installing nothing\nPATH is ~\n")
