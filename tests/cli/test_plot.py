"""`grainspec plot`: what the panels show, then the command and the script for the paper's figure."""
import os
import subprocess
import sys

import h5py
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.path import Path

from harness import PROGRAM, SOURCE, grainspec, refusal

sys.path.insert(0, str(SOURCE / "drivers/python"))
from grainspec.plotting import figure, maps, poles, sources, style  # noqa: E402

ENSEMBLE = "run --dim 2 --grains 2 --grain-size 12 --realizations 12 --method lanczos --steps 30 --bins 10"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = tmp_path_factory.mktemp("plot") / "a $b & c.h5"
    grainspec(ENSEMBLE, "--first 5 --measures all --fields 2 --output", path)
    return path


def drawn(path, name, **chosen):
    """The axes of one panel, which then fill their figure."""
    defaults = dict(driver=PROGRAM, entry=0, measure=None, realization=None, against=None, symbol=None)
    choices = sources.Choices(**defaults | chosen)
    source = (sources.SweepTable(path.name, path) if path.suffix == ".csv"
              else sources.open_source(str(path), str(path), choices))
    panel = Figure().add_subplot()
    figure.drawings(source, choices)[name](panel)
    return panel


def colour_at(panel, point):
    canvas = FigureCanvasAgg(panel.figure)
    canvas.draw()
    x, y = panel.transData.transform(point)
    return np.asarray(canvas.buffer_rgba())[::-1][int(y), int(x), :3] / 255


def write_medium(path, axes, **datasets):
    with h5py.File(path, "w") as file:
        file.update(axis=axes, **datasets)
    return path


def test_the_weights_are_the_chosen_realizations_with_a_line_at_the_smallest(result):
    panel = drawn(result, "weights", realization=6, entry=1)
    dots, line = panel.lines
    with h5py.File(result) as file:
        assert dots.get_ydata().sum() == pytest.approx(np.mean(file["fields/6/axis"][..., 1] ** 2))
    assert line.get_ydata()[0] == dots.get_ydata().min()
    assert "quadrature nodes" in panel.get_title()


def test_the_spectral_function_integrates_to_the_mass_inside_its_band(result):
    panel = drawn(result, "spectrum", measure="alpha")
    band, curve = (patch.get_data() for patch in panel.patches)
    with h5py.File(result) as file:
        assert curve.values @ np.diff(curve.edges) == pytest.approx(1 - file["measures/mu/moments"][0, 0, 0])
    assert (band.baseline < curve.values).all() and (curve.values < band.values).all()
    position, law = panel.lines[0].get_data()
    assert (law[1:] + law[:-1]) @ np.diff(position) / 2 == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("measure", ["mu", "eta"])
def test_the_realizations_and_their_mean_are_drawn_inside_their_bounds(result, measure):
    panel = drawn(result, "bounds", measure=measure, entry=1)
    dots, mean = (line.get_xydata() for line in panel.lines[-2:])
    assert len(dots) == 12 and Path(panel.patches[0].xy).contains_points(dots).all()
    assert all(Path(patch.xy).contains_point(mean[0]) for patch in panel.patches)


def test_the_current_is_drawn_at_its_place(result):
    with h5py.File(result) as file:
        current = file["fields/5/J_real"][:] + 1j * file["fields/5/J_imag"][:]
    expected = np.log10(np.linalg.norm(current, axis=-1))
    image = drawn(result, "current").images[0]
    green = image.get_array()[..., 1]  # It rises along the colour map.
    assert image.origin == "lower" and np.corrcoef(green.ravel(), expected.ravel())[0, 1] > 0.99


def test_each_face_of_the_box_shows_its_own_sites(tmp_path):
    axes = np.random.default_rng(1).normal(size=(2, 3, 4, 3))
    axes /= np.linalg.norm(axes, axis=-1, keepdims=True)
    panel = drawn(write_medium(tmp_path / "box.h5", axes), "grains")
    sites_at = {(1.5, 0, 0.5): (1, 0, 0), (4, 2.5, 0.5): (3, 2, 0), (0.5, 1.5, 2): (0, 1, 1)}
    for point, (x, y, z) in sites_at.items():
        assert colour_at(panel, np.array(point) @ maps.VIEW / 4) == pytest.approx(
            style.axis_colours(axes[z, y, x]), abs=0.01)
    assert style.axis_colours(-axes) == pytest.approx(style.axis_colours(axes))


