"""Files from other programs, from the command line to sigma*."""
import h5py
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from harness import grainspec, refusal
from map_writers import PLANE_WRITERS, VOLUME_WRITERS, Grains, write_dream3d, write_dream3d_nx, write_medium

SIGMA1, SIGMA2 = 9 + 2j, 1 + 0.5j
SPACING = (0.5, 0.8, 1.25)
BUNGE = np.random.default_rng(1).uniform(0.2, 2.9, (7, 3))
CASES = [pytest.param(write, (3, 4, 5), id=write.__name__) for write in VOLUME_WRITERS]
CASES += [pytest.param(write, (1, 4, 5), id=write.__name__ + "_plane") for write in PLANE_WRITERS]


def solve(folder, write, grains):
    write(folder / "map", grains)
    grainspec("run --method lanczos --tolerance 1e-13 --bins 0 --overwrite --sigma1", SIGMA1,
              "--sigma2", SIGMA2, "--input", folder / "map", "--output", folder / "result.h5")
    with h5py.File(folder / "result.h5") as result:
        return result["effective/sigma"][()]


def convert(path, folder, *options):
    """The axes and the indexed mask of the medium file."""
    grainspec("medium --overwrite --input", path, "--output", folder / "medium.h5", *options)
    with h5py.File(folder / "medium.h5") as medium:
        return medium["axis"][()], medium["indexed"][()] == 1


def random_grains(shape=(3, 4, 5), unit=1):
    return Grains(np.random.default_rng(2).integers(0, 7, shape), BUNGE, tuple(unit * h for h in SPACING))


def laminate(axes, normal):
    """sigma* of equal layers: J along the normal and E across it are the same in all."""
    sigma = SIGMA2 * np.eye(3) + (SIGMA1 - SIGMA2) * np.einsum("ni,nj->nij", axes, axes)
    column, pivot = sigma[:, :, normal], sigma[:, normal, normal, None]
    mean = (column / pivot).mean(0)
    across = (sigma - np.einsum("ni,nj->nij", column / pivot, column)).mean(0)
    return across + np.outer(mean, mean) / (1 / pivot).mean()


@pytest.fixture(scope="module")
def from_medium_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("medium")
    return {shape: solve(folder, write_medium, random_grains(shape)) for shape in [(3, 4, 5), (1, 4, 5)]}


@pytest.mark.parametrize("write, shape", CASES)
def test_every_format_gives_the_same_sigma_in_any_unit(tmp_path, write, shape, from_medium_file):
    sigma = solve(tmp_path, write, random_grains(shape, 1e-6))
    np.testing.assert_allclose(sigma, from_medium_file[shape], atol=1e-10)


@pytest.mark.parametrize("write, shape", CASES)
def test_every_format_turns_a_tensor_of_three_principal_values_alike(tmp_path, write, shape):
    grains = random_grains(shape)
    write(tmp_path / "map", grains)
    half_turn = Rotation.from_rotvec(np.pi * np.array([1, -1, 0]) / 2 ** 0.5)
    convert(tmp_path / "map", tmp_path, "--frame edax2")
    with h5py.File(tmp_path / "medium.h5") as medium:
        read = Rotation.from_quat(np.roll(medium["orientation"][()].reshape(-1, 4), -1, axis=1))
        assert (medium["phase"][()] == 1).all()
    expected = (half_turn * grains.rotations)[grains.labels.ravel()]
    tensors = [np.einsum("nij,j,nkj->nik", m, [3, 2, 7], m) for m in (read.as_matrix(), expected.as_matrix())]
    np.testing.assert_allclose(*tensors, atol=1e-13)
    assert (read * expected.inv()).magnitude().max() < 1e-14


@pytest.mark.parametrize("write, shape", CASES)
def test_single_crystal_and_laminates_give_their_closed_forms(tmp_path, write, shape):
    crystal = Grains(np.zeros(shape, int), np.radians([[0, 30, 0]]), SPACING)
    axis = np.array([0, -0.5, 0.75 ** 0.5])
    expected = SIGMA2 * np.eye(3) + (SIGMA1 - SIGMA2) * np.outer(axis, axis)
    np.testing.assert_allclose(solve(tmp_path, write, crystal), expected, atol=1e-10)
    for normal in range(3 if shape[0] > 1 else 2):
        layers = Grains(np.indices(shape)[2 - normal], BUNGE, SPACING)
        expected = laminate(layers.axes.reshape(-1, 3), normal)
        np.testing.assert_allclose(solve(tmp_path, write, layers), expected, atol=1e-10)


