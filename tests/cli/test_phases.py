"""Several phases, pores and interfaces, from the command line."""
import csv
import shutil

import h5py
import numpy as np
import pytest

from harness import SAMPLES, SOURCE, grainspec, needs_samples, refusal
from jobs import assert_same_result, datasets, run, shown

ICE = "--voronoi 12 --size 8 --fractions ice=0.7,brine=0.3"
VALUES = "--conductivity ice=3.19:3.15 --conductivity brine=51+45i"


def tensor(value):
    return np.array(value, dtype=float) @ [1, 1j]


def image(path, phase, names=None):
    with h5py.File(path, "w") as file:
        file["phase"] = phase
        if names:
            file["phase"].attrs["names"] = names
    return path


def test_a_result_of_cg_has_phases_and_no_measures(tmp_path):
    done = run(tmp_path / "a.h5", ICE, VALUES, "--realizations 5 --fields 1 --field-direction z")
    found, report = datasets(tmp_path / "a.h5"), shown(tmp_path / "a.h5")
    assert report["parameters"]["method"] == "cg" and not any(name.startswith("measures") for name in found)
    assert [phase["name"] for phase in report["phases"]] == ["ice", "brine"] and "brine" in done.stdout
    assert found["phases/fractions"].sum() == pytest.approx(1)
    assert not found["realizations/bound_is_estimate"].any()
    current = found["fields/0/J_real"] + 1j * found["fields/0/J_imag"]
    field = found["fields/0/E_real"] + 1j * found["fields/0/E_imag"]
    np.testing.assert_allclose(current.mean(axis=(0, 1, 2)), found["realizations/sigma"][0, 2], atol=1e-7)
    brine = found["fields/0/phase"] == 1
    assert brine.any()
    np.testing.assert_allclose(current[brine], (51 + 45j) * field[brine], atol=1e-11)
    assert 'Name="phase"' in (tmp_path / "a.xdmf").read_text()
    (tmp_path / "m.csv").write_text("sigma1,sigma2\n2,1\n")
    assert "cg and has no measures" in refusal("sweep", tmp_path / "a.h5", "--materials", tmp_path / "m.csv",
                                               "--output", tmp_path / "s.csv")


def test_the_summary_has_the_classical_bounds_of_isotropic_phases(tmp_path):
    phase = (np.random.default_rng(1).random((10, 10, 10)) < 0.3).astype(np.uint8) * 255
    run(tmp_path / "a.h5", "--input", image(tmp_path / "i.h5", phase),
        "--conductivity 0=1 --conductivity 255=9")
    report, f = shown(tmp_path / "a.h5"), (phase > 0).mean()
    assert [entry["fraction"] for entry in report["phases"]] == pytest.approx([1 - f, f])
    assert report["estimates"]["voigt"][0][0] == pytest.approx([1 + 8 * f, 0])
    assert report["estimates"]["reuss"][0][0] == pytest.approx([1 / (1 - f + f / 9), 0])
    low, high = 1 + f / (1 / 8 + (1 - f) / 3), 9 + (1 - f) / (-1 / 8 + f / 27)
    assert report["bounds"]["hashin_shtrikman"] == pytest.approx([low, high])
    assert low < np.trace(tensor(report["sigma"])).real / 3 < high


def test_a_blocked_direction_gives_zero_and_says_so(tmp_path):
    phase = np.random.default_rng(2).integers(0, 2, (6, 7, 8))
    phase[:, 3, :] = -1
    done = run(tmp_path / "a.h5", "--input", image(tmp_path / "i.h5", phase),
               "--conductivity 0=1 --conductivity other=4")
    report = shown(tmp_path / "a.h5")
    assert "no path along y" in done.stdout and "nan" not in done.stdout.lower()
    assert report["sigma"][1] == [[0, 0]] * 3 and report["rho"][0][0] == [None, None]
    assert report["estimates"]["reuss"][0][0] == [0, 0] and report["bounds"]["hashin_shtrikman"][0] == 0
    assert datasets(tmp_path / "a.h5")["realizations/bound_is_estimate"].tolist() == [1]


def test_a_medium_of_pores_alone_conducts_nothing(tmp_path):
    done = run(tmp_path / "a.h5", "--dim 2 --conductivity other=0 --fields 1")
    assert "no path along x or y" in done.stdout


