"""Reads and compares result files, and handles jobs that are still running."""
import json
import os
import re
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np

from harness import PROGRAM, command, grainspec

LONGEST_JOB = 150  # Seconds.


def run(output, *words, **options):
    return grainspec("run", *words, "--output", output, **options)


def shown(output):
    return json.loads(grainspec("show", output, "--json").stdout)


def datasets(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[()]}) if hasattr(item, "shape") else None)
    return found


def assert_same_result(path, reference):
    """Realizations, atoms and fields bit for bit; means and their errors to 1e-12."""
    ours, theirs = datasets(path), datasets(reference)
    assert ours.keys() == theirs.keys()
    for name, expected in theirs.items():
        assert ours[name].shape == expected.shape, name
        if name.startswith(("realizations/", "fields/")) or "/atoms/" in name:
            assert ours[name].tobytes() == expected.tobytes(), name
        else:
            scale = np.abs(theirs[name.removesuffix("_stderr")]).max()
            np.testing.assert_allclose(ours[name], expected, rtol=0, atol=1e-12 * scale, err_msg=name)


def checkpoint_of(output):
    return Path(f"{output}.checkpoint")


def sizes(output, pattern):
    """Of the checkpoint's files that match, while a job may be removing them."""
    try:
        return [file.stat().st_size for file in checkpoint_of(output).glob(pattern)]
    except FileNotFoundError:
        return []


def descendants(ancestor):
    parents = {}
    for status in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            parents[int(status.parent.name)] = int(status.read_text().rpartition(")")[2].split()[1])
    family = [ancestor]
    for member in family:
        family += [pid for pid, parent in parents.items() if parent == member]
    return family[1:]


def ranks_under(launcher):
    """The process of each rank. They are Open MPI's children, but MPICH's grandchildren."""
    found = {}
    for pid in descendants(launcher):
        with suppress(OSError):
            rank = re.search(rb"(?:^|\0)PMIX?_RANK=(\d+)", Path(f"/proc/{pid}/environ").read_bytes())
            if rank and os.path.samefile(f"/proc/{pid}/exe", PROGRAM):
                found[int(rank[1])] = pid
    return [found[rank] for rank in sorted(found)]


class Job:
    """`grainspec run` in the background, killed at the end of a `with` block.

    It has a time limit, so that even an endless one ends if the test is killed."""

    def __init__(self, output, *words, ranks=None, **options):
        self.output, self.ranks = output, ranks
        if not any(word.startswith("--time-limit") for word in command(*words)):
            words += ("--time-limit", LONGEST_JOB)
        # A killed process leaves Open MPI's session folder behind, so that goes with the test's own files.
        settings = {**os.environ, "OMPI_MCA_odls_base_sigkill_timeout": "0",
                    "OMPI_MCA_orte_tmpdir_base": str(output.parent.parent)}
        options = {"stderr": subprocess.PIPE, "stdout": subprocess.DEVNULL, **options}
        self.process = subprocess.Popen(command("run", *words, "--output", output, ranks=ranks), text=True,
                                        stdin=subprocess.DEVNULL, env=settings, **options)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if self.process.poll() is None:
            self.signal_ranks(signal.SIGKILL)
            self.process.terminate()
            self.end()

    def pids(self):
        if self.process.poll() is not None:
            return []
        return ranks_under(self.process.pid) if self.ranks else [self.process.pid]

    def signal_ranks(self, number, pids=None):
        for pid in pids or self.pids():
            with suppress(ProcessLookupError):
                os.kill(pid, number)

    def wait_until(self, condition):
        """False if the job ends first."""
        deadline = time.monotonic() + 120
        while not condition():
            if self.process.poll() is not None:
                return False
            assert time.monotonic() < deadline
            time.sleep(0.0005)
        return True

    def wait_for_records(self, journals=1):
        assert self.wait_until(lambda: sum(size > 0 for size in sizes(self.output, "journal-*")) >= journals)

    def end(self):
        """The exit status, and grainspec's own lines on standard error."""
        errors = self.process.communicate(timeout=60)[1] or ""
        own = [line for line in errors.splitlines() if line.startswith("grainspec:")]
        # Whether an endless job would fill the disk depends on the machine.
        status = self.process.returncode
        if self.ranks and status == signal.SIGKILL:  # MPICH's launcher does not add the shell's 128.
            status += 128
        return status, [line for line in own if "but the disk has" not in line]
