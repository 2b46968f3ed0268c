"""Single precision, from the command line."""
import csv
import re

import numpy as np
import pytest

from harness import grainspec, refusal
from jobs import datasets, run, shown

CELL = "--voronoi 9 --size 12x17x10 --realizations 2 --sigma1 20 --sigma2 1"


def test_a_group_agrees_with_double_within_the_bound_and_stores_fields(tmp_path):
    run(tmp_path / "d.h5", CELL, "--fields 1")
    run(tmp_path / "s.h5", CELL, "--fields 1 --precision single --group-size 2", ranks=2)
    parameters = shown(tmp_path / "s.h5")["parameters"]
    assert (parameters["precision"], parameters["tolerance"]) == ("single", 1e-5)
    double, single = datasets(tmp_path / "d.h5"), datasets(tmp_path / "s.h5")
    error = abs(single["realizations/sigma"] - double["realizations/sigma"]).max(axis=(1, 2))
    assert np.all(error > 1e-11) and np.all(error <= single["realizations/error_bound"])
    np.testing.assert_allclose(single["fields/0/E_real"], double["fields/0/E_real"], atol=1e-3)
    assert "--precision single, not double" in refusal("run", CELL, "--resume --output", tmp_path / "s.h5")


def test_the_tolerance_that_a_refusal_names_is_met(tmp_path):
    extreme = "--voronoi 9 --size 8 --sigma1 2000 --sigma2 1 --bins 0 --precision single"
    named = re.search(r"it can meet --tolerance (\S+),", refusal("run --dry-run", extreme))
    assert named
    run(tmp_path / "a.h5", "--tolerance", named[1], extreme)


LAYERS = ("--grains 1x1x4 --grain-size 12 --fractions a=0.5,b=0.5 --conductivity a=sigma1 "
          "--conductivity b=sigma2 --sigma1 20 --sigma2 1 --realizations 2")


@pytest.mark.parametrize("medium", [CELL, LAYERS], ids=["polycrystal", "mixture"])
def test_a_sweep_adds_the_allowance_at_each_material(tmp_path, medium):
    (tmp_path / "m.csv").write_text("sigma1,sigma2\n3,1\n1,400\n")
    tables = {}
    for precision, status in ("double", 0), ("single", 3):
        run(tmp_path / f"{precision}.h5", medium, "--precision", precision)
        done = grainspec("sweep", tmp_path / f"{precision}.h5", "--materials", tmp_path / "m.csv",
                         "--tolerance 1e-5 --output", tmp_path / f"{precision}.csv", status=status)
        with open(tmp_path / f"{precision}.csv", encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        tables[precision] = np.array([[float(value) for value in list(row.values())[2:14]] for row in rows])
        bounds = [float(row["error_bound"]) for row in rows]
    assert "line 3" in done.stderr and "--precision double" in done.stderr
    assert np.all(abs(tables["single"] - tables["double"]).max(axis=1) <= bounds)