def changed_dream3d(path, write, changes):
    write(path, random_grains())
    with h5py.File(path, "r+") as file:
        image = next(iter(next(iter(file.values())).values()))
        for name, change in changes.items():
            old = image.pop(name)[()] if name in image else None
            if change is None:
                continue
            if isinstance(change, dict):
                image.create_dataset(name, **change)
            else:
                image[name] = change(old)
    return path


def with_value(site, value):
    def change(array):
        array[site] = value
        return array
    return change


def test_dream3d_marks_of_non_indexed_cells(tmp_path):
    path = changed_dream3d(tmp_path / "map", write_dream3d, {
        "Cells/Phases": with_value((0, 0, 1), 0),
        "Cells/EulerAngles": with_value((0, 2, 0), 4 * np.pi),
        "Cells/Mask": lambda _: np.arange(60).reshape(3, 4, 5, 1) != 59})
    axes, indexed = convert(path, tmp_path)
    assert np.flatnonzero(~indexed).tolist() == [1, 10, 59]
    np.testing.assert_allclose(axes[indexed], random_grains().axes[indexed], atol=1e-14)


def test_dream3d_arrays_are_found_under_any_names(tmp_path):
    write_dream3d(tmp_path / "map", random_grains())
    with h5py.File(tmp_path / "map", "r+") as file:
        file.move("DataContainers/My scan", "DataStructure/Run 1/Slab")
        file.move("DataStructure/Run 1/Slab/Cells/EulerAngles", "DataStructure/Run 1/Slab/Cells/Winkel")
    np.testing.assert_allclose(convert(tmp_path / "map", tmp_path)[0], random_grains().axes, atol=1e-14)


@pytest.mark.parametrize("write, changes, cause", [
    (write_dream3d, {"Cells/EulerAngles": np.degrees}, "EulerAngles at x=0, y=0, z=0 looks like degrees"),
    (write_dream3d, {"Cells/EulerAngles": with_value((2, 1, 0, 1), np.nan)}, "at x=0, y=1, z=2 is NaN"),
    (write_dream3d, {"Cells/EulerAngles": lambda old: old.swapaxes(0, 2)}, "does not fit the grid of 5x4x3"),
    (write_dream3d, {"Cells/EulerAngles": dict(shape=(3, 4, 5, 3), dtype="f")}, "claims more values"),
    (write_dream3d, {"Cells/EulerAngles": None}, "holds no orientations"),
    (write_dream3d, {"Cells/Phases": with_value((0, 0, 1), 2)}, "Phases gives phase 2 at x=1, y=0, z=0"),
    (write_dream3d, {"_SIMPL_GEOMETRY/DIMENSIONS": lambda _: [10 ** 5] * 3}, "too large"),
    (write_dream3d_nx, {"Cells/FeatureIds": with_value((0, 0, 1), 8)}, "FeatureIds gives grain 8 at x=1"),
])
def test_a_bad_dream3d_file_is_refused_with_dataset_and_cause(tmp_path, write, changes, cause):
    path = changed_dream3d(tmp_path / "map", write, changes)
    message = refusal("medium --input", path, "--output", tmp_path / "medium.h5")
    assert cause in message and str(path) in message


def test_a_configuration_file_may_be_saved_in_any_encoding(tmp_path):
    text = "# Größe\r\ngrains = 2x3x1\r\ngrain-size = 1\r\n"
    old_mac = text.replace("\n", "").encode("latin-1")
    for encoded in [text.encode("utf-16"), text.encode("utf-8-sig"), old_mac]:
        (tmp_path / "run.ini").write_bytes(encoded)
        grainspec("medium --overwrite --config", tmp_path / "run.ini", "--output", tmp_path / "medium.h5")
        with h5py.File(tmp_path / "medium.h5") as medium:
            assert medium["axis"].shape == (1, 3, 2, 3)
