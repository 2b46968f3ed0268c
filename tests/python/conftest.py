import os
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parents[1]
PACKAGE = Path(os.environ.get("GRAINSPEC_BUILD", TESTS.parent / "build")) / "python"
sys.path[:0] = [str(PACKAGE), str(TESTS / "cli")]
os.environ |= {"PYTHONPATH": str(PACKAGE), "MPLBACKEND": "agg"}


def pytest_runtest_setup():
    if not list(PACKAGE.glob(f"grainspec/_core.{sys.implementation.cache_tag}*")):
        pytest.skip("the module was not built for this Python")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
