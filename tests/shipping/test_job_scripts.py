"""What the job scripts ask of Slurm, whose commands are mocks here."""
import shutil

import pytest
from harness import PROGRAM, SOURCE
from shell import run

MOCKS = {"sbatch": 'echo "sbatch $*" >&2; echo 7',
         "scontrol": 'echo "MpiDefault              = $SITE_DEFAULT"',
         "srun": '[ "$1" = --mpi=list ] && echo none pmi2 pmix || echo "srun with [$SLURM_MPI_TYPE] $*"'}


@pytest.fixture
def script(tmp_path):
    for name, text in MOCKS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)

    def call(name, *words, **env):
        env.update(PATH=f"{tmp_path}:/usr/bin:/bin", GRAINSPEC=shutil.which(PROGRAM),
                   GRAINSPEC_JOBSCRIPTS=SOURCE / "jobscripts")
        return run("env", "-i", *(f"{key}={value}" for key, value in env.items()), "bash",
                   SOURCE / "jobscripts" / name, *words, cwd=tmp_path)

    return call


def test_the_sites_way_to_start_mpi_is_kept(script):
    by_default = script("ensemble.sbatch", SITE_DEFAULT="cray_shasta")
    assert "srun with [] " in by_default and "--mpi" not in by_default
    by_variable = script("ensemble.sbatch", SITE_DEFAULT="none", SLURM_MPI_TYPE="pmi2")
    assert "srun with [pmi2] " in by_variable and "--mpi" not in by_variable


def test_a_study_is_resumed_as_a_run_is(script):
    assert " converge --resume --quiet" in script("converge.sbatch", "--quiet", SITE_DEFAULT="x")
    assert " run --resume" in script("ensemble.sbatch", SITE_DEFAULT="x")


@pytest.mark.parametrize("default", ["none", "(null)"])
def test_a_site_that_has_chosen_no_way_gets_one(script, default):
    assert " --mpi=pmi" in script("ensemble.sbatch", SITE_DEFAULT=default)


@pytest.mark.parametrize("place", ["--account=ice --partition=short", "-A ice -pshort",
                                   "--account ice --partition short --qos=low"])
def test_the_merge_gets_the_account_and_partition_but_not_the_size_of_the_parts(script, place):
    parts, merge, _ = script("array.sh", "--nodes=4", *place.split(), 3, 9, "a.h5").splitlines()
    assert f"--nodes=4 {place} " in parts and "part.sbatch 3 9 a.h5" in parts
    assert f"--dependency=afterany:7 {place} " in merge and "--nodes" not in merge


def test_a_short_option_of_the_parts_takes_its_value(script):
    parts, merge, _ = script("array.sh", "-N", 2, "-t", 60, 3, 9, "a.h5").splitlines()
    assert "--array=0-2 -N 2 -t 60 " in parts and merge.endswith("merge.sbatch 3 a.h5") and "-N" not in merge
