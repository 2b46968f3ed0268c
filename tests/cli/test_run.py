"""`run` and `show`: the result file, rank counts, groups, and bad input."""
import os
import pty
import re
import resource
import shutil
import signal

import h5py
import numpy as np
import pytest

from harness import grainspec, refusal
from jobs import Job, assert_same_result, datasets, run, shown

SMALL = "--grains 2x3x2 --grain-size 3x1x2 --method lanczos --bins 6"
ENSEMBLE = f"{SMALL} --measures all --first 4 --realizations 7 --seed 9 --keep-atoms 5 --fields 2"
SIGMA1, SIGMA2 = 51.0741 + 45.1602j, 3.07 + 0.0019j


@pytest.fixture(scope="module")
def ensemble(tmp_path_factory):
    output = tmp_path_factory.mktemp("ensemble") / "a.h5"
    run(output, ENSEMBLE)
    return output


def atoms_of(data, measure):
    prefix = f"measures/{measure}/atoms/"
    cuts = data[prefix + "offsets"][1:-1]
    return zip(np.split(data[prefix + "lambda"], cuts), np.split(data[prefix + "amplitudes"], cuts))


def mean_and_error(values):
    values = np.asarray(values)
    error = values.real.std(axis=0, ddof=1) + 1j * values.imag.std(axis=0, ddof=1)
    return values.mean(axis=0), error / np.sqrt(len(values))


def test_the_file_has_the_documented_layout(ensemble):
    assert sorted(path.name for path in ensemble.parent.iterdir()) == ["a.h5", "a.xdmf"]
    data = datasets(ensemble)
    assert list(data["realizations/index"]) == list(range(4, 11))
    assert data["realizations/converged"].all() and (data["realizations/steps"] >= 24).all()
    for measure in ("mu", "alpha", "kappa", "eta"):
        group = f"measures/{measure}/"
        np.testing.assert_allclose(data[group + "edges"], np.linspace(0, 1, 7), atol=1e-15)
        assert data[group + "histogram_stderr"].shape == (6, 3, 3)
        assert data[group + "moments"].shape == (9, 3, 3)
        np.testing.assert_allclose(data[group + "histogram"].sum(axis=0), data[group + "moments"][0],
                                   atol=1e-12)
        assert len(data[group + "atoms/offsets"]) == 6
    assert {name.split("/")[1] for name in data if name.startswith("fields/")} == {"4", "5"}
    assert data["fields/5/psi_imag"].shape == (4, 3, 6, 3) and data["fields/5/phi_real"].shape == (4, 3, 6)
    with h5py.File(ensemble) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("grainspec", 1)
        assert file.attrs["command"].startswith(f"grainspec run {ENSEMBLE}")
        assert 0 < file.attrs["checkpoint_seconds"] and 1e6 < file.attrs["peak_memory_max"] < 1e10
        parameters = dict(file["parameters"].attrs)
    assert parameters["sigma1"] == SIGMA1 and list(parameters["size"]) == [6, 3, 4]
    assert [parameters[name] for name in ("steps", "seed", "keep-atoms", "group-size")] == [24, 9, 5, 1]


def test_stored_atoms_and_fields_give_the_stored_sigma(ensemble):
    data = datasets(ensemble)
    s = 1 / (1 - SIGMA1 / SIGMA2)
    for sigma, (position, b) in zip(data["realizations/sigma"], atoms_of(data, "mu")):
        np.testing.assert_allclose(SIGMA2 * (np.eye(3) - (b.T / (s - position)) @ b), sigma, atol=1e-10)
    field = {name: data[f"fields/5/{name}_real"] + 1j * data[f"fields/5/{name}_imag"]
             for name in ("E", "J", "phi")}
    n = data["fields/5/axis"]
    along = n * (n * field["E"]).sum(axis=-1, keepdims=True)
    np.testing.assert_allclose(field["J"], SIGMA2 * field["E"] + (SIGMA1 - SIGMA2) * along, atol=1e-7)
    np.testing.assert_allclose(field["J"].mean(axis=(0, 1, 2)), data["realizations/sigma"][1][:, 1],
                               atol=1e-7)
    np.testing.assert_allclose(np.roll(field["phi"], -1, axis=2) - field["phi"], field["E"][..., 0],
                               atol=1e-10)


