"""How the build finds a site's libraries, and how the scripts install what is missing, against mocks."""
import os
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


def mock_hdf5(prefix, parallel):
    write(prefix / "include/hdf5.h", "")
    write(prefix / "include/H5pubconf.h",
          '#define H5_VERSION "1.14.0"\n' + "#define H5_HAVE_PARALLEL 1\n" * parallel)
    write(prefix / "lib/libhdf5.so", "")


def configure(folder, *options, status=0, **env):
    output = run("cmake", "-S", SOURCE, "-B", folder / "build", "-DGRAINSPEC_TESTS=OFF", *options,
                 status=status, env=env)
    return " ".join(output.split())  # CMake wraps its messages.


def test_a_sites_own_libraries_are_preferred(tmp_path):
    mock_library(tmp_path / "petsc/arch-opt", "petsc", "PETSC_USE_REAL_DOUBLE")
    mock_library(tmp_path / "slepc", "slepc")
    mock_hdf5(tmp_path / "hdf5", parallel=True)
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
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        shutil.copy(SOURCE / "jobscripts/setup.sh", folder)
        for tool in "dirname", "env", "nproc", "true":
            Path(folder, tool).symlink_to(shutil.which(tool))

        def ask(mocks, status=0):
            mocks["dpkg-query"] = 'case "$*" in *present) echo " installed";; *) echo " not-installed";; esac'
            for name, script in mocks.items():
                write(Path(folder, name), f"#!/bin/sh\n{script}\n")
                Path(folder, name).chmod(0o755)
            return run(shutil.which("bash"), "-c", "source ./setup.sh; install_packages present absent",
                       cwd=folder, env={"PATH": folder}, status=status, **PLAIN_USER)

        yield ask


def test_only_missing_packages_are_installed_and_through_sudo(install):
    output = install({"sudo": '[ "$1" = -n ] || ROOT=yes "$@"',
                      "apt-get": 'echo "root=$ROOT apt-get $*" >&2'})
    assert "installing the missing packages: absent\n" in output
    assert output.splitlines()[-1].startswith("root=yes apt-get") and output.endswith("recommends absent\n")


def test_without_sudo_the_command_for_an_administrator_is_given(install):
    assert "'apt-get install --no-install-recommends absent'" in install({"apt-get": "exit 100"}, status=1)


def test_a_system_without_apt_goes_on_to_the_build(install):
    assert "nothing is installed" in install({})
