"""The benchmark runs and prints finite figures. What they are is not for a test to judge."""
import math
import subprocess
from pathlib import Path

from harness import MPIEXEC, PROGRAM


def test_every_section_reports_and_cleans_up(tmp_path):
    benchmark = Path(PROGRAM).with_name("grainspec-benchmark")
    done = subprocess.run([benchmark, "--quick", "--launcher", MPIEXEC, "--scratch", tmp_path],
                          capture_output=True, text=True, timeout=300, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stderr
    *sections, fans = [text.splitlines() for text in done.stdout.split("[")[1:]]
    assert len(sections) >= 11 and all(len(rows) > 1 for rows in sections)
    assert all(math.isfinite(float(row[50:58])) for rows in sections for row in rows[1:])
    assert fans[1].startswith("skipped")
    assert not list(tmp_path.iterdir())