def test_means_are_those_of_the_rows_however_many_blocks_they_fill(tmp_path):
    run(tmp_path / "a.h5", "--dim 2 --grains 3 --grain-size 1 --method lanczos --bins 2 --realizations 9000",
        ranks=2)
    data = datasets(tmp_path / "a.h5")
    assert list(data["realizations/index"]) == list(range(9000))
    moments = [[(b.T * position**k) @ b for k in range(3)] for position, b in atoms_of(data, "mu")]
    for name, values in [("effective/sigma", data["realizations/sigma"]),
                         ("effective/rho", data["realizations/rho"]), ("measures/mu/moments", moments)]:
        mean, error = mean_and_error(values)
        np.testing.assert_allclose(data[name][:3], mean, rtol=1e-11, atol=1e-13)
        np.testing.assert_allclose(data[name + "_stderr"][:3], error, rtol=1e-11)
    grainspec("merge", tmp_path / "a.h5", "--output", tmp_path / "b.h5")
    assert_same_result(tmp_path / "b.h5", tmp_path / "a.h5")


@pytest.mark.parametrize("ranks", [2, 3])
def test_the_rank_count_changes_no_realization(ensemble, tmp_path, ranks):
    done = run(tmp_path / "a.h5", ENSEMBLE, ranks=ranks)
    assert done.stdout.count("Realizations") == 1
    assert_same_result(tmp_path / "a.h5", ensemble)


@pytest.mark.parametrize("medium", [
    "--voronoi 9 --size 5x4x7 --spacing 1,2,0.5 --method lanczos",
    "--grains 3x2x2 --grain-size 2x2x1 --method lanczos --scheme rotated",  # The third rank has no slab.
    "--dim 2 --grains 2x5 --grain-size 3x1 --method exact --boundary dirichlet"])
def test_groups_of_one_two_and_three_agree(tmp_path, medium):
    def solved(size, ranks):
        output = tmp_path / f"{size}.h5"
        run(output, medium, "--bins 0 --realizations 2 --fields 2 --group-size", size, ranks=ranks)
        assert shown(output)["parameters"]["group-size"] == size
        return datasets(output)

    alone = solved(1, None)
    for shared in (solved(2, 3), solved(3, 3)):
        assert shared.keys() == alone.keys()
        np.testing.assert_allclose(shared["realizations/sigma"], alone["realizations/sigma"], rtol=0,
                                   atol=1e-10)
        for name in (name for name in alone if name.startswith("fields/")):
            np.testing.assert_allclose(shared[name], alone[name], rtol=0, atol=1e-8, err_msg=name)


def test_spare_ranks_join_a_large_lattice_but_not_a_small_one():
    assert "1 group of 3 ranks" in grainspec("run --grain-size 16 --dry-run", ranks=3).stdout
    assert "1 group of 1 rank, leaving 2 ranks idle" in grainspec("run --dry-run", ranks=3).stdout


def test_a_lattice_too_large_for_one_rank_is_shared():
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (3 << 30, 3 << 30))

    if "ASAN_OPTIONS" in os.environ:
        pytest.skip("the address sanitizer cannot start under a memory limit")
    large = "run --grain-size 100 --realizations 8 --dry-run"
    assert re.search("needs .* GiB .* the ulimit allows .* would fit: a lattice of",
                     refusal(large, preexec_fn=limit))
    if os.sysconf("SC_AVPHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") > 6 << 30:
        assert "1 group of 2 ranks" in grainspec(large, ranks=2, preexec_fn=limit).stdout


def test_a_dry_run_writes_nothing_and_knows_the_size_of_the_file(tmp_path):
    words = "--bins 20 --realizations 30 --fields 1"
    plan = run(tmp_path / "a.h5", words, "--dry-run").stdout
    assert "lanczos" in plan and not list(tmp_path.iterdir())
    run(tmp_path / "a.h5", words)
    number, unit = re.search(r"about ([\d.]+) (.)iB", plan).groups()
    assert float(number) * 1024 ** " KMG".index(unit) == pytest.approx((tmp_path / "a.h5").stat().st_size,
                                                                       rel=0.1)


