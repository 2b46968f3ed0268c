"""No finished work is lost, and no result depends on how the job was cut up."""
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

from harness import SOURCE, command, grainspec, refusal
from jobs import Job, assert_same_result, checkpoint_of, datasets, run, shown, sizes

SMALL = "--grains 2x3x5 --grain-size 3x2x1 --method lanczos --bins 10 --measures mu,kappa"
ENDLESS = f"{SMALL} --realizations 1000000"
ONE_STEP = "--time-limit 1e-9"
CANNOT_WRITE = "cannot (write|finish writing) "  # The second, if closing the file is what fails.


@pytest.fixture
def output(tmp_path):
    return tmp_path / "a.h5"


def assert_resumes(output, *words, ranks=None):
    """To the file of an unbroken run, with nothing left beside it."""
    unbroken = output.with_name("unbroken.h5")
    run(unbroken, *words, "--overwrite", ranks=ranks)
    done = run(output, *words, "--resume", ranks=ranks)
    assert_same_result(output, unbroken)
    assert not list(output.parent.glob("a.h5.*"))
    return done.stderr


def reach_beyond(output):
    """A count that takes in all that an endless job has finished."""
    dealt = [int(counter.name) for counter in checkpoint_of(output).glob("deal-*/*")]
    return f"--realizations {max(dealt, default=shown(output)['realizations']) + 1}"


def stop_after_records(output, count):
    """Leaves a checkpoint whose one journal has at least so many records."""
    with Job(output, ENDLESS) as job:
        assert job.wait_until(lambda: sum(sizes(output, "journal-*")) > count * 12000)
        job.process.send_signal(signal.SIGUSR1)
        assert job.end()[0] == 75
    return checkpoint_of(output) / "journal-0-0"


def kill_at(job, moment, chance):
    """True if the job had not ended by then."""
    output = job.output
    journals = len(sizes(output, "journal-*"))
    job.wait_until(lambda: len(sizes(output, "journal-*")) > journals)
    pids = job.pids()
    if moment == "save":
        saves = sizes(output, "recurrence-*")
        job.signal_ranks(signal.SIGUSR1, pids)
        job.wait_until(lambda: sizes(output, "recurrence-*") != saves)
    elif moment == "final write":
        job.wait_until(lambda: sizes(output, "pending-result.h5"))
    else:
        time.sleep(chance.uniform(0, 0.04))
    job.signal_ranks(signal.SIGKILL, pids)
    status, lines = job.end()
    assert status in (0, 75, -signal.SIGKILL, 128 + signal.SIGKILL), lines
    return status not in (0, 75)


@pytest.mark.parametrize("group_size, kills", [(1, 20), (2, 6)])
def test_a_run_that_is_killed_again_and_again_gives_the_unbroken_result(output, group_size, kills):
    chance = random.Random(group_size)
    words = f"{SMALL} --fields 12 --checkpoint-every 0 --group-size {group_size}"
    count = killed = cut_writes = finished = 0
    while killed < kills or cut_writes == 0:
        count += 40 // group_size**3
        assert count < 4000
        moments = ("any", "save", "any", "any", "final write")
        moment = "final write" if killed >= kills else moments[killed % 5]
        (checkpoint_of(output) / "pending-result.h5").unlink(missing_ok=True)
        ranks = group_size + chance.randrange(3)
        with Job(output, words, "--resume --realizations", count, ranks=ranks if ranks > 1 else None) as job:
            killed += kill_at(job, moment, chance)
        cut_writes += len(sizes(output, "pending-result.h5"))
        finished, before = shown(output)["realizations"], finished
        assert finished >= before
    assert_resumes(output, words, "--realizations", count, ranks=2)


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT])
def test_a_signal_saves_the_work(output, number):
    with Job(output, ENDLESS) as job:
        job.wait_for_records()
        job.process.send_signal(number)
        status, lines = job.end()
    assert status == 75 and "--resume" in lines[-1] and os.listdir(output.parent) == ["a.h5.checkpoint"]
    summary = shown(output)
    assert (summary["state"], summary["requested"]) == ("stopped", 1000000)
    assert "--resume" in refusal("run", ENDLESS, "--output", output)
    assert f"found {summary['realizations']} finished" in assert_resumes(output, SMALL, reach_beyond(output))


def test_a_signal_to_one_idle_rank_stops_them_all(output):
    with Job(output, ENDLESS, "--group-size 2", ranks=3) as job:
        job.wait_for_records()
        job.signal_ranks(signal.SIGUSR1, job.pids()[-1:])
        assert job.end()[0] == 75


