"""The improved mean of `run`, `merge`, `sweep` and `show`."""
import csv
import shutil

import numpy as np
import pytest

from harness import SOURCE, grainspec
from jobs import assert_same_result, datasets, run, shown

SMALL = "--voronoi 8 --size 6 --sigma1 5+2i --sigma2 1 --method lanczos --bins 0"


def as_complex(pairs):
    return np.array(pairs, dtype=float) @ [1, 1j]


@pytest.mark.parametrize("options, least", [("", 30), ("--scheme rotated", 30),
                                            ("--orientations watson --concentration 3", 3)])
def test_it_has_the_plain_mean_with_less_noise(tmp_path, options, least):
    run(tmp_path / "a.h5", "--voronoi 64 --size 12 --sigma1 20 --sigma2 1 --bins 0 --keep-atoms 0",
        "--tolerance 1e-4 --realizations 300", options)
    found = {name: values.real for name, values in datasets(tmp_path / "a.h5").items()}
    plain_error = found["effective/sigma_stderr"]
    assert (plain_error.diagonal() ** 2 > least * found["estimate/sigma_stderr"].diagonal() ** 2).all()
    assert (abs(found["estimate/sigma"] - found["effective/sigma"]) < 3.5 * plain_error).all()


def test_a_table_of_axes_is_regressed_on_its_own_mass(tmp_path):
    """Layers normal to x, with axes along x or y: sigma*_yy is linear in mu^0, so it has no noise left."""
    (tmp_path / "axes.csv").write_text("x,y,z,weight\n1,0,0,1\n0,1,0,3\n")
    run(tmp_path / "a.h5", "--dim 2 --grains 6x1 --grain-size 1 --sigma1 9 --sigma2 1 --realizations 30",
        "--orientations", tmp_path / "axes.csv")
    report = shown(tmp_path / "a.h5")
    assert report["estimate"][1][1][0] == pytest.approx(0.25 * 1 + 0.75 * 9, abs=1e-9)
    assert report["sigma_stderr"][1][1][0] > 0.1 and "symmetries" not in report["estimate_method"]


def test_it_survives_resume_and_merge_and_shows_as_it_is_stored(tmp_path):
    whole, first, second = (tmp_path / f"{name}.h5" for name in "abc")
    summary = run(whole, SMALL, "--realizations 24").stdout
    assert "regressed on mu^0, tr mu^1" in summary and "grainspec converge" in summary
    run(first, SMALL, "--realizations 9")
    run(second, SMALL, "--first 9 --realizations 15")
    grainspec("merge", second, first, "--output", tmp_path / "merged.h5")
    assert_same_result(tmp_path / "merged.h5", whole)
    run(first, SMALL, "--realizations 24 --resume", ranks=2)
    assert_same_result(first, whole)
    for key, name in (("estimate", "estimate/sigma"), ("estimate_stderr", "estimate/sigma_stderr")):
        np.testing.assert_allclose(as_complex(shown(whole)[key]), datasets(whole)[name], atol=1e-13)


def test_rows_of_the_first_release_are_averaged_over_the_symmetries_alone(tmp_path):
    old = shutil.copy(SOURCE / "tests/data/release-1.0/finished-alone.h5", tmp_path / "a.h5")
    run(old, "--grains 3x2x3 --grain-size 2 --method lanczos --bins 5 --sigma1 2+1i --sigma2 1 --seed 9",
        "--realizations 20 --resume")
    found = datasets(old)
    swapped = found["realizations/sigma"][:, ::-1, ::-1]
    np.testing.assert_allclose(found["estimate/sigma"], (found["realizations/sigma"] + swapped).mean(0) / 2,
                               atol=1e-13)
    assert shown(old)["estimate_method"] == "averaged over 2 symmetries"
    assert not len(found["estimate/controls"])


def test_where_nothing_applies_it_is_the_plain_mean(tmp_path):
    grainspec("medium --voronoi 8 --size 6 --output", tmp_path / "m.h5")
    run(tmp_path / "a.h5", "--input", tmp_path / "m.h5")
    found = datasets(tmp_path / "a.h5")
    assert (found["estimate/sigma"] == found["effective/sigma"]).all()


def test_a_sweep_gives_what_a_run_of_that_material_does(tmp_path):
    run(tmp_path / "a.h5", SMALL.replace("5+2i", "9"), "--realizations 24 --steps 40")
    run(tmp_path / "b.h5", SMALL, "--realizations 24")
    (tmp_path / "in.csv").write_text("sigma1,sigma2\n3,1\n5+2i,1\n")
    grainspec("sweep", tmp_path / "a.h5", "--materials", tmp_path / "in.csv",
              "--output", tmp_path / "out.csv")
    row = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))[1]
    fresh = datasets(tmp_path / "b.h5")
    for entry, at in (("xx", (0, 0)), ("yz", (1, 2))):
        for kind in ("", "_stderr"):
            swept = complex(*(float(row[f"estimate_{entry}{kind}_{part}"]) for part in ("re", "im")))
            assert swept == pytest.approx(fresh[f"estimate/sigma{kind}"][at], abs=1e-8)