def test_show_gives_the_means_inside_their_bounds(ensemble):
    summary, data = shown(ensemble), datasets(ensemble)
    assert (summary["state"], summary["realizations"], summary["kept"]) == ("finished", 7, 5)
    for name in ("sigma", "sigma_stderr", "rho", "rho_stderr"):
        np.testing.assert_allclose(np.array(summary[name]) @ [1, 1j], data["effective/" + name], rtol=1e-15)
    voigt = SIGMA2 * np.eye(3) + (SIGMA1 - SIGMA2) * data["measures/mu/moments"][0]
    np.testing.assert_allclose(np.array(summary["estimates"]["voigt"]) @ [1, 1j], voigt, atol=1e-12)
    for k in range(3):
        outer, inner = (summary["bounds"][order][k]["real"] for order in ("mass", "moment"))
        assert outer[0] < inner[0] < summary["sigma"][k][k][0] < inner[1] < outer[1]
    text = grainspec("show", ensemble).stdout
    assert all(word in text
               for word in ("7 (index 4-10)", "seed 9", "Voigt", "Reuss", "Hill", "Self-consistent"))


def test_equal_conductivities_give_that_one_and_one_realization_has_no_error(tmp_path):
    assert not run(tmp_path / "a.h5", SMALL, "--sigma1 2-1i --sigma2 (2,-1) --quiet").stderr
    summary = shown(tmp_path / "a.h5")
    np.testing.assert_array_equal(np.array(summary["sigma"]) @ [1, 1j], (2 - 1j) * np.eye(3))
    assert summary["sigma_stderr"][0][0] == [None, None]


def test_a_missed_tolerance_is_stored_reported_and_sets_the_status(tmp_path):
    output, words = tmp_path / "a.h5", f"{SMALL} --max-steps 3 --realizations 2"
    done = run(output, words, ranks=2, status=3)
    assert "NOT CONVERGED" in done.stdout and "2 of 2 realizations missed the tolerance" in done.stderr
    data = datasets(output)
    assert not data["realizations/converged"].any() and (data["realizations/error_bound"] > 1e-6).all()
    run(output, words, "--resume", status=3)
    grainspec("merge", output, "--output", tmp_path / "b.h5", status=3)


def test_the_command_line_wins_over_a_configuration_file(ensemble, tmp_path):
    words = ENSEMBLE.replace("--seed 9", "--seed 1").split()
    lines = [f"{name[2:]} = {value}" for name, value in zip(words[::2], words[1::2])]
    (tmp_path / "run.ini").write_text("\n".join(["[run]", *lines, "output = a.h5"]))
    grainspec("run --config run.ini --seed 9", cwd=tmp_path)
    assert_same_result(tmp_path / "a.h5", ensemble)


def test_resume_beats_a_configured_overwrite_and_a_bad_value_names_its_line(tmp_path):
    (tmp_path / "run.ini").write_text("grains = 2\noverwrite = yes\noutput = a.h5\n")
    grainspec("run --config run.ini", cwd=tmp_path)
    assert "none is left to solve" in grainspec("run --config run.ini --resume", cwd=tmp_path).stderr
    (tmp_path / "run.ini").write_text("output = b.h5\nsigma1 = 3,5,1\n")
    assert "run.ini, line 2: --sigma1" in refusal("run --config run.ini", cwd=tmp_path)


def test_an_empty_configuration_file_does_not_run_the_defaults(tmp_path):
    (tmp_path / "run.ini").write_text("\n")
    assert "run.ini is empty" in refusal("run --config run.ini --output a.h5", cwd=tmp_path)


@pytest.mark.parametrize("material, warning", [
    ("--sigma1 2", "--sigma2 keeps its default"),
    ("--sigma1 1e10 --sigma2 1", "rounding may cost about 2e-06"),
    ("--sigma1 1e4 --sigma2 1", None), ("", None)])
def test_a_doubtful_material_draws_a_warning(tmp_path, material, warning):
    errors = run(tmp_path / "a.h5", "--grains 2 --grain-size 2 --quiet", material).stderr
    assert warning in errors if warning else not errors


def test_a_link_is_not_replaced(tmp_path):
    (tmp_path / "a.h5").symlink_to("elsewhere.h5")
    assert "symbolic link" in refusal("run --overwrite --output a.h5", cwd=tmp_path)


