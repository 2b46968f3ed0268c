"""grainspec medium, and the medium options that it shares with run."""
import resource
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest

from harness import SAMPLES, SOURCE, grainspec, needs_samples, refusal


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def medium(*words):
    grainspec("medium --output out.h5 --overwrite", *words)
    with h5py.File("out.h5") as file:
        content = {name: item[()] if isinstance(item, h5py.Dataset) else dict(item.attrs)
                   for name, item in file.items()}
        return content | {"spacing": list(file["axis"].attrs["spacing"])}


def save(spacing=None, **datasets):
    with h5py.File("in.h5", "w") as file:
        file.update(datasets)
        if spacing is not None:
            file["axis"].attrs["spacing"] = spacing


def mean_outer(axis):
    axes = axis.reshape(-1, axis.shape[-1])
    return axes.T @ axes / len(axes)


def test_a_checkerboard_has_z_slowest_and_records_its_options():
    made = medium("--grains 3x1x2 --grain-size 2X5x1 --spacing 1,2,0.5 --seed 18446744073709551615 --first 4")
    assert made["axis"].shape == (2, 5, 6, 3) and made["spacing"] == [1, 2, 0.5]
    assert made["grain"][:, 0].tolist() == [[0, 0, 1, 1, 2, 2], [3, 3, 4, 4, 5, 5]]
    assert made["parameters"]["seed"] == 2**64 - 1 and made["parameters"]["first"] == 4
    assert made["parameters"]["grain-size"].tolist() == [2, 5, 1]
    assert "indexed" not in made


def test_the_documented_random_numbers_give_the_axes_and_the_seeds():
    def uniforms(grain, purpose):  # NumPy's Philox steps its counter before it draws.
        bits = np.random.Philox(counter=(grain + (purpose << 64) - 1) % 2**256, key=11 + (5 << 64))
        return (bits.random_raw(4) >> np.uint64(11)) * 2.0**-53

    made = medium("--dim 2 --voronoi 6 --size 20x30 --spacing 2,1 --seed 11 --first 5")
    angle = np.array([2 * np.pi * uniforms(grain, 0)[0] for grain in range(6)])[made["grain"]]
    np.testing.assert_allclose(made["axis"], np.stack([np.cos(angle), np.sin(angle)], -1), atol=1e-15)
    np.testing.assert_allclose(made["seeds"], [uniforms(grain, 1)[:2] * [40, 30] for grain in range(6)])


def test_a_file_of_format_1_is_still_read_and_its_realization_still_made():
    kept = SOURCE / "tests/data/medium_v1.h5"
    read = medium("--input", kept)
    made = medium("--voronoi 5 --size 4x3x2 --spacing 1,2,3 --orientations watson --concentration 3 --seed 1")
    assert read["spacing"] == [1, 2, 3] and np.array_equal(read["grain"], made["grain"])
    np.testing.assert_allclose(read["axis"], made["axis"], atol=1e-14)


@pytest.mark.parametrize("lanes", [2, 4])
def test_voronoi_grains_do_not_depend_on_the_vector_width(lanes, monkeypatch):
    widest = medium("--voronoi 90 --size 37x23x19")["grain"]
    monkeypatch.setenv("GRAINSPEC_LANES", str(lanes))
    assert np.array_equal(medium("--voronoi 90 --size 37x23x19")["grain"], widest)


def test_the_texture_axis_is_the_last_direction_unless_given():
    for words, pole in ("--dim 2", 1), ("--dim 3", 2), ("--texture-axis -2,0,0", 0):
        axis = medium(words, "--orientations Watson --concentration 1000")["axis"]
        assert mean_outer(axis)[pole, pole] > 0.99


def test_watsons_law_without_a_concentration_draws_a_warning():
    assert "uniform" in grainspec("medium --orientations watson --output a.h5").stderr
    assert not grainspec("medium --orientations watson --concentration 2 --output b.h5").stderr


