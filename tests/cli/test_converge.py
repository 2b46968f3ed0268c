"""`grainspec converge`"""
import h5py
import numpy as np
import pytest

from coverage_check import STUDIES, coverage
from harness import grainspec, refusal
from jobs import datasets, run, shown

PLANE = "--dim 2 --grains 3 --grain-size 2 --sigma1 6 --sigma2 1"


def converge(output, *words, **options):
    return grainspec("converge", *words, "--output", output, **options)


def limit_of(output):
    report = shown(output)
    return tuple(np.array(report[key]) @ [1, 1j] for key in ("sigma", "error"))


def assert_same_study(path, reference):
    ours, theirs = datasets(path), datasets(reference)
    assert ours.keys() == theirs.keys()
    for name, expected in theirs.items():
        np.testing.assert_allclose(ours[name], expected, rtol=0, atol=1e-9, err_msg=name)


def write_phases(path, phases):
    with h5py.File(path, "w") as file:
        file["phase"] = np.array(phases, dtype=np.int32)
    return path


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "a.h5"
    converge(path, PLANE, "--target 1e-2")
    return path


def test_the_report_adds_up_and_holds_the_limit(study):
    report = shown(study)
    sigma, error = limit_of(study)
    assert report["target_met"] and report["state"] == "finished"
    assert (abs(sigma - 6**0.5 * np.eye(2)) <= abs(error)).all()
    assert abs(error).max() <= 1e-2 * abs(sigma).max()
    assert list(report["errors"]) == ["sampling", "box", "lattice", "solver"]
    np.testing.assert_allclose(np.sum(list(report["errors"].values()), axis=0), report["error"], rtol=1e-12)
    assert (report["levels"][0]["grains"], report["levels"][0]["sites"]) == (9, 36)
    for level in report["levels"]:
        assert level["realizations"] >= 8 and level["seconds"] > 0 and level["standard_error"][0][0][0] > 0
    assert [path.name for path in study.parent.iterdir()] == ["a.h5"]


def test_the_single_run_that_it_names_has_that_accuracy(study, tmp_path):
    options = shown(study)["single_run"]["options"]
    assert f"a single run would need {options}," in grainspec("show", study).stdout
    run(tmp_path / "a.h5", "--dim 2 --sigma1 6 --sigma2 1 --bins 0 --tolerance 1e-5", options)
    report = shown(tmp_path / "a.h5")
    assert 0.003 < 1.96 * report["sigma_stderr"][0][0][0] / 6**0.5 < 0.02
    assert report["sigma"][0][0][0] == pytest.approx(6**0.5, rel=0.02)


@pytest.mark.parametrize("name", STUDIES)
def test_intervals_hold_known_limits(name):
    """coverage_check.py runs a hundred seeds, to tighter targets."""
    held, width = coverage(name, 4, target=5e-2)
    assert held >= 3 and width < 10


@pytest.mark.parametrize("scheme", ["forward", "rotated"])
@pytest.mark.parametrize("contrast", [3, 10, 100])
def test_obnosovs_square_lies_in_its_interval(tmp_path, contrast, scheme):
    square = write_phases(tmp_path / "m.h5", np.kron([[1, 0], [0, 0]], np.ones((2, 2))))
    done = converge(tmp_path / "a.h5", "--input", square, f"--conductivity 0=1 --conductivity 1={contrast}",
                    "--target 1e-3 --scheme", scheme)
    sigma, error = limit_of(tmp_path / "a.h5")
    assert (abs(sigma - ((1 + 3 * contrast) / (3 + contrast)) ** 0.5 * np.eye(2)) <= abs(error)).all()
    assert "box error" in done.stdout and "unknown" in done.stdout
    assert not shown(tmp_path / "a.h5")["box_error_known"]


def test_sharp_corners_widen_the_interval_and_say_why(tmp_path):
    board = write_phases(tmp_path / "m.h5", [[1, 0], [0, 1]])
    done = converge(tmp_path / "a.h5", "--input", board, "--conductivity 0=1 --conductivity 1=25",
                    "--target 0.1 --time-limit 30")
    sigma, error = limit_of(tmp_path / "a.h5")
    assert (abs(sigma - 5 * np.eye(2)) <= abs(error)).all()
    assert "sharp corners" in done.stdout and "widened" in done.stdout


def test_the_schemes_agree_in_three_dimensions(tmp_path):
    for scheme in ("forward", "rotated"):
        converge(tmp_path / scheme, "--voronoi 8 --size 6 --sigma1 3 --sigma2 1 --target 5e-3",
                 "--scheme", scheme)
    (one, one_error), (other, other_error) = limit_of(tmp_path / "forward"), limit_of(tmp_path / "rotated")
    assert (abs(one - other) <= abs(one_error + other_error)).all()


def test_a_refined_map_is_the_same_grains_on_a_finer_lattice(tmp_path):
    grainspec("medium --grains 2x3x2 --grain-size 1 --output", tmp_path / "m.h5")
    run(tmp_path / "a.h5", "--bins 0 --method lanczos --refine 3 --input", tmp_path / "m.h5",
        "--group-size 2", ranks=2)
    run(tmp_path / "b.h5", "--bins 0 --grains 2x3x2 --grain-size 3")
    np.testing.assert_allclose(*(datasets(tmp_path / name)["effective/sigma"] for name in ("a.h5", "b.h5")),
                               atol=1e-8)


