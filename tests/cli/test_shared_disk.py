"""What a cluster's file system and unequal nodes do to a job: claims, long paths, the deal and the end."""
import os
import re
import resource
import signal
import struct
import time

import h5py
import pytest

from harness import grainspec, refusal
from jobs import Job, assert_same_result, checkpoint_of, datasets, run, shown, sizes

TINY = "--dim 2 --grains 3 --grain-size 2 --method lanczos --bins 4"
SLOW = f"{TINY} --keep-atoms 0 --steps 2000"
ENDLESS = f"{SLOW} --realizations 100000000"
ACTIVITIES = ("medium", "transforms", "communication", "waiting", "io", "other")


@pytest.fixture
def output(tmp_path):
    return tmp_path / "a.h5"


@pytest.fixture
def on_node(monkeypatch):
    """Later commands run on the node of this name, whose locks reach no other."""
    monkeypatch.setenv("LD_PRELOAD", os.environ["GRAINSPEC_SHARED_DISK"])
    for name in ("SLURM_JOB_ID", "SLURM_RESTART_COUNT"):
        monkeypatch.delenv(name, raising=False)
    return lambda name: monkeypatch.setenv("NODE_NAME", name)


def assert_same_bits(path, reference):
    ours, theirs = datasets(path), datasets(reference)
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name].tobytes() != theirs[name].tobytes()] == []


def leave_dead_claim(output):
    with Job(output, ENDLESS) as job:
        job.wait_for_records()
    assert output.with_name("a.h5.lock").exists()


def age_claim(output, seconds):
    then = time.time() - seconds
    os.utime(output.with_name("a.h5.lock"), (then, then))


@pytest.mark.parametrize("second", ["node1", "node2"])
def test_a_second_job_is_refused_where_locks_are_node_local(output, on_node, second):
    on_node("node1")
    with Job(output, ENDLESS) as job:
        job.wait_for_records()
        on_node(second)
        assert f"another job is writing {output} (process {job.process.pid} on node1)" in refusal(
            "run", ENDLESS, "--resume --output", output)
        assert shown(output)["state"] == "running" and len(sizes(output, "journal-*")) == 1


@pytest.mark.parametrize("node, restarts", [("node1", "0"), ("node2", "1")], ids=["same host", "requeued"])
def test_a_dead_jobs_claim_does_not_hold_up_its_host_or_itself(output, on_node, monkeypatch, node, restarts):
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    on_node("node1")
    leave_dead_claim(output)
    on_node(node)
    monkeypatch.setenv("SLURM_RESTART_COUNT", restarts)
    assert shown(output)["state"] == "stopped"
    assert "sign of life" not in run(output, SLOW, "--resume").stderr
    assert os.listdir(output.parent) == ["a.h5"]


def test_of_jobs_that_find_a_silent_claim_one_takes_over_and_the_old_owner_gives_up(output, on_node):
    on_node("node1")
    with Job(output, ENDLESS, "--quiet") as old:
        old.wait_for_records()
        old.process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, old.process.pid, os.WSTOPPED)
        age_claim(output, 60)
        on_node("node2")
        with Job(output, ENDLESS, "--resume") as one, Job(output, ENDLESS, "--resume") as other:
            one.wait_until(lambda: other.process.poll() is not None)
            refused, heir = (one, other) if other.process.poll() is None else (other, one)
            status, lines = refused.end()
            assert status == 2 and "sign of life" in lines[0] and "another job is writing" in lines[-1]
            heir.wait_for_records(2)
            old.process.send_signal(signal.SIGCONT)
            status, lines = old.end()
            assert status == 1 and "has taken over" in lines[0]
            assert f"process={heir.process.pid}\n" in output.with_name("a.h5.lock").read_text()


def test_a_group_writes_its_fields_under_a_path_of_400_characters(output):
    folder = output.parent / ("d" * 200) / ("e" * 200)
    folder.mkdir(parents=True)
    words = "--grains 2x3x5 --grain-size 2 --method lanczos --bins 0 --fields 1"
    run(folder / "a.h5", words, "--group-size 3", ranks=3)
    run(output, words)
    ours, theirs = datasets(folder / "a.h5"), datasets(output)
    for name in (name for name in theirs if name.startswith("fields/")):
        assert ours[name] == pytest.approx(theirs[name], abs=1e-7), name
    assert (folder / "a.xdmf").exists()


def test_outputs_without_the_usual_ending_have_an_xdmf_file_each(tmp_path):
    for name in ("run.1", "run.2", "run.hdf5"):
        run(tmp_path / name, TINY, "--fields 1")
    assert sorted(path.name for path in tmp_path.glob("*.xdmf")) == ["run.1.xdmf", "run.2.xdmf", "run.xdmf"]


def records_of(journal):
    content, offset = journal.read_bytes(), 0
    while offset + 32 <= len(content):
        end = offset + 32 + 8 * struct.unpack_from("<q", content, offset + 8)[0]
        yield content[offset:end]
        offset = end


