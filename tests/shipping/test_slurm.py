"""Submits every job script to a real Slurm, and compares its results with those of a plain run."""
import csv
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from cluster import loopback_address, missing_programs, running_cluster
from harness import SOURCE, command, grainspec

SMALL = ["--nodes=1", "--ntasks-per-node=2", "--mem=0"]
ENSEMBLE = "--grains 2 --grain-size 3 --seed 5"
# A few seconds of work, so that the test can catch the job halfway.
LONG = "--grains 4 --grain-size 6 --seed 7 --group-size 1 --keep-atoms 3"
LONG_COUNT = 100


@pytest.fixture(scope="module")
def cluster():
    if os.geteuid() != 0:
        pytest.skip("only root can start Slurm's daemons")
    if not loopback_address():
        pytest.skip("the host's name is not a loopback address, so the daemons would listen on a network")
    subprocess.run([Path(__file__).with_name("install_slurm.sh")], check=True)
    if missing_programs():
        pytest.skip(f"{', '.join(missing_programs())} could not be installed")
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder:  # A socket's path must be short.
        with running_cluster(Path(folder)) as running:
            shutil.copytree(SOURCE / "jobscripts", running.folder / "job scripts")
            running.environment["GRAINSPEC"] = command()[0]
            yield running


@pytest.fixture
def folder(cluster):
    return Path(tempfile.mkdtemp(prefix="my work ", dir=cluster.folder))


def submit(cluster, folder, script, arguments, options=SMALL):
    """As the manual says: source site.sh, then sbatch."""
    scripts = cluster.folder / "job scripts"
    return cluster.call("bash", "-c", 'source "$0/site.sh" && sbatch --parsable "$@"', scripts, *options,
                        scripts / script, *arguments, cwd=folder)


def log_of(folder):
    return "".join(log.read_text() for log in folder.glob("*.out"))


def saved(output):
    done = subprocess.run(command("show", output, "--json"), capture_output=True)
    return json.loads(done.stdout)["realizations"] if done.returncode == 0 else 0


def assert_same_ensemble(path, reference):
    with h5py.File(path) as result, h5py.File(reference) as expected:
        for name, rows in expected["realizations"].items():
            assert result["realizations"][name][:].tobytes() == rows[:].tobytes(), name
        for name in "effective/sigma", "effective/rho", "measures/mu/histogram", "measures/mu/moments":
            mean = expected[name][:]
            assert np.abs(result[name][:] - mean).max() <= 1e-12 * np.abs(mean).max(), name


def assert_group_of_two_agrees(path, reference):
    with h5py.File(path) as result, h5py.File(reference) as expected:
        assert result["parameters"].attrs["group-size"] == 2
        assert result["parameters"].attrs["method"] == expected["parameters"].attrs["method"]
        np.testing.assert_allclose(result["realizations/sigma"], expected["realizations/sigma"], atol=1e-8)


def test_a_job_that_slurm_warns_requeues_itself_and_equals_an_unbroken_run(cluster, folder):
    options = f"{LONG} --realizations {LONG_COUNT}"
    job = submit(cluster, folder, "ensemble.sbatch",
                 [*options.split(), "--checkpoint-every", "0.05", "--output", "my run.h5"])
    cluster.wait_until(lambda: saved(folder / "my run.h5") > 0, "the first realization")
    # Slurm looks at time limits twice a minute. The ranks are frozen meanwhile, so that they cannot finish.
    cluster.call("scancel", "--signal=STOP", f"{job}.0")
    assert saved(folder / "my run.h5") < LONG_COUNT
    cluster.call("scontrol", "update", f"JobId={job}", "TimeLimit=5")
    grainspec("run", options, "--output", folder / "unbroken.h5")
    cluster.wait_until(lambda: "the time limit is near" in log_of(folder), "Slurm's warning")
    cluster.call("scontrol", "update", f"JobId={job}", "TimeLimit=60")
    cluster.call("scancel", "--signal=CONT", f"{job}.0")

    assert cluster.finish(job) == 0, log_of(folder)
    assert cluster.job(job)["Restarts"] == "1"
    assert "start 1" in log_of(folder) and "start 2" in log_of(folder)
    assert_same_ensemble(folder / "my run.h5", folder / "unbroken.h5")


def test_an_array_merges_into_the_file_of_one_run(cluster, folder):
    options = ENSEMBLE + " --method lanczos --group-size 1"
    _, merge = cluster.call(cluster.folder / "job scripts/array.sh", *SMALL, 3, 11, "all parts.h5",
                            *options.split(), cwd=folder).split()
    grainspec("run", options, "--realizations 11 --output", folder / "one.h5")
    assert cluster.finish(merge) == 0, log_of(folder)
    assert len(list(folder.glob("all parts.part-?.h5"))) == 3
    assert_same_ensemble(folder / "all parts.h5", folder / "one.h5")


def test_an_array_task_requeues_itself_alone_and_gives_up_at_the_limit(cluster, folder):
    # The last task bears the whole array's ID. Task 0 is refused at once; task 1 always runs out of time.
    (folder / "a.part-0.h5").write_text("not a result")
    cluster.environment["GRAINSPEC_MAX_RESTARTS"] = "1"
    job = submit(cluster, folder, "part.sbatch", [2, 100000, "a.h5", *LONG.split(), "--time-limit", "0.1"],
                 [*SMALL, "--array=0-1"])
    del cluster.environment["GRAINSPEC_MAX_RESTARTS"]
    assert [cluster.finish(f"{job}_{task}") for task in (0, 1)] == [2, 1], log_of(folder)
    assert [cluster.job(f"{job}_{task}")["Restarts"] for task in (0, 1)] == ["0", "1"]
    assert "not finished after 1 restarts" in log_of(folder)


@pytest.mark.parametrize("script, method, count",
                         [("exact.sbatch", "exact", 3), ("lattice.sbatch", "lanczos", 1)])
def test_ranks_share_a_realization(cluster, folder, script, method, count):
    options = f"{ENSEMBLE} --realizations {count}"
    job = submit(cluster, folder, script, [*options.split(), "--output", "a.h5"])
    grainspec("run", options, "--method", method, "--output", folder / "alone.h5")
    assert cluster.finish(job) == 0, log_of(folder)
    assert_group_of_two_agrees(folder / "a.h5", folder / "alone.h5")


def test_the_scaling_study_has_a_row_for_each_rank_count(cluster, folder):
    job = submit(cluster, folder, "scaling.sbatch", ["times.csv", *ENSEMBLE.split(), "--method", "lanczos"],
                 ["--nodes=1", "--ntasks-per-node=3"])
    assert cluster.finish(job) == 0, log_of(folder)
    rows = list(csv.DictReader((folder / "times.csv").read_text().splitlines()))
    assert [row["ranks"] for row in rows] == ["1", "2", "3"]
    for row in rows:
        speedup = float(rows[0]["seconds"]) / float(row["seconds"])
        assert float(row["speedup"]) == pytest.approx(speedup, rel=0.05, abs=1e-3)
        assert float(row["efficiency"]) == pytest.approx(speedup / int(row["ranks"]), rel=0.05, abs=1e-3)
    assert not list(folder.glob("times.csv.*"))
