"""solve() and read_medium(), against a direct solve and the command line."""
import json
import pickle
import warnings

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import grainspec
from direct import direct_solve, uniaxial
from harness import SOURCE
from harness import grainspec as program

SCAN = SOURCE / "tests/data/release-1.0/scan.ang"
AXIS = np.random.default_rng(1).normal(size=(3, 4, 5, 3))
IMAGE = np.random.default_rng(2).choice(np.array([0, 255], np.uint8), (7, 9))


def by_command(*words):
    program("run --overwrite --output command.h5", *words)
    return np.array(json.loads(program("show command.h5 --json").stdout)["sigma"]) @ [1, 1j]


def saved(**datasets):
    with h5py.File("medium.h5", "w") as file:
        file.update(datasets)
    return "--input medium.h5"


@pytest.mark.parametrize("method", ["exact", "lanczos"])
@pytest.mark.parametrize("axis", [AXIS, AXIS[0], AXIS[0, :, :, :2]], ids=["box", "map", "plane"])
def test_axes_give_the_direct_solves_tensor_fields_and_sweep(axis, method):
    one = grainspec.solve(axis, sigma1=20 + 5j, sigma2=1, scheme="rotated", fields="x", method=method)
    whole = axis.reshape((1,) * (axis.shape[-1] + 1 - axis.ndim) + axis.shape)
    tensors = uniaxial(whole, 20 + 5j, 1)
    sigma, field = direct_solve(tensors, "rotated")
    assert_allclose(one.sigma, sigma, atol=1e-8)
    assert_allclose(one.rho @ sigma, np.eye(one.dim), atol=1e-8)
    assert one.converged and one.error_bound < 1e-8
    assert_allclose(one.fields().E, field[..., 0], atol=1e-8)
    assert_allclose(one.fields().J, (tensors @ field)[..., 0], atol=1e-7)
    assert_allclose(one.at(3, 1), direct_solve(uniaxial(whole, 3, 1), "rotated")[0], atol=1e-9)
    mu = one.measure("mu")
    integral = (mu.weights / (1 / (1 - 3) - mu.positions)[:, None, None]).sum(axis=0)
    assert_allclose(np.eye(one.dim) - integral, one.at(3, 1), atol=1e-12)
    assert_allclose(one.spectrum().histogram.sum(axis=0), mu.weights.sum(axis=0), atol=1e-12)


def test_an_array_gives_what_its_file_gives():
    one = grainspec.solve(AXIS, sigma1=20 + 5j, sigma2=1, spacing=(1, 0.5, 2), fields="y", measures=["eta"])
    words = "--sigma1 20+5i --sigma2 1 --spacing 1,0.5,2 --fields 1 --measures eta"
    assert_allclose(one.sigma, by_command(saved(axis=AXIS), words), rtol=1e-12)
    assert_allclose(one.sigma, direct_solve(uniaxial(AXIS, 20 + 5j, 1), spacing=(1, 0.5, 2))[0], atol=1e-10)
    stored = grainspec.open("command.h5")
    for name in "E", "J", "phi", "psi":
        assert_allclose(getattr(one.fields(), name), getattr(stored.fields(), name), atol=1e-12)
    assert_allclose(one.measure().positions, stored.measure().positions, atol=1e-13)
    assert_allclose(one.spectrum().edges, stored.spectrum().edges)
    assert one.parameters.items() <= stored.parameters.items()


def test_any_real_type_and_memory_order_serves_and_is_left_as_it_was():
    whole = np.random.default_rng(3).integers(1, 9, (3, 4, 5, 3))
    expected = grainspec.solve(whole.astype(float)).sigma
    frozen = whole.astype(float)
    frozen.flags.writeable = False
    for axis in (whole.astype("u1"), whole.astype(">f4"), whole.astype("f2"), np.asfortranarray(whole),
                 frozen, whole[::-1].copy()[::-1], whole.repeat(2, axis=2)[:, :, ::2], whole.tolist()):
        assert_array_equal(grainspec.solve(axis).sigma, expected)
        assert_array_equal(axis, whole)


def test_an_image_larger_than_one_piece_is_read_in_order():
    layers = np.arange(600)[:, None] < np.full(500, 450)
    one = grainspec.solve(phase=layers, conductivity={0: 1, 1: 9}, fields="y")
    assert_allclose(np.diag(one.sigma), [7, 3])
    assert_allclose(one.fields().E[:, 0, 1], np.where(layers[:, 0], 1 / 3, 3))


