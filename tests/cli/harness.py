"""Runs the built program as a user would."""
import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("GRAINSPEC", str(SOURCE / "build/bin/grainspec"))
MPIEXEC = os.environ.get("GRAINSPEC_MPIEXEC", "mpirun")
SAMPLES = Path(os.environ.get("GRAINSPEC_SAMPLES", SOURCE.parent / "shared/samples"))

needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample microstructures are absent")


def command(*words, ranks=None):
    """A string among the words is split at blanks; a path or a number is one argument."""
    line = [MPIEXEC, "-n", str(ranks), PROGRAM] if ranks else [PROGRAM]
    for word in words:
        line += word.split() if isinstance(word, str) else [str(word)]
    return line


def grainspec(*words, ranks=None, status=0, **options):
    done = subprocess.run(command(*words, ranks=ranks), capture_output=True, text=True, timeout=300,
                          stdin=subprocess.DEVNULL, **options)
    assert done.returncode == status, done.stderr
    return done


def refusal(*words, ranks=None, **options):
    """The one line with which bad input is refused."""
    done = grainspec(*words, ranks=ranks, status=2, **options)
    lines = done.stderr.splitlines()
    if ranks:  # mpirun adds its own notice.
        lines = [line for line in lines if line.startswith("grainspec:")]
    assert len(lines) == 1 and not done.stdout, done.stderr
    return lines[0]
