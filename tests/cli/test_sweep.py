"""`grainspec sweep`"""
import csv

import h5py
import numpy as np
import pytest

from harness import grainspec, refusal

PLANE = "run --dim 2 --grains 4 --grain-size 5 --realizations 3 --method lanczos"
VOLUME = "run --grains 2x3x2 --grain-size 3 --realizations 3 --method lanczos"
CLEAN = "frequency,sigma1_re,sigma1_im,sigma2_re\n0.5,20,1.5,2.25\n1e3,4,-0.5,1\n"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "result.h5"
    grainspec(PLANE, "--output", path)
    return path


def arguments(result, folder, table):
    (folder / "in.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    return ["sweep", result, "--materials", folder / "in.csv", "--output", folder / "out.csv", "--overwrite"]


def sweep(result, folder, table, *words, status=0):
    done = grainspec(*arguments(result, folder, table), *words, status=status)
    with open(folder / "out.csv", newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream)), done.stderr


def triangle(row, dim, kind=""):
    names = [f"sigma_{'xyz'[i]}{'xyz'[j]}{kind}" for i, j in zip(*np.triu_indices(dim))]
    return np.array([complex(float(row[name + "_re"]), float(row[name + "_im"])) for name in names])


@pytest.mark.parametrize("run, dim", [(PLANE, 2), (VOLUME, 3)])
def test_rows_equal_fresh_runs_within_their_bounds_from_any_measure(tmp_path, run, dim):
    materials = ["2+1i", "30", "-2+3i"]
    fresh = []
    for number, sigma1 in enumerate(materials):
        grainspec(run, f"--sigma1 {sigma1} --sigma2 1 --bins 0 --output", tmp_path / f"{number}.h5")
        with h5py.File(tmp_path / f"{number}.h5") as file:
            upper = np.triu_indices(dim)
            fresh.append((file["effective/sigma"][:][upper], file["effective/sigma_stderr"][:][upper],
                          file["realizations/error_bound"][:].mean()))
    table = "sigma1,sigma2\n" + "".join(f"{sigma1},1\n" for sigma1 in materials)
    bounds = []
    for measure in ["mu", "alpha", "kappa", "eta"]:
        path = tmp_path / f"{measure}.h5"
        grainspec(run, f"--measures {measure} --sigma1 2 --sigma2 1 --steps 12 --output", path)
        rows, _ = sweep(path, tmp_path, table, status=3)
        bounds.append([float(row["error_bound"]) for row in rows])
        errors = [abs(triangle(row, dim) - sigma).max() for row, (sigma, _, _) in zip(rows, fresh)]
        assert all(error <= bound + run_bound + 1e-13
                   for error, bound, (_, _, run_bound) in zip(errors, bounds[-1], fresh))
        assert errors[1] > 1e-6 and bounds[-1][1] < 0.1  # The bound is put to the test, and says something.
        assert triangle(rows[0], dim, "_stderr") == pytest.approx(fresh[0][1], abs=1e-9)
    assert np.allclose(bounds, bounds[0], rtol=1e-9, atol=0)


def test_the_steps_that_a_row_is_said_to_need_are_enough(result, tmp_path):
    table = "sigma1,sigma2\n2,1\n3000,1\n"
    _, messages = sweep(result, tmp_path, table, status=3)
    assert "line 3" in messages and "line 2" not in messages
    grainspec(PLANE, "--steps", int(messages.split("--steps")[1]), "--output", tmp_path / "more.h5")
    assert sweep(tmp_path / "more.h5", tmp_path, table)[1] == ""
    assert sweep(result, tmp_path, table, "--tolerance 0.01")[1] == ""


def test_exact_atoms_have_no_error_and_one_realization_no_standard_error(tmp_path):
    grainspec("run --dim 2 --grains 5 --grain-size 1 --scheme rotated --method exact --output",
              tmp_path / "a.h5")
    [row], _ = sweep(tmp_path / "a.h5", tmp_path, "sigma1,sigma2\n1000+30i,2\n")
    xx, xy, yy = triangle(row, 2)
    assert xx * yy - xy**2 == pytest.approx(2000 + 60j, rel=1e-9)
    assert (row["error_bound"], row["sigma_xx_stderr_re"]) == ("0", "")


def test_it_says_when_only_some_realizations_were_kept(tmp_path):
    grainspec(PLANE, "--sigma1 5 --sigma2 1 --keep-atoms 2 --output", tmp_path / "some.h5")
    [row], messages = sweep(tmp_path / "some.h5", tmp_path, "sigma1,sigma2\n5,1\n")
    assert "only 2 of 3" in messages
    with h5py.File(tmp_path / "some.h5") as file:
        assert triangle(row, 2)[0] == pytest.approx(file["realizations/sigma"][:2, 0, 0].mean())
    grainspec(PLANE, "--keep-atoms 0 --output", tmp_path / "none.h5")
    assert "--keep-atoms" in refusal(*arguments(tmp_path / "none.h5", tmp_path, CLEAN))