def test_options_with_one_dash_reach_petsc(tmp_path):
    done = run(tmp_path / "a.h5", "--dim 2 --grains 2 -log_view --sigma1 -5+0.5i -no_such_thing 1", ranks=2)
    assert "EPSSolve" in done.stdout and done.stderr.count("PETSc did not use the option -no_such_thing") == 1


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_progress_bar(tmp_path, ranks, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with Job(tmp_path / "a.h5", SMALL, "--realizations 1000000 --time-limit 60", ranks=ranks,
             stderr=terminal) as job:
        os.close(terminal)
        text = ""
        # Open MPI 5 holds back what has no newline.
        while not re.search(r"\r\[[#-]+\] \d+ of 1000000, .* a second, .* left\x1b\[K\x1b\[A\r\n", text):
            text += os.read(screen, 1000).decode()
        job.process.send_signal(signal.SIGUSR1)
        assert job.end()[0] == 75
    os.close(screen)


@pytest.mark.parametrize("words, cause", [
    ("--realisations 3", "did you mean --realizations?"),
    ("--sigma 3", "did you mean --sigma1 or --sigma2?"),
    ("--time-limit 1h", "number of seconds"),
    ("-seed 3", "did you mean --seed?"),
    ("-sede 3", "unknown option -sede"),
    ("extra", "unexpected argument 'extra'"),
    ("--resume --overwrite", "contradict"),
    ("--grains 0", "--grains"),
    ("--grains 3000000 --grain-size 3000000", "overflow"),
    ("--first 9223372036854775807 --realizations 2", "--first"),
    ("--sigma1 nan", "finite"),
    ("--sigma2 0", "zero"),
    ("--sigma1 -5 --sigma2 1", "loss"),
    ("--method lancoz", "did you mean lanczos?"),
    ("--measures mu,nu", "--measures"),
    ("--steps 9 --max-steps 8", "--max-steps"),
    ("--keep-atoms some", "--keep-atoms"),
    ("--dim 2 --field-direction z", "--field-direction"),
    ("--group-size 2", "number of ranks"),
    ("--time-limit 0", "--time-limit"),
    ("--checkpoint-every -1", "--checkpoint-every"),
    ("--grains 2 -eps_type foo", "SLEPc option"),
    ("--input absent.h5", "absent.h5"),
    ("--grain-size 5000", "of memory")])
def test_bad_input_is_named_and_leaves_no_file(tmp_path, words, cause):
    assert cause in refusal("run", words, "--output a.h5", cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_fault_in_one_rank_s_slab_is_reported_once(tmp_path):
    axes = np.ones((6, 3, 4, 3))
    axes[5, 1, 2] = np.nan
    with h5py.File(tmp_path / "m.h5", "w") as file:
        file["axis"] = axes
    message = refusal("run --input m.h5 --group-size 3 --output a.h5", ranks=3, cwd=tmp_path)
    assert re.search(r"2\D+1\D+5", message) and os.listdir(tmp_path) == ["m.h5"]


def test_no_file_is_replaced_unasked(ensemble, tmp_path):
    output = tmp_path / "a.h5"
    shutil.copy(ensemble, output)
    assert "--overwrite" in refusal("run --output", output, ranks=2)
    assert "of memory" in refusal("run --overwrite --grain-size 5000 --output", output)
    assert "cannot write" in refusal("run --output", tmp_path / "absent" / "a.h5")
    assert output.read_bytes() == ensemble.read_bytes()
    grainspec("medium --output", tmp_path / "m.h5")
    assert "16x16x16" in grainspec("show", tmp_path / "m.h5").stdout
    assert "also an input" in refusal("run --overwrite --input m.h5 --output ./m.h5", cwd=tmp_path)
    assert "not a result file" in refusal("run --resume --output", tmp_path / "m.h5")

    shutil.copy(ensemble.with_suffix(".xdmf"), tmp_path)
    run(output, SMALL, "--overwrite")
    assert shown(output)["realizations"] == 1 and sorted(os.listdir(tmp_path)) == ["a.h5", "m.h5"]


def test_show_names_what_is_wrong_with_a_file(ensemble, tmp_path):
    path = tmp_path / "a.h5"
    assert "No such file" in refusal("show", path)
    path.write_bytes(ensemble.read_bytes()[:9000])
    assert "truncated" in refusal("show", path)
    shutil.copy(ensemble, path)
    with h5py.File(path, "r+") as file:
        del file["effective/rho"]
    assert "damaged" in refusal("show", path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3
    assert "later release" in refusal("show", path)