def test_a_sweep_of_two_phases_equals_a_run_with_those_values(tmp_path):
    bonds = "--dim 2 --grains 12 --grain-size 1 --fractions a=0.5,b=0.5 --realizations 3"
    run(tmp_path / "values.h5", bonds, "--conductivity a=7+2i --conductivity b=0.5")
    (tmp_path / "m.csv").write_text("sigma1,sigma2\n7+2i,0.5\n")
    for method in ("exact", "lanczos"):
        run(tmp_path / "a.h5", bonds, "--conductivity a=sigma1 --conductivity B=sigma2 --measures all",
            "--overwrite --method", method)
        grainspec("sweep", tmp_path / "a.h5", "--materials", tmp_path / "m.csv", "--overwrite --output",
                  tmp_path / "s.csv")
        row = next(csv.DictReader((tmp_path / "s.csv").open(encoding="utf-8-sig")))
        assert [float(row["sigma_xx_re"]), float(row["sigma_xx_im"])] == pytest.approx(
            shown(tmp_path / "values.h5")["sigma"][0][0], rel=1e-8)
        report = shown(tmp_path / "a.h5")
        assert report["mass"][0][0] == pytest.approx(report["phases"][0]["fraction"])


def test_the_kapitza_length_is_given_in_sites_and_grain_sizes(tmp_path):
    done = run(tmp_path / "a.h5", "--grains 2 --grain-size 5 --spacing 0.5 --conductivity other=4",
               "--interface-resistance 0.25")
    report = shown(tmp_path / "a.h5")
    assert report["kapitza"] == pytest.approx({"length": 1, "sites": 2, "grain_sizes": 0.4})
    assert "Kapitza length" in done.stdout
    assert report["sigma"][0][0] == pytest.approx([1 / (1 / 4 + 0.25 / 2.5), 0])


@pytest.mark.parametrize("values", [VALUES, "--conductivity ice=1:2:3 --conductivity brine=0",
                                    "--conductivity ice=sigma1:sigma2 --conductivity brine=sigma1 --bins 0",
                                    VALUES + " --interface-resistance 0.1-0.02i"])
def test_stopped_merged_and_grouped_runs_equal_the_unbroken_one(tmp_path, values):
    job = f"{ICE} {values} --fields 1 --tolerance 1e-6"
    run(tmp_path / "whole.h5", job, "--realizations 2")
    for _ in range(3):
        run(tmp_path / "first.h5", job, "--resume --time-limit 1e-6", status=75)
    run(tmp_path / "first.h5", job, "--resume")
    run(tmp_path / "second.h5", job.replace("--fields 1", ""), "--first 1")
    grainspec("merge", tmp_path / "second.h5", tmp_path / "first.h5", "--output", tmp_path / "merged.h5")
    assert_same_result(tmp_path / "merged.h5", tmp_path / "whole.h5")
    run(tmp_path / "group.h5", job, "--realizations 2 --group-size 3", ranks=3)
    for name in ("realizations/sigma", "fields/0/J_real"):
        np.testing.assert_allclose(datasets(tmp_path / "group.h5")[name],
                                   datasets(tmp_path / "whole.h5")[name],
                                   atol=2e-4)


@pytest.mark.parametrize("values", ["--method lanczos --steps 9",
                                    "--fractions a=0.5,b=0.5 --conductivity a=1:9 --conductivity b=4+3i"])
def test_a_recurrence_saved_by_two_ranks_goes_on_with_three_and_with_one(tmp_path, values):
    job = f"--voronoi 9 --size 7 --bins 0 {values}"
    run(tmp_path / "whole.h5", job)
    for _ in range(2):
        run(tmp_path / "a.h5", job, "--group-size 2 --resume --time-limit 1e-6", ranks=2, status=75)
    shutil.copytree(tmp_path / "a.h5.checkpoint", tmp_path / "b.h5.checkpoint")
    for name, ranks in (("a.h5", 3), ("b.h5", 1)):
        done = run(tmp_path / name, job, "--resume --group-size", ranks, ranks=ranks)
        assert "realization 0 goes on at step 2" in done.stderr
        assert not (tmp_path / f"{name}.checkpoint").exists()
        np.testing.assert_allclose(shown(tmp_path / name)["sigma"], shown(tmp_path / "whole.h5")["sigma"],
                                   atol=1e-8)


def test_names_numbers_and_a_configuration_file_give_one_ensemble(tmp_path):
    run(tmp_path / "a.h5", ICE, VALUES)
    (tmp_path / "job.ini").write_text("conductivity = ICE = 3.19 : 3.15\nconductivity = other=(51,45)\n")
    run(tmp_path / "a.h5", ICE, "--resume --realizations 2 --config", tmp_path / "job.ini")
    recorded = shown(tmp_path / "a.h5")["parameters"]["conductivity"]
    run(tmp_path / "a.h5", ICE, "--resume --realizations 3 --conductivity", recorded)
    assert "--conductivity 0=3.19:3.15,1=51+45i, not" in refusal(
        "run", ICE, "--conductivity other=2 --resume --output", tmp_path / "a.h5")


