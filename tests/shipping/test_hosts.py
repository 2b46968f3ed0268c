"""Jobs whose ranks reach each other over TCP, on three hosts, against one rank alone."""
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from hosts import NAMES, bytes_received_by, kill, obstacle, ranks_on, three_hosts
from jobs import LONGEST_JOB, assert_same_result, datasets, run, shown, sizes

SMALL = "--grains 2x3x5 --grain-size 3x2x1 --method lanczos --bins 10 --group-size 1"
LIMIT = f"--time-limit {LONGEST_JOB}"


@pytest.fixture(scope="module")
def hosts():
    if reason := obstacle():
        pytest.skip(reason)
    with tempfile.TemporaryDirectory(prefix="hosts-") as folder:  # A socket's path must be short.
        with three_hosts(Path(folder)) as made:
            yield made


def test_an_ensemble_agrees_with_one_rank(hosts, tmp_path):
    words = f"{SMALL} --realizations 30 --measures all --fields 4"
    hosts.run("run", words, LIMIT, "--output", tmp_path / "a.h5", ranks_a_host=2)
    run(tmp_path / "alone.h5", words)
    assert shown(tmp_path / "a.h5")["ranks"] == 6
    assert_same_result(tmp_path / "a.h5", tmp_path / "alone.h5")


@pytest.mark.parametrize("medium", ["--voronoi 9 --size 24x20x14 --method lanczos --tolerance 1e-12",
                                    "--voronoi 9 --size 8x7x8 --method exact"])
def test_a_group_and_its_fields_agree_with_one_rank(hosts, tmp_path, medium):
    words = f"{medium} --sigma1 5+2i --sigma2 1 --bins 0 --fields 1"
    before = [bytes_received_by(host) for host in NAMES]
    hosts.run("run", words, LIMIT, "--group-size 3 --output", tmp_path / "a.h5")
    received = [bytes_received_by(host) - start for host, start in zip(NAMES, before)]
    assert min(received) > 200_000, "the ranks' messages did not cross the network"

    run(tmp_path / "alone.h5", words)
    shared, alone = datasets(tmp_path / "a.h5"), datasets(tmp_path / "alone.h5")
    assert shown(tmp_path / "a.h5")["parameters"]["group-size"] == 3 and shared.keys() == alone.keys()
    fields = [name for name in alone if name.startswith("fields/")]
    assert fields
    for name in "realizations/sigma", "realizations/rho", *fields:
        np.testing.assert_allclose(shared[name], alone[name], rtol=0, atol=1e-10, err_msg=name)


def test_a_job_that_loses_a_host_ends_promptly_and_resumes_on_two(hosts, tmp_path):
    output, count = tmp_path / "a.h5", 300
    words = f"{SMALL} --realizations {count} --checkpoint-every 0"
    job = hosts.start("run", words, LIMIT, "--output", output)
    while sum(size > 0 for size in sizes(output, "journal-*")) < 3:
        assert job.poll() is None, job.stdout.read()
        time.sleep(0.002)
    lost = ranks_on("node3")
    assert len(lost) == 1
    kill(lost)
    job.communicate(timeout=30)
    assert job.returncode not in (0, 75)
    deadline = time.monotonic() + 10
    while any(ranks_on(host) for host in NAMES):
        assert time.monotonic() < deadline, "a rank outlived its job"
        time.sleep(0.05)

    saved = shown(output)["realizations"]
    assert 0 < saved < count
    assert f"found {saved} finished" in hosts.run("run", words, LIMIT, "--resume --output", output, hosts=2)
    run(tmp_path / "alone.h5", SMALL, "--realizations", count)
    assert_same_result(output, tmp_path / "alone.h5")
