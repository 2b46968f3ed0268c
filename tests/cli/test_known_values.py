"""Closed forms and published values for media of several phases."""
import h5py
import numpy as np
import pytest

from known_media import KNOWN, laminate, solve_image, square_of

LIMITS = {"checkerboard": 0.05, "Obnosov's square": 1e-3, "cylinders of 10": 0.02, "cylinders of 0": 0.02,
          "spheres of 10": 0.05, "spheres of 0": 0.03, "invisible sphere": 0.01}


@pytest.mark.parametrize("name", LIMITS)
def test_the_lattice_tends_to_the_known_value(tmp_path, name):
    error, dim, schemes = KNOWN[name]
    for scheme in schemes:
        coarse, fine = (abs(error(tmp_path, side, scheme)) for side in ((16, 128) if dim == 2 else (12, 48)))
        assert fine < min(LIMITS[name], coarse / 2), scheme


def test_layers_add_their_interfaces_in_series(tmp_path):
    assert laminate(tmp_path, 48, (2, 0)) < 1e-9


@pytest.mark.parametrize("waves", [(1, 1), (1, 2)])
def test_slanted_layers_have_the_area_of_their_planes_and_not_of_the_staircase(tmp_path, waves):
    assert laminate(tmp_path, 192, waves) < 0.025


def test_the_measure_of_obnosovs_square_lies_on_the_middle_half(tmp_path):
    solve_image(tmp_path, square_of(32), "--conductivity 0=sigma2 --conductivity 1=sigma1 --scheme rotated")
    with h5py.File(tmp_path / "result.h5") as file:
        position = file["measures/mu/atoms/lambda"][:]
        weight = file["measures/mu/atoms/amplitudes"][:, 0] ** 2
    assert weight.sum() == pytest.approx(0.25)
    assert weight[np.abs(position - 0.5) > 0.25 + 1e-9].sum() < 1e-10