@pytest.mark.parametrize("table", [
    b"\xef\xbb\xbf" + CLEAN.replace("\n", "\r\n").encode(),
    CLEAN.replace(",", "\t").encode("utf-16"),
    CLEAN.replace(",", ";").replace(".", ","),
    "Ice at -10 °C\n\n".encode("cp1252") + CLEAN.replace("\n", "\n,,,\n").encode(),
    "SIGMA2,Sigma1,frequency\n2.25,20+1.5i,0.5\n1,\"(4,-0.5)\",1e3",
    CLEAN.replace("_re,", " Real (S/m),").replace("_im", "_imag"),
])
def test_a_spreadsheets_table_gives_the_clean_ones_result(result, tmp_path, table):
    def outcome(text):
        return [(float(row["frequency"]), *triangle(row, 2)) for row in sweep(result, tmp_path, text)[0]]

    assert outcome(table) == outcome(CLEAN)


def test_copied_text_is_no_formula_and_an_output_can_be_swept_again(result, tmp_path):
    rows, _ = sweep(result, tmp_path, 'sigma1,sigma2,=note\n2,1,=1+1\n-3+4i,1,"é, ""b"""\n')
    assert [(row["sigma1"], row["'=note"]) for row in rows] == [("2", "'=1+1"), ("-3+4i", 'é, "b"')]
    assert sweep(result, tmp_path, (tmp_path / "out.csv").read_bytes())[0] == rows


@pytest.mark.parametrize("table, causes", [
    ("sigma1,sigma2\n2,1\n\nx,1\n", ["line 4", "sigma1"]),
    ("sigma1,sigma2\n2,1\n3,0\n", ["line 3", "sigma2 is zero"]),
    ("sigma1,sigma2\n-2,1\n", ["line 2", "small loss"]),
    ("sigma1,sigma2\nnan,1\n", ["line 2"]),
    ("sigma1,sigma3\n2,1\n", ["no column is called sigma2"]),
    ("sigma1,sigma1_im,sigma2\n2,1,1\n", ["not both"]),
    ("f;sigma1;sigma2\n0,5;2,5;1\n2.000;3;1\n", ["line 3", "2.000"]),
    ("2,1\n3,1\n", ["header"]),
    ("sigma1,sigma2\n", ["in.csv"]),
])
def test_a_bad_table_is_refused_and_nothing_is_written(result, tmp_path, table, causes):
    message = refusal(*arguments(result, tmp_path, table))
    assert all(cause in message for cause in causes), message
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_no_file_is_replaced_unasked(result, tmp_path):
    *words, output, _ = arguments(result, tmp_path, CLEAN)
    output.write_text("mine")
    assert "--overwrite" in refusal(*words, output)
    assert "also an input" in refusal(*words, tmp_path / "in.csv", "--overwrite")
    assert "also an input" in refusal(*words, result, "--overwrite")
    assert output.read_text() == "mine"


@pytest.mark.parametrize("header, warning", [
    ("sigma1_re,sigma1_i,sigma2_re,sigma2_i", "no column sigma1_im"),
    ("sigma1 (mS/m),f,sigma2 (S/m),t", "units are not converted"),
    ("sigma1 (S/m),f,sigma2 [S/m],t", None), ("sigma1_re,f,sigma2_re,t", None)])
def test_a_header_that_may_hide_a_slip_draws_a_warning(result, tmp_path, header, warning):
    errors = sweep(result, tmp_path, header + "\n5,2,1,0.1\n")[1]
    assert warning in errors if warning else not errors


@pytest.mark.parametrize("text", ["sigma1,sigma2\n1 200,3\n2 400,4\n", "sigma1\tsigma2\n1 200\t3\n2 400\t4\n",
                                  "sigma1\tsigma2\tnote\n1 200,0\t3\n2 400,0\t4\tok\n"])
def test_a_blank_sets_off_thousands_where_the_header_shows_the_cells(result, tmp_path, text):
    rows, _ = sweep(result, tmp_path, text)
    assert [(float(row["sigma1"]), float(row["sigma2"])) for row in rows] == [(1200, 3), (2400, 4)]


@pytest.mark.parametrize("total", ["Total,24,3.25", "GRAND TOTAL:,24,3.25", "Sum,,", ",total,3.25",
                                   "Ice Total,24,3.25"])
def test_a_row_of_totals_is_left_out_with_a_warning(result, tmp_path, total):
    rows, messages = sweep(result, tmp_path, f"name,sigma1,sigma2\nsummer ice,20,2.25\nb,4,1\n{total}\n")
    assert [row["name"] for row in rows] == ["summer ice", "b"]
    assert "line 4" in messages and "adds up other rows" in messages
    assert "no other row" in refusal(*arguments(result, tmp_path, "name,sigma1,sigma2\nTotal,24,3.25\n"))