def test_uniform_axes_have_unit_pole_density():
    axes = np.random.default_rng(2).normal(size=(200000, 3))
    axes /= np.linalg.norm(axes, axis=-1, keepdims=True)
    assert poles.pole_density(axes, axes[:40].reshape(4, 10, 3)) == pytest.approx(1, abs=0.05)


def test_a_pole_lies_in_the_upper_hemisphere_and_filled_sites_do_not_count(tmp_path):
    axes = [[(0, 3**0.5, -1), (1, 0, 0)]]
    panel = drawn(write_medium(tmp_path / "two.h5", np.array(axes, "f4"), indexed=[[1, 0]]), "poles")
    assert panel.lines[0].get_xydata() == pytest.approx(np.array([[0, -(0.5**0.5)]]))


def test_one_spacing_serves_every_direction_and_filled_sites_are_dark(tmp_path):
    path = write_medium(tmp_path / "map.h5", np.ones((2, 3, 3)), indexed=[[1, 1, 0], [1, 1, 1]])
    with h5py.File(path, "r+") as file:
        file["axis"].attrs["spacing"] = 0.5
    panel = drawn(path, "grains")
    assert list(panel.images[0].get_extent()) == [0, 1.5, 0, 1]
    assert (colour_at(panel, (1.25, 0.25)) < 0.6 * colour_at(panel, (0.25, 0.25))).all()
    assert "filled" in panel.figure.texts[0].get_text()


def test_an_image_has_a_colour_and_a_name_for_each_phase_and_blank_voids(tmp_path):
    with h5py.File(tmp_path / "image.h5", "w") as file:
        file["phase"] = [[0, 1, -1], [200, 0, 0]]
        file["phase"].attrs["names"] = ["ice", "$alt"]
    panel = drawn(tmp_path / "image.h5", "phases")
    legend = panel.get_legend()
    key = {text.get_text(): patch.get_facecolor()[:3]
           for text, patch in zip(legend.texts, legend.get_patches())}
    assert len(set(key.values())) == 4 and key["void"] == (1, 1, 1)
    for name, point in ("ice", (0.5, 0.5)), (r"\$alt", (1.5, 0.5)), ("void", (2.5, 0.5)), ("200", (0.5, 1.5)):
        assert colour_at(panel, point) == pytest.approx(key[name], abs=0.01)
    assert "phases but not grains" in refusal("plot image.h5 --panels grains --output a.png", cwd=tmp_path)


def test_orientations_alone_give_the_axes(tmp_path):
    with h5py.File(tmp_path / "turns.h5", "w") as file:
        file["orientation"] = [[[3**0.5, 1, 0, 0]]]  # 60 degrees about x.
    assert drawn(tmp_path / "turns.h5", "poles").lines[0].get_xydata() == pytest.approx(
        np.array([[0, -(0.5**0.5)]]))


def test_a_result_with_no_path_and_no_measure_is_drawn_with_blank_pores(tmp_path):
    phase = np.array([[1, 1, 1, 1], [0, 2, 0, 0], [2, 0, 0, 2]])
    with h5py.File(tmp_path / "image.h5", "w") as file:
        file["phase"] = phase
    run = "run --input image.h5 --conductivity 0=1 --conductivity 1=0 --conductivity 2=5"
    grainspec(run, "--fields 1 --field-direction x --output a.h5", cwd=tmp_path)
    for name in "phases", "current":
        blank = (drawn(tmp_path / "a.h5", name).images[0].get_array() == 1).all(axis=-1)
        assert (blank == (phase == 1)).all()
    grainspec(run, "--output b.h5", cwd=tmp_path)
    grainspec(run, "--fields 1 --output c.h5", cwd=tmp_path)
    assert "no path along $y$" in drawn(tmp_path / "c.h5", "current").get_title()
    grainspec("run --input image.h5 --conductivity other=sigma2 --output d.h5", cwd=tmp_path)  # No atoms.
    assert grainspec("plot a.h5 b.h5 c.h5 d.h5 --dpi 30 --output a.png", cwd=tmp_path).stderr == ""


