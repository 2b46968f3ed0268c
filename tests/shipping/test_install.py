"""Installs from a clone and from the Debian package, and uses each installation away from the checkout."""
import cmath
import math
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import SOURCE
from shell import BUILD, PLAIN_USER, options_of_build, run, setting_of_build


@pytest.fixture(scope="module")
def outside():
    with tempfile.TemporaryDirectory(prefix="grainspec ") as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@pytest.fixture(scope="module")
def prefix(outside):
    """Built by laptop.sh in a clone and installed. The clone is then removed, and the installation moved.
    A second installation, in "no headers", is of a build that found no Python."""
    if not (SOURCE / ".git").exists():
        pytest.skip("the source is not a git checkout")
    clone = outside / "my clone"
    run("git", "clone", "--quiet", SOURCE.as_uri(), clone)
    run("cmake", "-S", clone, "-B", clone / "build", "-DGRAINSPEC_TESTS=OFF", *options_of_build())
    check_laptop_script(clone / "jobscripts", clone / "build/bin", outside / "first", GRAINSPEC_INSTALL=0)
    run("cmake", "--install", clone / "build", "--prefix", outside / "before")
    run("cmake", clone / "build", "-DCMAKE_DISABLE_FIND_PACKAGE_Python=ON")
    run("cmake", "--build", clone / "build", "--target", "grainspec-cli", "grainspec-python")
    run("cmake", "--install", clone / "build", "--prefix", outside / "no headers")
    shutil.rmtree(clone)
    return (outside / "before").rename(outside / "moved here")


def check_laptop_script(scripts, binaries, folder, user=None, **env):
    folder.mkdir()
    folder.chmod(0o777)
    if user:
        env["HOME"] = folder
    output = run(scripts / "laptop.sh", "my results", cwd=folder, env=env, **(user or {}))
    assert "The methods agree" in output
    assert f"The program is {binaries.resolve()}/grainspec." in output
    assert (folder / "my results/measure.png").read_bytes().startswith(b"\x89PNG")


def check_module(prefix, folder, **env):
    if not list(BUILD.glob("python/grainspec/_core.*so")):
        pytest.skip("the Python module was not built")
    run(setting_of_build("Python_EXECUTABLE"), "-B", SOURCE / "tests/shipping/installed_module.py", prefix,
        cwd=folder, env=env)


def help_of(program):
    """The options of each command."""
    commands = re.findall(r"^  ([a-z]+)  +[A-Z]", run(program, "--help"), re.MULTILINE)
    assert {"run", "show", "plot"} <= set(commands)
    return {name: re.findall(r"--[a-z0-9-]+", run(program, name, "--help")) for name in commands}


def test_a_moved_installation_runs_an_ensemble_and_plots_it(prefix, outside):
    check_laptop_script(prefix / "share/grainspec/jobscripts", prefix / "bin", outside / "second",
                        GRAINSPEC_RANKS=1)


def test_the_installed_module_agrees_with_the_installed_program(prefix, outside):
    check_module(prefix, outside, PYTHONPATH=next(prefix.glob("lib/python3*/site-packages"), ""))


def test_a_build_without_pythons_headers_still_plots(prefix, outside):
    program = outside / "no headers/bin/grainspec"
    assert not list(program.parents[1].rglob("_core*"))
    run(program, "run", "--grains", 2, "--fields", 1, "--output", "bare.h5", cwd=outside)
    run(program, "plot", "bare.h5", "--dpi", 30, "--output", "bare.png", cwd=outside)
    assert (outside / "bare.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_finds_the_package_and_gives_the_harmonic_mean(prefix, outside):
    compiler = [option for option in options_of_build() if "COMPILER:" in option]
    run("cmake", "-S", prefix / "share/doc/grainspec/docs/example", "-B", outside / "example", *compiler,
        f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", outside / "example")
    real, imaginary = re.search(r"= \((.*),(.*)\)", run(outside / "example/laminate")).groups()
    layers = [1 + (19 + 5j) * math.cos(math.pi * x / 32) ** 2 for x in range(32)]
    assert cmath.isclose(complex(float(real), float(imaginary)), 32 / sum(1 / layer for layer in layers))


def test_public_headers_include_only_installed_ones(prefix):
    headers = list((prefix / "include/grainspec").rglob("*.hpp"))
    assert headers
    for header in headers:
        for name in re.findall(r'#include "(.*)"', header.read_text()):
            assert (prefix / "include" / name).exists(), f"{header.name} includes {name}"


def test_the_man_page_has_every_command_and_option(prefix):
    page = (prefix / "share/man/man1/grainspec.1").read_text().replace("\\-", "-")
    sections = dict(re.findall(r"^\.SH GRAINSPEC (\w+)$(.*?)(?=^\.SH)", page, re.MULTILINE | re.DOTALL))
    for command, options in help_of(prefix / "bin/grainspec").items():
        assert all(option in sections[command.upper()] for option in options)


@pytest.mark.parametrize("line, expected", [
    (["s"], {"show", "sweep"}), (["run", "--sig"], {"--sigma1", "--sigma2"}),
    (["run", "--method", ""], {"auto", "exact", "lanczos", "cg"}),
    (["run", "--scheme", "=", "r"], {"rotated"}), (["run", "--output", ""], set())])
def test_bash_completes(prefix, line, expected):
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
              '_grainspec "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
    offered = run("bash", "-c", script, prefix / "share/bash-completion/completions/grainspec",
                  prefix / "bin/grainspec", *line)
    assert set(offered.split()) == expected


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="Debian's packaging tools are absent")
def test_the_debian_package_declares_its_needs_and_works(outside):
    if not setting_of_build("PETSC_CONF_HEADER").startswith("/usr/"):
        pytest.skip("the build does not use Debian's libraries")
    run("cpack", "-B", outside / "package", cwd=BUILD)
    [package] = (outside / "package").glob("grainspec_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    for name in "libpetsc", "libslepc", "libhdf5-openmpi", "libfftw3", "openmpi-bin", "python3-h5py":
        assert name in depends

    def check(root):
        check_laptop_script(root / "usr/share/grainspec/jobscripts", root / "usr/bin", outside / "third",
                            user=PLAIN_USER)
        check_module(root / "usr", outside,
                     PYTHONPATH="" if root == Path("/") else root / "usr/lib/python3/dist-packages")

    owner_has_it = subprocess.run(["dpkg-query", "-W", "grainspec"], capture_output=True).returncode == 0
    if os.geteuid() != 0 or owner_has_it:
        run("dpkg-deb", "--extract", package, outside / "unpacked")
        check(outside / "unpacked")
        return
    apt = ["apt-get", "-y", "-o", "DPkg::Lock::Timeout=300"]
    run(*apt, "install", "--no-install-recommends", package)
    try:
        check(Path("/"))
    finally:
        run(*apt, "purge", "grainspec")