def test_a_table_is_drawn_from_by_weight(tmp_path):
    (tmp_path / "t.csv").write_text("x,y,z,weight\n0,0,1,0\n2,0,0,1\n0,1,0,3\n0,0,1,0\n")
    for words, diagonal in ("--dim 3", [0.25, 0.75, 0]), ("--frame edax1", [0.75, 0.25, 0]):
        axis = medium("--grains 30 --grain-size 1 --orientations t.csv", words)["axis"]
        np.testing.assert_allclose(mean_outer(axis), np.diag(diagonal), atol=0.012)
        assert not axis[..., 2].any()
    (tmp_path / "t.csv").write_text("x,y,z\n0,1,1\n")
    assert "out of the xy plane" in refusal("medium --output o.h5 --orientations t.csv --dim 2")


@pytest.mark.parametrize("shape, written", [((4, 5, 2), (4, 5, 2)), ((4, 5, 3), (1, 4, 5, 3)),
                                            ((3, 4, 5, 3), (3, 4, 5, 3))])
@pytest.mark.parametrize("dtype", ["f2", ">f4", "f8", "i4"])
def test_axes_of_any_number_type_are_normalised(shape, written, dtype):
    axis = np.random.default_rng(1).integers(1, 50, shape)
    save(axis=axis.astype(dtype))
    made = medium("--input in.h5")
    unit = axis / np.linalg.norm(axis, axis=-1, keepdims=True)
    np.testing.assert_allclose(made["axis"], unit.reshape(written), atol=1e-15)
    assert "grain" not in made and made["spacing"] == [1] * shape[-1]


@pytest.mark.parametrize("crop, cut", [("1:4,:2,1:", np.s_[1:, :2, 1:4]), (":,1:,2:3", np.s_[2:3, 1:])])
def test_a_crop_keeps_labels_and_spacing(crop, cut, tmp_path):
    random = np.random.default_rng(2)
    axis = random.normal(size=(3, 4, 5, 3))
    axis /= np.linalg.norm(axis, axis=-1, keepdims=True)
    grain, indexed = random.integers(-5, 2**40, (3, 4, 5)), random.random((3, 4, 5)) < 0.7
    save([3, 2, 1], axis=axis, grain=grain, indexed=indexed)
    made = medium("--input in.h5 --crop", crop)
    for name, whole in ("axis", axis), ("grain", grain), ("indexed", indexed):
        assert np.array_equal(made[name], whole[cut])
    assert made["spacing"] == [3, 2, 1] and made["medium"]["input_filled"] == np.sum(~indexed[cut])
    checksum = zlib.crc32((tmp_path / "in.h5").read_bytes())
    assert made["parameters"]["input-checksum"] == f"crc32:{checksum:08x}"
    assert medium("--input in.h5 --spacing 7")["spacing"] == [7, 7, 7]


def test_grains_are_found_by_the_angle_between_neighbouring_axes():
    degrees = np.array([[0, 50, 184, 90, 0],
                        [3, 50, 8, 97, 90],
                        [6, 9, 12, 50, 90]])
    save(axis=np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], -1))
    made = medium("--input in.h5 --orientations uniform")
    assert made["grain"].tolist() == [[0, 1, 0, 2, 3], [0, 1, 0, 4, 5], [0, 0, 0, 6, 5]]
    assert len(np.unique(made["axis"].reshape(-1, 2), axis=0)) == 7
    assert len(np.unique(made["axis"][made["grain"] == 0], axis=0)) == 1
    assert not np.allclose(medium("--input in.h5 --orientations uniform --first 1")["axis"], made["axis"])
    assert medium("--input in.h5 --misorientation 8")["grain"].tolist() == [
        [0, 1, 0, 2, 3], [0, 1, 0, 2, 2], [0, 0, 0, 4, 2]]