def test_a_sweep_is_drawn_against_its_own_column_however_it_was_saved(result, tmp_path):
    table, swept = tmp_path / "in.csv", tmp_path / "out.csv"
    table.write_text("note,sigma1,sigma2,$f^$ (Hz)\na,3+1i,1,1000\nb,2,2,1\nc,4-1i,1,10\n")
    grainspec("sweep", result, "--materials", table, "--output", swept)
    panel = drawn(swept, "real")
    assert panel.get_xscale() == "log" and list(panel.lines[0].get_xdata()) == [1, 10, 1000]
    assert panel.lines[1].get_ydata()[0] == 2
    assert drawn(swept, "real", against="$F^$").get_xlabel() == panel.get_xlabel()
    grainspec("plot", swept, "--output", tmp_path / "clean.svg")
    swept.write_bytes(swept.read_text().replace(",", ";").replace(".", ",").encode("utf-16"))
    grainspec("plot", swept, "--output", tmp_path / "saved.svg")
    assert (tmp_path / "saved.svg").read_bytes() == (tmp_path / "clean.svg").read_bytes()
    assert "sweep's table" in refusal("plot", table, "--output", tmp_path / "no.png")


def test_a_result_gives_six_panels_from_any_folder(result, tmp_path):
    (tmp_path / "h5py.py").write_text("raise SystemExit(9)")
    done = grainspec("plot", result, "--output all.PNG --dpi 40", cwd=tmp_path)
    assert done.stderr == "" and sorted(os.listdir(tmp_path)) == ["all.PNG", "h5py.py"]
    pixels = imread(tmp_path / "all.PNG")
    assert pixels.shape[:2] == (240, 420)
    assert pixels[..., :3].reshape(2, 120, 3, 140, 3).std(axis=(1, 3, 4)).min() > 0.05


@pytest.mark.parametrize("words, cause", [
    ("--output a.jpg", ".png, .pdf or .svg"),
    ("--output missing/a.png", "cannot write"),
    ("--output a.png --panels spektrum", "did you mean spectrum"),
    ("--output a.png --panels poles:2", "from 1 to 1"),
    ("--output a.png --entry zz", "two-dimensional"),
    ("--output a.png --realization 9 --panels current", "--fields"),
])
def test_bad_options_are_refused_and_nothing_is_written(result, tmp_path, words, cause):
    assert cause in refusal("plot", result, words, cwd=tmp_path)
    assert not os.listdir(tmp_path)


def test_a_realization_of_which_nothing_was_kept_is_refused(tmp_path):
    grainspec(ENSEMBLE, "--keep-atoms 2 --output few.h5", cwd=tmp_path)
    assert "--keep-atoms" in refusal("plot few.h5 --realization 7 --output a.png", cwd=tmp_path)


def test_other_files_are_refused(result, tmp_path):
    (tmp_path / "cut.h5").write_bytes(result.read_bytes()[:5000])
    write_medium(tmp_path / "flat.h5", np.ones(4))
    for name in ["cut.h5", "flat.h5", "absent.h5"]:
        assert name in refusal("plot", name, "--output a.png", cwd=tmp_path)


def test_it_says_which_packages_to_install(result, tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise ImportError")
    done = grainspec("plot", result, "--output", tmp_path / "a.png", status=1,
                     env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert "python3-h5py python3-matplotlib" in done.stderr and len(done.stderr.splitlines()) == 1


def test_the_script_makes_the_papers_figure(tmp_path):
    subprocess.run([SOURCE / "jobscripts/figure1.sh", "--small", "--method", "exact", tmp_path / "a b"],
                   env=os.environ | {"GRAINSPEC": PROGRAM, "GRAINSPEC_RANKS": "1"}, check=True, timeout=300)
    assert imread(tmp_path / "a b/figure1.png").shape[:2] == (1200, 2800)
    assert (tmp_path / "a b/figure1.pdf").read_bytes().startswith(b"%PDF")
    assert drawn(tmp_path / "a b/small-3d-exact.h5", "weights").get_title() == "216 eigenvalues"