@pytest.mark.parametrize("values", [(1, 9), (1 + 2j, 3), (2, 0)])
def test_a_segmented_image_gives_the_direct_solves_tensor(values):
    one = grainspec.solve(phase=IMAGE, conductivity={0: values[0], 255: values[1]})
    assert_allclose(one.sigma, direct_solve(np.where(IMAGE, *values[::-1])[..., None, None] * np.eye(2))[0],
                    atol=1e-7)
    words = "--conductivity 0={:g} --conductivity 255={:g}".format(*values).replace("j", "i")
    assert_allclose(one.sigma, by_command(saved(phase=IMAGE), words), atol=1e-13)
    with pytest.raises(ValueError, match="no spectral measure"):
        one.at(3, 1)


def test_two_words_give_an_image_its_measure():
    one = grainspec.solve(phase=IMAGE.astype(float), conductivity={255: "sigma1", "other": "sigma2"})
    assert_allclose(one.at(9, 1), grainspec.solve(phase=IMAGE, conductivity={0: 1, 255: 9}).sigma, atol=1e-8)
    assert_allclose(one.masses(), np.mean(IMAGE > 0))


def test_tuples_and_matrices_are_turned_by_the_orientation():
    turns = Rotation.random(24, random_state=4)
    phase = np.arange(24) % 3
    matrix = np.array([[3, 0.1, 0.2], [0.1, 4, 0.3], [0.2, 0.3, 5]])
    own = np.array([np.diag([1, 1, 5]), np.diag([1, 2, 7]), matrix])[phase]
    tensors = turns.as_matrix() @ own @ turns.inv().as_matrix()
    one = grainspec.solve(orientation=np.roll(turns.as_quat(), 1, axis=1).reshape(2, 3, 4, 4),
                          phase=phase.reshape(2, 3, 4), conductivity={0: (5, 1), 1: [1, 2, 7], 2: matrix})
    assert_allclose(one.sigma, direct_solve(tensors.reshape(2, 3, 4, 3, 3))[0], atol=1e-8)