def test_a_running_job_can_be_shown_but_not_joined(output):
    with Job(output, ENDLESS) as job:
        job.wait_for_records()
        job.process.send_signal(signal.SIGSTOP)
        assert shown(output)["state"] == "running" and "is running" in grainspec("show", output).stdout
        assert "another job is writing" in refusal("run", ENDLESS, "--overwrite --output", output)
        assert shown(output)["state"] == "running"


def test_a_recurrence_goes_on_from_its_last_whole_save(output):
    words = f"{SMALL} --group-size 2"
    for _ in range(3):
        run(output, words, ONE_STEP, "--resume", ranks=2, status=75)
    assert shown(output)["sigma"][0][0] == [None, None]

    def stamps():
        """The run and the step of each slot's save on the second rank."""
        trailers = [(checkpoint_of(output) / f"recurrence-0-{slot}-1").read_bytes()[-16:-8]
                    for slot in (0, 1)]
        return [divmod(int.from_bytes(trailer, "little"), 1 << 32) for trailer in trailers]

    assert stamps() == [(2, 3), (1, 2)]
    with open(checkpoint_of(output) / "recurrence-0-0-0", "r+b") as latest:
        latest.seek(500)
        latest.write(b"damage")
    run(output, words, ONE_STEP, "--resume", ranks=2, status=75)
    assert stamps() == [(3, 3), (1, 2)]
    assert_resumes(output, words, ranks=2)


def test_the_recurrence_of_a_field_is_saved_too(output):
    words = "--grains 2 --grain-size 2 --method lanczos --bins 0 --fields 1 --sigma1 1.2 --sigma2 1"
    for stops in range(40):
        if subprocess.run(command("run", words, ONE_STEP, "--resume --output", output)).returncode != 75:
            break
    assert shown(output)["state"] == "finished" and stops > shown(output)["steps"][1] + 2
    assert_resumes(output, words)


def test_fields_that_are_added_later_and_miss_the_tolerance_are_not_converged(output):
    words = "--grains 3 --grain-size 2 --method lanczos --bins 0 --max-steps 40"
    run(output, words)
    for _ in range(2):
        run(output, words, "--resume --fields 1", status=3)
        assert shown(output)["unconverged"] == 1 and not datasets(output)["realizations/converged"][0]


def test_readers_of_a_result_tell_of_an_unfinished_job(output, tmp_path):
    (tmp_path / "in.csv").write_text("sigma1,sigma2\n2,1\n")
    sweep = "sweep a.h5 --materials in.csv --output out.csv"
    run(output, SMALL, ONE_STEP, status=75)
    for words in (sweep, "plot a.h5 --output a.png"):
        assert "a.h5 is unfinished" in refusal(words, cwd=tmp_path)
    run(output, SMALL, "--resume")
    run(output, SMALL, ONE_STEP, "--overwrite", status=75)
    assert "the older result is used" in grainspec(sweep, cwd=tmp_path).stderr


def test_a_long_realization_saves_itself(output):
    with Job(output, "--grain-size 6 --steps 500000 --max-steps 500000 --checkpoint-every 0") as job:
        assert job.wait_until(lambda: sizes(output, "recurrence-0-0-0"))


def test_the_group_size_is_kept_where_it_can_be(output):
    run(output, SMALL, ONE_STEP, "--group-size 2", ranks=2, status=75)
    assert "1 group of 2 ranks" in run(output, SMALL, "--resume --realizations 3 --dry-run", ranks=3).stdout
    said = run(output, SMALL, "--resume").stderr
    assert "group size 2 needs more ranks" in said and "goes on at step 1" in said
    run(output.with_name("unbroken.h5"), SMALL)
    np.testing.assert_allclose(shown(output)["sigma"], shown(output.with_name("unbroken.h5"))["sigma"],
                               rtol=0, atol=1e-11)
    assert not list(output.parent.glob("a.h5.*"))


@pytest.mark.parametrize("damage", ["torn tail", "zeroed tail", "flipped bit", "repeated journal"])
def test_damage_to_a_journal_costs_only_the_records_that_it_touches(output, damage):
    journal = stop_after_records(output, 4)
    records, content = shown(output)["realizations"], bytearray(journal.read_bytes())
    if damage == "torn tail":
        del content[-100:]
    elif damage == "zeroed tail":
        content[-100:] = bytes(5000)
    elif damage == "flipped bit":
        content[200] ^= 1
    else:
        journal.with_name("journal-0-1").write_bytes(content)
    journal.write_bytes(content)
    assert shown(output)["realizations"] == records - (damage != "repeated journal")
    assert_resumes(output, SMALL, "--realizations", records + 1)


