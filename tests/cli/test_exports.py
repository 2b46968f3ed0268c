"""Files as laboratories have them: marks of failure, missing orientations, and the vendors' HDF5."""
import csv
import os
import re

import h5py
import numpy as np
import pytest

from harness import SOURCE, grainspec, refusal
from map_writers import Grains, write_dream3d, write_edax, write_h5oina, write_vti

CASES = SOURCE / "tests/data/cases"
LISTED = list(csv.DictReader((CASES / "cases.tsv").read_text().splitlines(), delimiter="\t"))
BUNGE = np.random.default_rng(1).uniform(0.2, 2.9, (12, 3))
GRAINS = Grains(np.arange(12).reshape(1, 3, 4), BUNGE, (2, 3, 2))
CELLS = "DataContainers/My scan/Cells/"
OXFORD, EDAX = "1/EBSD/Data/", "Scan 1/EBSD/Data/"
POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("case", LISTED, ids=lambda case: case["options"].split(maxsplit=1)[1])
def test_each_listed_case_holds(tmp_path, case):
    is_table = case["options"].startswith("--orientations")
    done = grainspec("medium", case["options"], "--grains 48 --grain-size 1" * is_table, "--output",
                     tmp_path / "out.h5", status=int(case["status"]), cwd=CASES)
    assert case["word"] == "-" or re.search(case["word"], re.sub(r"\w\d_\S+", "", done.stderr), re.IGNORECASE)
    if case["status"] != "0":
        return
    with h5py.File("out.h5") as medium:
        axes = medium["axis"][()].reshape(-1, 3)
        if case["filled"] != "-":
            assert medium["medium"].attrs["input_filled"] == int(case["filled"])
            axes = axes[medium["indexed"][()].ravel() == 1]
    if case["mean"] != "-":
        mean = (axes.T @ axes / len(axes))[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        np.testing.assert_allclose(mean, np.float64(case["mean"].split()), atol=0.005 if is_table else 1e-4)


def save(tmp_path, write, changes):
    """A change is None to remove a dataset, a dictionary of new values by point, or the new dataset."""
    write(tmp_path / "map", GRAINS)
    with h5py.File("map", "r+") as file:
        for name, change in changes.items():
            values = file[name][()] if isinstance(change, dict) else None
            file.pop(name, None)
            if isinstance(change, dict):
                for point, value in change.items():
                    values.reshape(12, -1)[point] = value
            if change is not None:
                file[name] = values if isinstance(change, dict) else change


def convert(*options):
    done = grainspec("medium --input map --output out.h5 --overwrite --max-fill 1", *options)
    with h5py.File("out.h5") as medium:
        return {name: medium[name][()] for name in ["axis", "indexed", "phase"]} | {"said": done}


def one_at(point, value, others):
    return np.where(np.arange(12) == point, value, others)


@pytest.mark.parametrize("write, changes, filled", [
    (write_h5oina, {OXFORD + "Phase": {1: 0}, OXFORD + "Euler": {11: np.nan}}, [1, 11]),
    (write_h5oina, {OXFORD + "Euler": {2: 0}, OXFORD + "Bands": one_at(2, 0, 8)}, [2]),
    (write_edax, {EDAX + "Valid": {1: 1}, EDAX + "CI": {2: -1}, EDAX + "Phase": {4: -1}}, [1, 2, 4]),
    (write_edax, {EDAX + "X Position": {0: -1111111}, EDAX + "Y Position": {0: -1111111}}, [0]),
    (write_edax, {EDAX + name: {5: 0} for name in ["Phi1", "Phi", "Phi2", "CI"]}, [5]),
    (write_dream3d, {CELLS + "Phases": {1: -1}, CELLS + "EulerAngles": {3: np.nan}}, [1, 3]),
    (write_dream3d, {CELLS + "Confidence Index": one_at(7, -1, 0.5).reshape(1, 3, 4, 1)}, [7]),
    (write_dream3d, {CELLS + "EulerAngles": {2: 0},
                     CELLS + "Error": one_at(2, 3, 0).reshape(1, 3, 4, 1)}, [2]),
    (write_dream3d, {CELLS + "Phases": one_at(4, -1, 0).reshape(1, 3, 4, 1),
                     "DataContainers/My scan/Materials": None}, [4]),
    (write_h5oina, {"1/Data Processing/Data/Phase": one_at(3, 0, 1)}, [3]),
    (write_dream3d, {CELLS + "Phases": np.zeros((1, 3, 4, 1), int),
                     "DataContainers/My scan/Materials/CrystalStructures": np.uint32([[0]])}, []),
])
def test_points_that_failed_are_filled_in_every_hdf5_format(tmp_path, write, changes, filled):
    save(tmp_path, write, changes)
    made = convert()
    kept = made["indexed"] == 1
    assert np.flatnonzero(~kept).tolist() == filled
    np.testing.assert_allclose(made["axis"][kept], GRAINS.axes[kept], atol=1e-14)


def test_plain_whole_numbers_are_an_angs_phases_before_a_fit_of_zeros(tmp_path):
    rows = [f"{a} {b} {c} {k % 4} {k // 4} 50.0 {'nan' if k == 7 else 0.5} 0.000 {-1 if k == 2 else 1}\n"
            for k, (a, b, c) in enumerate(BUNGE * (np.arange(12) != 7)[:, None])]
    (tmp_path / "map").write_text("# MaterialName Ice\n12\n" + "".join(rows))
    assert np.flatnonzero(convert()["indexed"] == 0).tolist() == [2, 7]


def test_oxfords_cleaned_map_comes_first(tmp_path):
    save(tmp_path, write_h5oina, {"1/Data Processing/Data/Euler": GRAINS.bunge[::-1]})
    made = convert()
    np.testing.assert_allclose(made["axis"], GRAINS.axes[:, ::-1, ::-1], atol=1e-14)
    assert "Data Processing" in made["said"].stdout


def test_a_hexagonal_edax_scan_with_padded_rows(tmp_path):
    x = np.float32([0, 2, 4, 6, 1, 3, 5, -1111111, 0, 2, 4, 6])
    save(tmp_path, write_edax, {"Scan 1/EBSD/Header/Grid Type": ["HexGrid"], EDAX + "X Position": x})
    made = convert()
    assert made["indexed"].all() and "hexagonal grid" in made["said"].stdout and not made["said"].stderr
    np.testing.assert_allclose(made["axis"][0, 1], GRAINS.axes[0, 1, [0, 1, 2, 2]], atol=1e-14)


@pytest.mark.parametrize("write, changes, cause", [
    (write_h5oina, {"1/EBSD/Header/X Cells": [5]}, "12 points with no positions"),
    (write_h5oina, {OXFORD + "Phase": {3: 2}}, "point 3 of /1 has the phase 2"),
    (write_h5oina, {OXFORD + "Phase": None}, "no dataset /1/EBSD/Data/Phase"),
    (write_h5oina, {OXFORD + "Euler": np.degrees(GRAINS.bunge)}, "look like degrees"),
    (write_h5oina, {OXFORD + "Euler": BUNGE.T}, "a row of 3 values for each point"),
    (write_dream3d, {CELLS + "EulerAngles": None, CELLS + "Euler_Roe": np.ones((1, 3, 4, 3))}, "Euler_Roe"),
    (write_edax, {EDAX + "Phi": np.ones(11)}, "Phi has 11 values, for 12 points"),
    (write_dream3d, {CELLS + "EulerAngles": None, CELLS + "IPF Colors": np.ones((1, 3, 4, 3))}, "IPF Colors"),
    (write_dream3d, {CELLS + "EulerAngles": None, CELLS + "AxisEulerAngles": np.ones((1, 3, 4, 3))}, "Axis"),
])
def test_a_bad_hdf5_map_is_refused_by_its_cause(tmp_path, write, changes, cause):
    save(tmp_path, write, changes)
    assert cause in refusal("medium --input map --output out.h5")


def test_a_missing_filter_is_named(tmp_path):
    save(tmp_path, write_h5oina, {OXFORD + "Euler": None})
    with h5py.File("map", "r+") as file:
        file.create_dataset(OXFORD + "Euler", data=np.ones((12, 3)), compression="lzf")
    assert "LZF" in refusal("medium --input map --output out.h5", env=os.environ | {"HDF5_PLUGIN_PATH": "."})


def test_grains_with_no_orientations_serve_where_a_law_draws_them(tmp_path):
    def check():
        assert "--orientations" in refusal("medium --input map --output other.h5")
        grainspec("medium --input map --orientations uniform --output out.h5 --overwrite")
        with h5py.File("out.h5") as medium:
            assert len(np.unique(medium["axis"][()].reshape(-1, 3), axis=0)) == 12

    save(tmp_path, write_dream3d, {CELLS + "EulerAngles": None, CELLS + "FeatureIds": GRAINS.labels + 1})
    check()
    with h5py.File("map", "w") as file:
        file["grain"] = GRAINS.labels
    check()
    write_vti(tmp_path / "map", GRAINS)
    (tmp_path / "map.material.yaml").write_text("material:\n" + "- constituents: [{phase: Mg}]\n" * 12)
    check()
    (tmp_path / "map.material.yaml").unlink()
    check()


def test_a_pointer_is_named_wherever_it_stands_for_a_file(tmp_path):
    write_vti(tmp_path / "map", GRAINS)
    (tmp_path / "map.material.yaml").write_text(POINTER)
    for words in ["--input map", "--input map.material.yaml", "--orientations map.material.yaml"]:
        assert "Git LFS pointer" in refusal("medium --output out.h5", words)