def test_a_filled_point_is_marked_and_counted(tmp_path):
    rows = [f"0 {np.radians(30)} 0 {x * 0.5} {y * 0.25} 1 {-1 if (x, y) == (2, 1) else 1} 1"
            for y in range(2) for x in range(3)]
    (tmp_path / "a.ang").write_text("\n".join(["# Phase 1", "# Symmetry 62", "# GRID: SqrGrid"] + rows))
    made = medium("--input a.ang --frame edax2")
    np.testing.assert_allclose(made["axis"], np.tile([0.5, 0, -0.75**0.5], (1, 2, 3, 1)), atol=1e-15)
    assert made["indexed"].tolist() == [[[1, 1, 1], [1, 1, 0]]] and made["spacing"][:2] == [0.5, 0.25]
    assert made["medium"]["input_filled"] == 1 and made["parameters"]["frame"] == "edax2"
    assert "--max-fill" in refusal("medium --output o.h5 --input a.ang --max-fill 0.1")
    assert "one site thick" in refusal("medium --output o.h5 --input a.ang --dim 2")


@needs_samples
def test_the_titanium_map_keeps_its_texture_or_only_its_grains():
    made = medium("--input", SAMPLES / "ang/ti64_8col.ang")
    assert made["axis"].shape == (1, 200, 200, 3)
    np.testing.assert_allclose(mean_outer(made["axis"])[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]],
                               [0.16889, 0.23799, 0.59312, 0.02817, -0.01736, -0.07604], atol=1e-5)
    redrawn = medium("--input", SAMPLES / "ang/ti64_8col.ang", "--orientations watson --concentration 1000",
                     "--texture-axis 1,0,0")
    assert mean_outer(redrawn["axis"])[0, 0] > 0.99 and 10 < redrawn["grain"].max() < 10000


def solve(*words, **options):
    grainspec("run --output result.h5 --overwrite --bins 0 --sigma1 20 --sigma2 1", *words, **options)
    with h5py.File("result.h5") as file:
        return file["realizations/sigma"][-1].real


def test_the_written_medium_is_the_one_that_run_solves(tmp_path):
    (tmp_path / "run.ini").write_text("voronoi = 9\nsize = 12x11x10\nspacing = 1,2,0.5\nseed = 3\n"
                                      "orientations = rotations\nmethod = lanczos\noutput = result.h5\n")
    third = solve("--config run.ini --realizations 3")
    assert "--output is required" in refusal("medium --config run.ini --overwrite")
    medium("--config=run.ini --first 2")
    assert np.array_equal(solve("--input out.h5 --method lanczos"), third)
    np.testing.assert_allclose(solve("--input out.h5 --method lanczos --group-size 3", ranks=3), third,
                               atol=1e-8)


def test_a_bad_axis_in_one_slab_stops_every_rank(tmp_path):
    save(axis=with_site(0))
    assert "x=3, y=1, z=2 is zero" in refusal("run --input in.h5 --group-size 3 --output r.h5", ranks=3)
    assert [path.name for path in tmp_path.iterdir()] == ["in.h5"]


@needs_samples
def test_the_titanium_map_solves_within_its_bounds_as_its_medium_file_does():
    sigma = solve("--input", SAMPLES / "ang/ti64_8col.ang")
    mean = mean_outer(medium("--input", SAMPLES / "ang/ti64_8col.ang")["axis"])
    assert np.array_equal(solve("--input out.h5"), sigma)
    held_at_the_edges = solve("--input out.h5 --boundary dirichlet")
    ascending = np.linalg.inv(np.eye(3) - 0.95 * mean), sigma, held_at_the_edges, np.eye(3) + 19 * mean
    assert np.linalg.eigvalsh(np.diff(ascending, axis=0)).min() > 0


@needs_samples
def test_the_summary_says_that_a_filled_void_conducts():
    done = grainspec("medium --output o.h5 --max-fill 1 --input", SAMPLES / "tesr/v21_voids.tesr")
    assert "a filled void conducts" in done.stdout