def test_layers_with_interfaces_add_their_resistance():
    grain = np.tile(np.arange(24) // 8, (4, 1))
    one = grainspec.solve(phase=0 * grain, grain=grain, conductivity={0: 2}, interface_resistance=4,
                          spacing=0.5)
    assert_allclose(np.diag(one.sigma), [1 / (1 / 2 + 3 * 4 / 12), 2])


def test_a_scan_gives_what_the_command_line_gives():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", grainspec.GrainspecWarning)
        scan = grainspec.read_medium(SCAN, max_fill=0.3)
    program("medium --max-fill 0.3 --output scan.h5 --input", SCAN)
    with h5py.File("scan.h5") as file:
        for name in "axis", "orientation", "phase", "indexed":
            assert_array_equal(getattr(scan, name), file[name])
        assert_array_equal(scan.spacing, file["axis"].attrs["spacing"])
    assert_allclose(grainspec.solve(scan, sigma1=2, sigma2=1).sigma,
                    by_command("--max-fill 0.3 --sigma1 2 --sigma2 1 --input", SCAN), atol=1e-13)
    assert "sites, with axis, orientation, phase" in repr(scan)


def test_a_generated_medium_keeps_its_phases_and_their_names():
    options = dict(voronoi=9, size=(5, 4, 3), fractions={"ice": 0.6, "brine": 0.4}, first=2)
    values = {"ICE": (3.19, 3.15), "brine": 51 + 45j}
    medium = grainspec.read_medium(**options)
    assert medium.phase.shape == (3, 4, 5) and medium.phase_names == {0: "ice", 1: "brine"}
    assert_allclose(grainspec.solve(medium, conductivity=values).sigma,
                    grainspec.run(**options, conductivity=values).sigma, atol=1e-9)
    with pytest.raises(ValueError, match="conductivity"):
        grainspec.solve(medium, sigma1=2, sigma2=1)


@pytest.mark.parametrize("keywords, cause", [
    (dict(axis=AXIS, sigam1=2), "did you mean sigma1"), (dict(axis=AXIS, max_steps=0), "max_steps 0"),
    (dict(axis=AXIS, scheme="rotatde"), "scheme.*did you mean rotated"),
    (dict(axis=AXIS, output="a"), "output"),
    (dict(axis=AXIS, sigma1=[1, 2]), "sigma1"), (dict(axis=AXIS, sigma2=np.nan), "sigma2"),
    (dict(axis=AXIS, fields=1), "fields"), (dict(axis=AXIS[0, ..., :2], fields="z"), "fields"),
    (dict(axis=AXIS, spacing=(1, 0, 1)), "spacing"), (dict(axis=AXIS, dim=2), "dim"), ({}, "axis"),
    (dict(axis=AXIS[..., :2]), "axis has the shape"), (dict(axis=AXIS + 0j), "axis.*real"),
    (dict(axis=AXIS[:0]), "axis"), (dict(axis="a.ang"), "read_medium"), (dict(axis=[[1], [1, 2]]), "axis"),
    (dict(axis=AXIS * (np.arange(5) != 3)[:, None]), "axis at site x=3, y=0, z=0"),
    (dict(axis=AXIS, phase=IMAGE), "phase has the shape"), (dict(phase=IMAGE), "conductivity"),
    (dict(phase=IMAGE / 2, conductivity={"other": 1}), "phase holds 127.5"),
    (dict(phase=IMAGE - 3.0, conductivity={"other": 1}), "phase holds -3"),
    (dict(phase=IMAGE, conductivity={0: 1}), "255"),
    (dict(phase=IMAGE, conductivity={"other": (1, 2)}), "phase"),
    (dict(phase=IMAGE, conductivity={0: np.tri(3)}), "conductivity"),
])
def test_bad_input_is_a_value_error_that_names_the_keyword(keywords, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        grainspec.solve(**keywords)
    assert "`" not in str(caught.value) and "--" not in str(caught.value)


def test_an_unconverged_answer_says_so_at_the_callers_line():
    with pytest.warns(grainspec.ConvergenceWarning, match="max_steps") as caught:
        one = grainspec.solve(AXIS, method="lanczos", max_steps=2)
    assert caught[0].filename == __file__ and not one.converged and "NOT CONVERGED" in repr(one)
    loose = grainspec.solve(AXIS, method="lanczos", sigma1=1.1, sigma2=1, bins=0)
    with pytest.warns(grainspec.ConvergenceWarning, match="steps"):
        swept = loose.sweep([[50], [2]], [1, 3, 4])
    assert swept.sigma.shape == (2, 3, 3, 3)
    assert 0 < abs(swept.sigma[0, 0] - direct_solve(uniaxial(AXIS, 50, 1))[0]).max() < swept.error_bound[0, 0]


def test_a_solution_can_be_pickled_and_drawn():
    one = pickle.loads(pickle.dumps(grainspec.solve(AXIS, fields="z")))
    assert repr(one).startswith("<Solution on 5x4x3 sites by exact\n  sigma = ")
    assert len(grainspec.plot(one).subfigs) == 6
    pores = grainspec.solve(phase=IMAGE, conductivity={0: 1, 255: 0}, fields="x")
    figure = grainspec.plot(pores, output="pores.png")
    for cell in figure.subfigs:
        assert_array_equal((cell.axes[0].images[0].get_array() == 1).all(axis=-1), IMAGE == 255)


def test_the_bounds_are_the_known_ones():
    assert_allclose(grainspec.bounds(20, 1, mass=1 / 3).real, (60 / 41, 22 / 3))
    assert_allclose(grainspec.bounds(20, 1, mass=1 / 3, moment=2 / 27).real, (2.21277, 5.83851), rtol=1e-5)
    assert_allclose(grainspec.bounds(20, 1, mass=(0, 1)).real, (1, 20))
    assert_allclose(grainspec.mass_bounds(20, 1, measured=22 / 3)[0], 1 / 3)
    with pytest.raises(ValueError, match="mass"):
        grainspec.bounds(20, 1, mass=2)


def test_every_option_of_the_command_line_is_a_documented_keyword():
    options = {word[2:].replace("-", "_") for line in program("run --help").stdout.splitlines()
               if line.startswith("  --") and (word := line.split()[0])} - {"config", "dry_run", "help"}
    assert len(options) > 30 and options <= grainspec.run.__signature__.parameters.keys()
    assert all(option in grainspec.run.__doc__ for option in options)
    assert program("--version").stdout.split()[-1] == grainspec.__version__


def test_a_mask_has_the_phases_false_and_true_and_a_colour_image_draws_a_warning():
    mask = np.arange(20)[:, np.newaxis] + np.zeros(20) < 5
    answer = grainspec.solve(phase=mask, conductivity={False: 0, True: 8})
    assert answer.sigma[0, 0] == pytest.approx(2) and answer.bound_is_estimate
    with pytest.warns(grainspec.GrainspecWarning, match="colour image"):
        grainspec.solve(phase=np.dstack([mask] * 3), conductivity={0: 1, 1: 8})