def test_a_checkpoint_that_outlived_its_result_counts_nothing_twice(output, tmp_path):
    run(output, SMALL, "--realizations 2")
    with Job(output, ENDLESS, "--resume") as job:
        job.wait_for_records()
    words = f"{SMALL} --realizations {shown(output)['realizations'] + 1}"
    shutil.copytree(checkpoint_of(output), tmp_path / "copy")
    run(output, words, "--resume")
    (tmp_path / "copy").rename(checkpoint_of(output))
    assert_resumes(output, words)


def test_the_old_result_stays_until_the_run_that_overwrites_it_has_ended(output):
    run(output, SMALL, "--seed 1 --realizations 3")
    old = output.read_bytes()
    run(output, SMALL, ONE_STEP, "--overwrite", status=75)
    assert output.read_bytes() == old
    assert_resumes(output, SMALL)


@pytest.mark.parametrize("fault", ["dies", "throws"])
def test_a_rank_that_fails_ends_the_job(output, fault):
    with Job(output, ENDLESS, "--quiet", ranks=2) as job:
        job.wait_for_records(2)
        if fault == "dies":
            job.signal_ranks(signal.SIGKILL, job.pids()[1:])
        else:
            for pid in job.pids():
                resource.prlimit(pid, resource.RLIMIT_FSIZE, (1, 1))
        status, lines = job.end()
    assert status != 0
    assert fault == "dies" or (status == 1 and len(lines) == 1 and "File too large" in lines[0])
    assert list(checkpoint_of(output).glob("deal-*")), "a rank went on past the failure"
    assert_resumes(output, SMALL, reach_beyond(output))


@pytest.mark.parametrize("words", ["", "--group-size 2 --fields 1000000"], ids=["alone", "in a group"])
def test_one_rank_that_cannot_write_ends_the_job(output, words):
    with Job(output, ENDLESS, words, "--quiet", ranks=2) as job:
        job.wait_for_records()
        resource.prlimit(job.pids()[1], resource.RLIMIT_FSIZE, (1, 1))
        status, lines = job.end()
    assert status == 1 and len(lines) == 1 and re.search(CANNOT_WRITE, lines[0]) and ".checkpoint" in lines[0]
    assert shown(output)["realizations"] > 0


@pytest.mark.parametrize("rank", [0, 1])
@pytest.mark.parametrize("call", [1, 5, 10], ids=["first", "between", "last"])
def test_a_disk_that_fails_within_a_groups_field_file_ends_the_job(output, monkeypatch, rank, call):
    words = "--group-size 2 --realizations 2 --fields 2"
    with monkeypatch.context() as patch:
        patch.setenv("LD_PRELOAD", os.environ["GRAINSPEC_FAILING_DISK"])
        patch.setenv("FAILING_RANK", str(rank))
        patch.setenv("FAILING_CALL", str(call))
        with Job(output, SMALL, words, "--quiet", ranks=2) as job:
            status, lines = job.end()
    assert status == 1 and len(lines) == 1 and re.search(rf"fields-0\.h5: {CANNOT_WRITE}", lines[0])
    assert_resumes(output, SMALL, words, ranks=2)


@pytest.mark.parametrize("words, most_bytes",
                         [("--realizations 30", 100_000), ("--fields 9 --realizations 9", 150_000),
                          ("--fields 1", 25_000)], ids=["journal", "result", "fields"])