@pytest.mark.parametrize("words, cause", [
    ("--grains 0", "positive"), ("--grain-size 4x-1x4", "positive"), ("--grains 2x2x2x2", "NXxNYxNZ"),
    ("--grains 3x4", "--dim 2"), ("--dim 2 --grains 3x4x5", "contradict"), ("--dim 1", "--dim"),
    ("--grains 99999999999999999999", "overflow"),
    ("--grains 4294967296 --grain-size 4294967296", "overflow"),
    ("--grains 1000000", "overflow"), ("--grains 250000x250000x1", "memory"),
    ("--grain 3", "--grains or --grain-size?"),
    ("--voronoi 5", "--size"), ("--size 5", "--voronoi"), ("--voronoi 5 --size 9 --grains 2", "contradict"),
    ("--voronoi 1000001 --size 200", "1000000"), ("--voronoi 9 --size 2", "more grains"),
    ("--input a --grains 2", "contradict"), ("--input a --voronoi 2", "contradict"), ("--input a", "No such"),
    ("--spacing 1,2", "3 directions"), ("--spacing 0", "positive"), ("--spacing 1,nan,1", "finite"),
    ("--orientations unifrom", "did you mean uniform?"), ("--concentration 3", "watson"),
    ("--orientations watson --concentration -1001", "1000"),
    ("--orientations watson --texture-axis 0,0,0", "zero"),
    ("--orientations watson --dim 2 --texture-axis 0,0,1", "xy plane"),
    ("--orientation-columns x,y,z", "FILE"),
    ("--phase 1", "--input"), ("--frame edax1", "--input"), ("--input a --crop 3:1,0:4", "--crop"),
    ("--input a --max-fill 20", "fraction"), ("--seed -1", "--seed"), ("--realizations 0", "--realizations"),
    ("--first 9223372036854775807", "overflow"), ("--grains 250x250x100000000", "disk"),
])
def test_bad_options_are_refused_and_leave_nothing(words, cause, tmp_path):
    assert cause in refusal("medium --output out.h5", words)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("words, cause", [
    ("--fractions a=0.5,b=0.4", "sum to 0.9"), ("--fractions a=0.5,A=0.5", "twice"),
    ("--fractions a=1.5,b=-0.5", "from 0 to 1"), ("--fractions a=0,5,b=0,5", "decimal points"),
    ("--fractions other=1", "cannot name"), ("--fractions a=1 --input a", "generated grains"),
])
def test_bad_fractions_are_refused(words, cause):
    assert cause in refusal("medium --output out.h5", words)


def test_phases_are_written_with_their_names_and_a_later_version_opens():
    made = medium("--fractions ice=0.5,Sole=0.5 --grains 4 --grain-size 1")
    assert set(made["phase"].ravel()) == {0, 1} and made["parameters"]["fractions"] == "ice=0.5,Sole=0.5"
    Path("out.h5").rename("in.h5")
    with h5py.File("in.h5", "r+") as file:
        assert file["phase"].attrs["names"].tolist() == ["ice", "Sole"]
        file.attrs["format_version"] = 2
        del file["axis"]
    assert "later release" in grainspec("medium --input in.h5 --output out.h5").stderr
    np.testing.assert_allclose(medium("--input in.h5")["axis"], made["axis"], atol=1e-15)


def test_datasets_of_a_users_own_beside_axis_do_no_harm():
    save(axis=with_site(1), phase=np.ones(3), orientation="north")
    assert medium("--input in.h5").keys().isdisjoint({"phase", "orientation"})


def test_a_large_input_is_checksummed_again_only_if_it_was_touched():
    save(axis=with_site(1), padding=np.zeros(2**18))
    words = "run --input in.h5 --bins 0 --method lanczos --output result.h5 --resume"
    grainspec(words)
    with h5py.File("result.h5", "r+") as file:
        file["parameters"].attrs["input-checksum"] = "crc32:00000000"
    grainspec(words)
    Path("in.h5").touch()
    assert "checksum" in refusal(words)


