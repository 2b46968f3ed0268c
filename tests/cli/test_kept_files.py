"""Files of the kinds that release 1.1 added, as it wrote them."""
import shutil

import numpy as np
import pytest

from harness import SOURCE, grainspec
from jobs import run, shown


@pytest.fixture
def kept(tmp_path):
    return shutil.copytree(SOURCE / "tests/data/release-1.1", tmp_path / "kept")


def test_a_study_is_read_and_resumed_to_a_tighter_target(kept):
    before = shown(kept / "study.h5")
    assert before["target_met"] and abs(before["sigma"][0][0][0] - 2**0.5) <= before["error"][0][0][0]
    grainspec("converge --dim 2 --grains 2 --grain-size 2 --sigma1 2 --sigma2 1 --target 0.04 --resume",
              "--output", kept / "study.h5")
    assert shown(kept / "study.h5")["levels"] == before["levels"]


def test_a_recurrence_in_single_precision_is_resumed(kept):
    job = "--dim 2 --voronoi 4 --size 6 --sigma1 2 --sigma2 1"
    run(kept / "single.h5", job, "--method lanczos --precision single --bins 0 --resume")
    run(kept / "exact.h5", job)
    np.testing.assert_allclose(shown(kept / "single.h5")["sigma"], shown(kept / "exact.h5")["sigma"],
                               atol=2e-5)