def test_a_full_disk_is_named_and_keeps_what_was_saved(output, words, most_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    # MPI's files of shared memory would meet the limit too.
    small_mpi = os.environ | {"UCX_TLS": "self", "MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_NUM_CELLS": "1",
                              "MPIR_CVAR_CH4_SHM_POSIX_IQUEUE_CELL_SIZE": "4096"}
    done = run(output, SMALL, words, "--quiet", status=1, preexec_fn=limit, env=small_mpi)
    assert len(done.stderr.splitlines()) == 1 and "File too large" in done.stderr and not output.exists()
    assert shown(output)["realizations"] > 0 or words == "--fields 1"
    assert_resumes(output, SMALL, words)


def test_a_finished_ensemble_is_extended_both_ways_and_given_fields(output):
    run(output, SMALL, "--first 3 --realizations 4 --resume")
    assert_resumes(output, SMALL, "--realizations 11 --fields 5", ranks=2)
    finished = output.read_bytes()
    assert "keeps them" in run(output, SMALL, "--realizations 2 --resume").stderr
    assert output.read_bytes() == finished


@pytest.mark.parametrize("change, named", [
    ("--seed 2", "--seed 0, not 2"), ("--sigma2 4", "--sigma2 3.07+0.0019i, not 4"),
    ("--spacing 1,1,2", "--spacing"), ("--scheme rotated", "--scheme forward, not rotated"),
    ("--tolerance 1e-6", "--tolerance")])
def test_another_ensemble_is_neither_resumed_nor_merged(output, tmp_path, change, named):
    run(output, SMALL, ONE_STEP, status=75)
    assert named in refusal("run", SMALL, change, "--resume --output", output)
    run(output, SMALL, "--resume")
    run(tmp_path / "b.h5", SMALL, change, "--first 1")
    assert change.split()[0] in refusal("merge a.h5 b.h5 --output c.h5", cwd=tmp_path)
    assert sorted(os.listdir(tmp_path)) == ["a.h5", "b.h5"]


def test_an_input_may_move_but_not_change(output, tmp_path):
    grainspec("medium --grains 2 --output", tmp_path / "m.h5")
    words = ("--method lanczos --bins 0 --input", tmp_path / "moved.h5")
    run(output, words[0], tmp_path / "m.h5", ONE_STEP, status=75)
    grainspec("medium --grains 2 --seed 1 --output", words[1])
    assert "--input checksum" in refusal("run", *words, "--resume --output", output)
    (tmp_path / "m.h5").replace(words[1])
    assert_resumes(output, *words)
    assert shown(output)["parameters"]["input-checksum"] in grainspec("show", output).stdout


def test_merged_parts_are_the_file_of_one_run(output, tmp_path):
    run(tmp_path / "whole.h5", SMALL, "--realizations 9 --fields 4")
    for name, words in [("p", "--realizations 3 --fields 3"), ("q", "--first 3 --fields 1"),
                        ("r", "--first 4 --realizations 5")]:
        run(tmp_path / name, SMALL, words)
    assert not grainspec("merge r p q --output a.h5", cwd=tmp_path).stderr
    assert_same_result(output, tmp_path / "whole.h5")
    assert shown(output)["parameters"] == {**shown(tmp_path / "whole.h5")["parameters"], "output": "a.h5"}
    assert output.with_suffix(".xdmf").exists()

    assert "--overwrite" in refusal("merge p q --output a.h5", cwd=tmp_path)
    assert "both hold realizations 4-8" in refusal("merge r whole.h5 --output b.h5", cwd=tmp_path)
    assert "also an input" in refusal("merge p q --overwrite --output q", cwd=tmp_path)
    assert "no part holds realizations 3" in grainspec("merge p r --overwrite --output a.h5",
                                                       cwd=tmp_path).stderr
    assert_resumes(output, SMALL, "--realizations 9 --fields 4")


def test_atoms_after_a_realization_without_them_are_not_dropped_silently(output, tmp_path):
    run(tmp_path / "p", SMALL, "--realizations 3 --keep-atoms 2")
    run(tmp_path / "q", SMALL, "--first 3 --realizations 3 --keep-atoms 2")
    assert "atoms of realizations 3-4" in grainspec("merge p q --output a.h5", cwd=tmp_path).stderr
    run(tmp_path / "whole.h5", SMALL, "--realizations 6 --keep-atoms 2")
    assert_same_result(output, tmp_path / "whole.h5")


def test_files_of_format_version_1_are_still_read_and_resumed(tmp_path):
    """The result holds realizations 0 and 1, and its checkpoint holds 2 and three steps of 3."""
    shutil.copytree(SOURCE / "tests/data/format-1", tmp_path, dirs_exist_ok=True)
    output = tmp_path / "a.h5"
    words = "--dim 2 --grains 3x2 --grain-size 2 --method lanczos --bins 2 --realizations 4 --fields 1"
    with h5py.File(output) as file:
        first_two = file["realizations/sigma"][:]
    assert shown(output)["realizations"] == 3
    run(output, words, ONE_STEP, "--resume", status=75)
    assert (checkpoint_of(output) / "recurrence-3-1-0").read_bytes()[-16] == 4
    run(output, words, "--resume")
    run(tmp_path / "fresh.h5", words)
    ours, fresh = datasets(output), datasets(tmp_path / "fresh.h5")
    assert ours.keys() == fresh.keys() and (ours["realizations/sigma"][:2] == first_two).all()
    for name in ("realizations/sigma", "effective/rho_stderr", "measures/mu/moments", "fields/0/J_real"):
        np.testing.assert_allclose(ours[name], fresh[name], rtol=0, atol=1e-8, err_msg=name)
