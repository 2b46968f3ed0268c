"""`grainspec bounds`"""
import json

import numpy as np
import pytest
from matplotlib.path import Path

from harness import grainspec, refusal

REAL = "bounds --sigma1 20 --sigma2 1"


def answer(*words):
    return json.loads(grainspec(*words, "--json").stdout)


def test_the_isotropic_real_bounds_are_the_known_ones():
    assert grainspec(REAL, "--mass 1/3").stdout == "sigma*_kk: 1.46341 to 7.33333\n"
    assert grainspec(REAL, "--mass 1/3 --moment 2/27").stdout == "sigma*_kk: 2.21277 to 5.83851\n"
    assert grainspec(REAL, "--mass 0:1").stdout == "sigma*_kk: 1 to 20\n"


@pytest.mark.parametrize("sigma1", [51 + 45j, -5 + 0.5j])
def test_the_boundary_closes_around_the_self_dual_value(sigma1):
    material = f"bounds --sigma1 {sigma1} --sigma2 1"
    value = np.sqrt(sigma1)
    for given in ["--mass 0.5", "--mass 0.4:0.6"]:
        found = answer(material, given)
        assert found["boundary"][0] == found["boundary"][-1]
        assert Path(found["boundary"]).contains_point((value.real, value.imag))
        assert not Path(found["boundary"]).contains_point((sigma1.real, sigma1.imag))
        assert found["real"][0] < value.real < found["real"][1]
    low, high = answer(material, f"--measured {value}")["mass"]
    assert 0 < low < 0.5 and low + high == pytest.approx(1)  # Duality swaps m and 1 - m.


def test_a_real_inverse_bound_solves_the_two_means_for_the_mass():
    assert answer(REAL, "--measured 4")["mass"] == pytest.approx([3 / 19, (1 - 1 / 4) / (1 - 1 / 20)])


@pytest.mark.parametrize("words, cause", [
    (REAL, "give --mass"),
    ("bounds --sigma1 20 --mass 0.5", "give both --sigma1 and --sigma2"),
    (REAL + " --mass 1.2", "outside [0, 1]"),
    (REAL + " --mass 0,5", "expected a finite number"),
    (REAL + " --mass 1/0", "expected a finite number"),
    (REAL + " --mass 0.6:0.5", "below its start"),
    (REAL + " --mass 0.5 --moment 0.3", "0.25"),
    (REAL + " --mass 0.4:0.5 --moment 0.1", "not a range"),
    (REAL + " --mass 0.5 --measured 3", "contradict"),
    (REAL + " --measured 21", "no polycrystal"),
    ("bounds --sigma1 -5 --sigma2 1 --mass 0.5", "small loss"),
])
def test_bad_input_is_refused(words, cause):
    assert cause in refusal(words)