def with_site(value):
    axis = np.ones((3, 4, 5, 3))
    axis[2, 1, 3] = value
    return axis


@pytest.mark.parametrize("content, words, cause", [
    (dict(axis=with_site(0)), "", "x=3, y=1, z=2 is zero"),
    (dict(axis=with_site(np.nan)), "--crop 2:,1:,1:", "x=3, y=1, z=2 is NaN"),
    (dict(axes=with_site(1)), "", "no dataset /axis"),
    (dict(axis=np.ones((3, 4, 5, 2))), "", "(3, 4, 5, 2)"),
    (dict(axis=np.ones((0, 4, 3))), "", "positive"),
    (dict(axis=with_site(1) * 1j), "", "real numbers"),
    ({"axis/x": with_site(1)}, "", "not a dataset"),
    (dict(axis=with_site(1), grain=np.ones((5, 4, 3), int)), "", "(5, 4, 3)"),
    (dict(axis=with_site(1), grain=np.ones((3, 4, 5))), "", "integers"),
    (dict(axis=with_site(1), spacing=[1, -1, 1]), "", "positive"),
    (dict(axis=with_site(1), spacing="1 1 1"), "", "numbers"),
    (dict(axis=with_site(1)), "--crop 0:6,:", "--crop"),
    (dict(axis=with_site(1)), "--dim 2", "contradicts"),
    (dict(axis=with_site(1)), "--frame edax1", "does not apply"),
])
def test_a_bad_medium_file_is_refused_by_name(content, words, cause, tmp_path):
    save(**content)
    message = refusal("medium --input in.h5 --output out.h5", words)
    assert "in.h5" in message and cause in message
    assert [path.name for path in tmp_path.iterdir()] == ["in.h5"]


def test_a_truncated_or_impossibly_large_file_is_refused(tmp_path):
    save(axis=with_site(1))
    (tmp_path / "in.h5").write_bytes((tmp_path / "in.h5").read_bytes()[:-100])
    assert "truncated" in refusal("medium --input in.h5 --output out.h5")
    with h5py.File("in.h5", "w") as file:
        file.create_dataset("axis", (2, 10**6, 10**6, 3), "f4", chunks=(1, 10, 10, 3))
    assert "memory" in refusal("medium --input in.h5 --output out.h5")


def test_an_existing_output_survives_every_refusal_and_failure(tmp_path):
    medium("--grains 2")
    before = (tmp_path / "out.h5").read_bytes()
    save(axis=with_site(0))
    assert "--overwrite" in refusal("medium --output out.h5")
    assert "also an input" in refusal("medium --input out.h5 --output ./out.h5 --overwrite")
    assert "is zero" in refusal("medium --input in.h5 --output out.h5 --overwrite")
    full = grainspec("medium --grains 10 --output out.h5 --overwrite", status=1,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000)))
    assert "out.h5" in full.stderr and "File too large" in full.stderr
    assert (tmp_path / "out.h5").read_bytes() == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.h5", "out.h5"]


def test_a_table_from_a_scan_gives_the_indexed_points_of_one_phase(tmp_path):
    rows = ["Phase,Euler1,Euler2,Euler3", "0,0,0,0", "1,90,90,0", "2,0,90,0"]
    words = "--grains 4 --grain-size 1 --orientations scan.csv"
    (tmp_path / "scan.csv").write_text("\n".join(rows))
    assert "several phases: '1, 2'" in refusal("medium --output out.h5", words)
    assert "not among its phases" in refusal("medium --output out.h5 --phase 3", words)
    np.testing.assert_allclose(mean_outer(medium(words, "--phase 2")["axis"]), np.diag([0, 1, 0]), atol=1e-15)
    assert mean_outer(medium(words, "--phase all")["axis"])[2, 2] < 1e-15
    (tmp_path / "scan.csv").write_text("\n".join(rows[:3]))
    np.testing.assert_allclose(mean_outer(medium(words)["axis"]), np.diag([1, 0, 0]), atol=1e-15)
