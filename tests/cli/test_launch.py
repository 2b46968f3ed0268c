"""A site's own ways to start a job: its MPI transport, Slurm's limits, and tasks that MPI leaves apart."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import MPIEXEC, PROGRAM, grainspec, refusal
from jobs import assert_same_result, run, shown

SMALL = "--grains 2 --grain-size 2 --method lanczos --realizations 4 --bins 6"


def with_variables(**variables):
    return {**os.environ, **{name: str(value) for name, value in variables.items()}}


def has_ucx():
    info = Path(shutil.which(MPIEXEC)).with_name("ompi_info")
    return info.exists() and "pml: ucx" in subprocess.run([info], capture_output=True, text=True).stdout


def test_a_site_that_allows_only_ucx_gets_ucx(tmp_path):
    if not has_ucx():
        pytest.skip("the MPI is not an Open MPI with UCX")
    (tmp_path / "site.conf").write_text("pml = ucx\nbtl = self\npml_ucx_tls = any\npml_ucx_devices = any\n"
                                        "opal_common_ucx_tls = any\nopal_common_ucx_devices = any\n")
    site = with_variables(OMPI_MCA_mca_base_param_files=tmp_path / "site.conf", UCX_TLS="self,posix")
    for name in "OMPI_MCA_pml", "OMPI_MCA_btl":
        site.pop(name, None)
    done = run(tmp_path / "two.h5", SMALL, ranks=2, env={**site, "OMPI_MCA_pml_base_verbose": "10"})
    assert re.search("component ucx selected", done.stdout + done.stderr)
    run(tmp_path / "alone.h5", SMALL, env=site)
    assert_same_result(tmp_path / "two.h5", tmp_path / "alone.h5")


def test_tasks_that_each_see_a_world_of_one_are_warned_and_still_run(tmp_path):
    for task in 0, 1:
        step = with_variables(SLURM_STEP_NUM_TASKS=2, SLURM_PROCID=task)
        done = run(tmp_path / f"{task}.h5", SMALL, env=step)
        assert re.search("warning: srun started 2 tasks, .* world of one .* --mpi", done.stderr)
        assert shown(tmp_path / f"{task}.h5")["realizations"] == 4


@pytest.mark.parametrize("ranks", [1, 2])
def test_ranks_that_inherit_the_task_count_of_their_daemons_are_not_warned(ranks):
    done = grainspec("run --dry-run", ranks=ranks, env=with_variables(SLURM_STEP_NUM_TASKS=3))
    assert "warning" not in done.stderr


def test_a_later_task_of_a_farm_says_that_it_did_nothing(tmp_path):
    task = with_variables(SLURM_PROCID=3, SLURM_STEP_ID=0)
    done = grainspec("medium --output m.h5", cwd=tmp_path, env=task)
    assert re.fullmatch("grainspec: rank 3 did nothing: .* only rank 0 carries out 'medium'.*\n", done.stderr)
    assert not done.stdout and not list(tmp_path.iterdir())
    remedy = re.search(r"env( -u \w+)+", done.stderr)[0]
    subprocess.run([*remedy.split(), PROGRAM, "medium", "--output", "m.h5"], cwd=tmp_path, env=task,
                   check=True)
    assert (tmp_path / "m.h5").exists()


@pytest.mark.parametrize("grant", [{"SLURM_MEM_PER_NODE": 400},
                                   {"SLURM_MEM_PER_CPU": 100, "SLURM_CPUS_ON_NODE": 4},
                                   {"SLURM_MEM_PER_CPU": 200, "SLURM_CPUS_PER_TASK": 2}])
def test_slurms_memory_limit_is_heeded(grant):
    message = refusal("run --size 256 --voronoi 8 --dry-run", env=with_variables(**grant))
    assert 300 < float(re.search(r"Slurm allows ([\d.]+) MiB", message)[1]) < 400


def test_ranks_share_the_memory_of_their_node_and_zero_stands_for_all_of_it():
    large = "run --size 256 --voronoi 8 --group-size 1 --realizations 2 --dry-run"
    message = refusal(large, ranks=2, env=with_variables(SLURM_MEM_PER_NODE=1000))
    assert 400 < float(re.search(r"Slurm allows ([\d.]+) MiB", message)[1]) <= 500
    grainspec(large, env=with_variables(SLURM_MEM_PER_NODE=0))


def test_an_exact_group_fits_where_its_ranks_do_together():
    """For 20^3 sites the first rank needs about 1,200 MiB, and the other 370."""
    large = "run --method exact --grains 4 --grain-size 5 --group-size 2 --dry-run"
    grainspec(large, ranks=2, env=with_variables(SLURM_MEM_PER_NODE=1750))
    assert "first rank" in refusal(large, ranks=2, env=with_variables(SLURM_MEM_PER_NODE=1450))