def test_groups_of_ranks_make_the_same_study(study, tmp_path):
    converge(tmp_path / "a.h5", PLANE, "--group-size 2", ranks=2)
    assert_same_study(tmp_path / "a.h5", study)


def test_a_stopped_study_shows_itself_and_goes_on_to_the_same_end(study, tmp_path):
    output = tmp_path / "a.h5"
    for stops in range(1, 4):
        converge(output, PLANE, "--resume --time-limit 1e-9", status=75)
        report = shown(output)
        assert report["state"] == "stopped" and not report["target_met"] and len(report["levels"]) == stops
    assert report["error"][0][0][0] is None and not output.exists()
    assert "unfinished study" in refusal("converge", PLANE, "--output", output)
    assert "unfinished study" in refusal("run", PLANE, "--output", output)
    assert "--seed 0, not 1" in refusal("converge", PLANE, "--seed 1 --resume --output", output)
    converge(output, PLANE, "--resume")
    assert_same_study(output, study)


@pytest.mark.parametrize("words", ["--max-steps 2", "--fractions a=0.2,void=0.8 --conductivity a=1"])
def test_resuming_keeps_levels_that_it_would_solve_no_better(tmp_path, words):
    for stops in range(1, 4):
        converge(tmp_path / "a.h5", "--dim 2 --grains 2 --grain-size 2", words, "--resume --time-limit 1e-9",
                 status=75)
        assert len(shown(tmp_path / "a.h5")["levels"]) == stops


def test_levels_too_rough_for_a_new_target_are_solved_again_with_a_warning(study, tmp_path):
    output = tmp_path / "a.h5"
    output.write_bytes(study.read_bytes())
    done = converge(output, PLANE, "--target 1e-5 --resume --time-limit 1e-9", status=75)
    assert "levels are solved again" in done.stderr
    output.touch()  # As when it is copied last.
    assert shown(output)["state"] == "stopped" and len(shown(output)["levels"]) == 1


def test_a_long_batch_is_resumed_from_its_checkpoint(tmp_path):
    grainspec("medium --dim 2 --grains 2 --grain-size 256 --output", tmp_path / "m.h5")
    words = ["--input", tmp_path / "m.h5", "--sigma1 3 --sigma2 1 --resume"]
    converge(tmp_path / "a.h5", *words)
    for _ in range(3):
        converge(tmp_path / "b.h5", *words, "--time-limit 1e-9", status=75)
    assert list(tmp_path.glob("b.h5.study/batch-*.checkpoint/recurrence-*"))
    converge(tmp_path / "b.h5", *words)
    assert_same_study(tmp_path / "b.h5", tmp_path / "a.h5")
    assert not (tmp_path / "b.h5.study").exists()


def test_a_tighter_target_keeps_the_realizations(study, tmp_path):
    output = tmp_path / "a.h5"
    output.write_bytes(study.read_bytes())
    converge(output, PLANE, "--target 3e-3 --resume")
    sigma, error = limit_of(output)
    assert abs(sigma[0, 0] - 6**0.5) <= abs(error[0, 0]) <= 3e-3 * abs(sigma[0, 0])
    before, after = datasets(study), datasets(output)
    for name in (name for name in before if name.endswith("samples/sigma")):
        assert (after[name][:len(before[name])] == before[name]).all()


def test_solves_that_are_too_rough_miss_the_target(tmp_path):
    done = converge(tmp_path / "a.h5", PLANE, "--max-steps 2", status=3)
    sigma, error = limit_of(tmp_path / "a.h5")
    assert not shown(tmp_path / "a.h5")["target_met"] and "TARGET NOT MET" in done.stdout
    assert "--max-steps" in done.stdout and abs(sigma[0, 0] - 6**0.5) <= abs(error[0, 0])


def test_a_dry_run_writes_nothing(tmp_path):
    done = converge(tmp_path / "a.h5", PLANE, "--dry-run --realizations 5")
    assert "of 6x6 sites, with 9 grains" in done.stdout and "does not heed --realizations" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("words, cause", [("--target 0", "--target must lie"),
                                          ("--target much", "--target much"),
                                          ("--voronoi 200000 --size 64", "twice its sides")])
def test_bad_input_is_refused_at_once(tmp_path, words, cause):
    assert cause in refusal("converge", words, "--output", tmp_path / "a.h5")
    assert not list(tmp_path.iterdir())


def test_runs_and_studies_do_not_take_each_others_files(study, tmp_path):
    assert "exists" in refusal("converge", PLANE, "--output", study)
    message = refusal("run", PLANE, "--resume --output", study)
    assert "is a study of grainspec converge, not a result file" in message
    run(tmp_path / "a.h5", PLANE)
    assert "is not a study" in refusal("converge", PLANE, "--resume --output", tmp_path / "a.h5")


def test_a_study_is_drawn(study, tmp_path):
    grainspec("plot", study, "--output", tmp_path / "a.svg")
    figure = (tmp_path / "a.svg").read_text()
    assert all(words in figure for words in ("1 / grains", "spacing", "limit, 95 %", "error budget"))