@pytest.mark.parametrize("words, cause", [
    (ICE + " --conductivity ice=1", "(brine) has no --conductivity; the phases are 0 (ice), 1 (brine)"),
    (ICE + " --conductivity ice=1 --conductivity brin=2", "did you mean brine?"),
    (ICE + " --conductivity ice=1 --conductivity 0=2 --conductivity other=1", "two values"),
    (ICE, "--fractions needs a --conductivity"),
    ("--fractions a=0.5,b=0.4 --conductivity other=1", "sum"),
    (ICE + " --conductivity ice=1 --conductivity brine=-2", "convex hull"),
    (ICE + " --conductivity ice=1:-1+1i --conductivity brine=-1-1i", "convex hull"),
    ("--conductivity other=1:0", "convex hull"),
    ("--conductivity other=1:1:1:0:0:2", "convex hull"),
    ("--conductivity other=1:2:3:4", "not 4 entries"),
    ("--conductivity other=one", "'one' is not a finite number"),
    ("--conductivity 5", "PHASE=VALUE"),
    ("--dim 2 --conductivity other=1:2:3", "needs 3D"),
    ("--conductivity other=2 --method lanczos", "use --method cg"),
    ("--interface-resistance 1 --scheme rotated", "--scheme forward"),
    ("--conductivity other=2 --interface-resistance -1", "check its sign"),
    ("--input {image} --conductivity other=1:2", "no orientations"),
    ("--input {image} --conductivity other=1 --phase 1", "cannot be combined"),
    ("--input {image} --conductivity other=1 --interface-resistance 1", "grain"),
])
def test_bad_phases_get_one_line_before_any_work(tmp_path, words, cause):
    source = image(tmp_path / "i.h5", np.eye(4, dtype=int))
    assert cause in refusal("run", words.format(image=source), "--output", tmp_path / "a.h5")
    assert list(tmp_path.iterdir()) == [source]


def test_files_of_format_version_2_are_still_read_and_resumed(tmp_path):
    shutil.copytree(SOURCE / "tests/data/format-2", tmp_path, dirs_exist_ok=True)
    for name, values in (("cg", "--conductivity ice=2:3+1i --conductivity brine=0"),
                         ("mixture", "--conductivity 0=sigma1:sigma2,1=sigma1 --method lanczos")):
        job = f"--dim 2 --voronoi 4 --size 6 --fractions ice=0.7,brine=0.3 {values} --bins 0 --realizations 3"
        assert shown(tmp_path / f"{name}.h5")["realizations"] == 2
        run(tmp_path / f"{name}.h5", job, "--resume")
        run(tmp_path / "fresh.h5", job, "--overwrite")
        for dataset, expected in datasets(tmp_path / "fresh.h5").items():
            if dataset.startswith(("effective/sigma", "phases/", "realizations/sigma")):
                np.testing.assert_allclose(datasets(tmp_path / f"{name}.h5")[dataset], expected, atol=1e-7)


@needs_samples
def test_real_maps_run_with_their_phases_and_voids(tmp_path):
    run(tmp_path / "a.h5", "--input", SAMPLES / "dream3d/cubic_hex_v8.dream3d",
        "--conductivity 1=2 --conductivity 2=9:4")
    report = shown(tmp_path / "a.h5")
    assert len(report["phases"]) == 2
    for k in range(3):
        means = report["estimates"]
        assert means["reuss"][k][k][0] < report["sigma"][k][k][0] < means["voigt"][k][k][0]
    run(tmp_path / "b.h5", "--input", SAMPLES / "tesr/v21_voids.tesr",
        "--conductivity other=3:1 --max-fill 0.25")
    void = shown(tmp_path / "b.h5")["phases"][0]
    assert (void["number"], void["conductivity"]) == (-1, "0") and void["fraction"] > 0


@pytest.mark.parametrize("scheme, side, slant, leaks", [
    ("forward", 8, 1, True), ("forward", 8, -1, False), ("rotated", 8, 1, True), ("rotated", 8, -1, True),
    ("rotated", 9, 1, False)])
def test_a_slanted_wall_one_site_thick_leaks_as_the_manual_says(tmp_path, scheme, side, slant, leaks):
    y, x = np.indices((side, side))
    done = run(tmp_path / "a.h5", "--input",
               image(tmp_path / "i.h5", -((x - slant * y) % side == 0).astype(int)),
               "--conductivity 0=1 --scheme", scheme)
    assert ("no path along (" in done.stdout) != leaks