@pytest.mark.parametrize("held", [0, 1])
def test_a_rank_that_stands_still_holds_up_no_other_and_changes_no_bit(output, held):
    count = 400
    words = f"{TINY} --steps 60 --realizations {count}"
    with Job(output, words, ranks=2) as job:
        job.wait_for_records(2)
        first = int(re.findall(r"^process=(\d+)", output.with_name("a.h5.lock").read_text(), re.M)[0])
        pids = [pid for pid in job.pids() if (pid == first) == (held == 0)]
        job.signal_ranks(signal.SIGSTOP, pids)
        assert job.wait_until(lambda: os.listdir(checkpoint_of(output) / "deal-0") == [str(count)])
        assert len(list(records_of(checkpoint_of(output) / f"journal-0-{1 - held}"))) > 0.55 * count
        job.signal_ranks(signal.SIGCONT, pids)
        assert job.end()[0] == 0
    run(output.with_name("alone.h5"), words)
    assert_same_bits(output, output.with_name("alone.h5"))


def test_more_journals_than_descriptors_give_the_unbroken_result_bit_for_bit(output):
    words = f"{TINY} --steps 20"
    with Job(output, words, "--realizations 100000000") as job:
        assert job.wait_until(lambda: sum(sizes(output, "journal-*")) > 400_000)
        job.process.send_signal(signal.SIGUSR1)
        assert job.end()[0] == 75
    journal = checkpoint_of(output) / "journal-0-0"
    records = list(records_of(journal))[:300]
    for group in range(100):
        journal.with_name(f"journal-0-{group}").write_bytes(b"".join(records[group::100]))
    run(output, words, "--realizations 310 --resume",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)))
    run(output.with_name("unbroken.h5"), words, "--realizations 310")
    assert_same_bits(output, output.with_name("unbroken.h5"))


def test_the_copy_of_the_fields_answers_a_signal_and_goes_on_where_it_stopped(output, on_node, monkeypatch):
    words = "--dim 2 --grains 4 --grain-size 200 --bins 0 --fields 1"
    words += " --sigma1 1.01 --sigma2 1 --tolerance 1e-3"
    bookmark = checkpoint_of(output) / "pending-bookmark"

    def copied():
        return int.from_bytes(bookmark.read_bytes()[:8], "little") if bookmark.exists() else 0

    monkeypatch.setenv("SYNC_SECONDS", "1.1")
    with Job(output, words) as job:
        assert job.wait_until(bookmark.exists)
        job.process.send_signal(signal.SIGUSR1)
        assert job.end()[0] == 75 and not output.exists()
    monkeypatch.delenv("SYNC_SECONDS")
    assert shown(output)["realizations"] == 1 and copied() > 0
    # A number that is changed behind the bookmark shows that it is not copied again.
    with h5py.File(checkpoint_of(output) / "fields-0.h5", "r+") as file:
        file["fields/0/E_imag"][0, 0, 0] = 99
    assert "goes on at" in run(output, words, "--resume", ranks=2).stderr
    run(output.with_name("unbroken.h5"), words)
    assert_same_bits(output, output.with_name("unbroken.h5"))
    assert not list(output.parent.glob("a.h5.*"))


def test_fields_that_were_compressed_since_are_still_carried_over(output):
    run(output, TINY, "--fields 1")
    with h5py.File(output, "r+") as file:
        values = file["fields/0/J_real"][()]
        del file["fields/0/J_real"]
        file.create_dataset("fields/0/J_real", data=values, compression="gzip")
    run(output, TINY, "--fields 2 --realizations 2 --resume")
    run(output.with_name("unbroken.h5"), TINY, "--fields 2 --realizations 2")
    assert_same_result(output, output.with_name("unbroken.h5"))


def planned_bytes(words, row):
    number, unit = re.findall(rf"{row} +about ([\d.]+) (\w+)", grainspec("run", words, "--dry-run").stdout)[0]
    return float(number) * 1024 ** "BKMGT".index(unit[0].upper())


@pytest.mark.parametrize("words", ["--grain-size 2 --bins 200 --steps 5 --keep-atoms 0",
                                   "--dim 2 --grain-size 8 --bins 0 --sigma1 400 --sigma2 1"],
                         ids=["histograms", "steps"])
def test_the_disk_estimate_is_within_a_factor_of_two(output, words):
    words += " --method lanczos --realizations 40"
    with Job(output, words) as job:
        job.wait_for_records()
        os.link(checkpoint_of(output) / "journal-0-0", output.with_name("journal"))
        assert job.end()[0] == 0
    assert 0.5 < planned_bytes(words, "Checkpoint") / output.with_name("journal").stat().st_size < 2
    assert 0.5 < planned_bytes(words, "File size") / output.stat().st_size < 2


def test_the_result_says_where_the_time_went(output):
    done = run(output, "--grain-size 3 --method lanczos --group-size 2 --fields 1 -log_view", ranks=3)
    shares = {name: shown(output)[f"time_share_{name}"] for name in ACTIVITIES}
    assert min(shares.values()) > 0 and sum(shares.values()) == pytest.approx(1)
    assert re.search(r"\nTime +medium \d+ %, transforms and stencils \d+ %, communication", done.stdout)
    for event in ("GSMedium", "GSTransforms", "GSCommunication", "GSWaiting", "GSInputOutput"):
        assert re.search(rf"\n{event} +[1-9]", done.stdout), event
