"""A user's scripts and files of release 1.0 keep working."""
import csv
import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from release_cases import (CHECKPOINTS, DATA, MEDIA, MEDIUM_FILES, ONE_STEP, REPORTS, RESULTS, SWEEP,
                           grainspec, succeed)

# These say who wrote a file, how, and at what cost. Only their presence is promised.
CIRCUMSTANCES = {"version", "format_version", "command", "ranks", "solved", "solve_seconds", "output",
                 "checkpoint_seconds", "peak_memory_max", "peak_memory_sum", "residual"}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DATA, tmp_path / "data")


def contents(path):
    """The datasets and the attributes of a file, by their paths."""
    with h5py.File(path) as file:
        items = {"": file}
        file.visititems(items.__setitem__)
        return ({name: item[()] for name, item in items.items() if isinstance(item, h5py.Dataset)},
                {(name, key): value for name, item in items.items() for key, value in item.attrs.items()})


def assert_close(ours, theirs, name, tolerance):
    assert ours.shape == theirs.shape and ours.dtype == theirs.dtype, name
    if theirs.dtype.kind in "fc":
        scale = max(1, np.nan_to_num(np.abs(theirs)).max(initial=0))
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance * scale, err_msg=name)
    else:
        np.testing.assert_array_equal(ours, theirs, err_msg=name)


def moments_of_atoms(datasets, group):
    """Atoms that coincide can share their weight in any way, so a measure is known by its moments."""
    position, amplitude, ends = (datasets[f"{group}/{name}"] for name in ("lambda", "amplitudes", "offsets"))
    return np.array([np.einsum("an,aj,ak->njk", np.vander(position[a:b], 9), amplitude[a:b], amplitude[a:b])
                     for a, b in zip(ends, ends[1:])])


def assert_same_ensemble(path, reference):
    """All that the reference holds, to the accuracy of a solve."""
    (ours, our_attributes), (theirs, their_attributes) = contents(path), contents(reference)
    assert ours.keys() >= theirs.keys() and our_attributes.keys() >= their_attributes.keys()
    for name, expected in theirs.items():
        if name.endswith("/atoms/lambda"):
            group = name.removesuffix("/lambda")
            assert_close(moments_of_atoms(ours, group), moments_of_atoms(theirs, group), name, 1e-9)
        elif "/histogram" in name:  # Rounding moves a quadrature's nodes, and an atom that lies on an edge.
            assert ours[name].shape == expected.shape, name
            if name.endswith("/histogram"):
                assert_close(ours[name].sum(0), expected.sum(0), name, 1e-9)
                assert_close(ours[name], expected, name, 0.02)
        elif name == "realizations/steps":
            assert ours[name].shape == expected.shape and ((ours[name] > 0) == (expected > 0)).all()
        elif "/atoms/" not in name:
            assert_close(ours[name], expected, name, 1e-7)
    for (group, key), expected in their_attributes.items():
        if group != "medium" and key not in CIRCUMSTANCES:
            assert np.array_equal(our_attributes[group, key], expected), (group, key)


def assert_holds(ours, theirs, where):
    """Every key with its value. Sentences may change, and keys may be added."""
    if isinstance(theirs, dict):
        for key, value in theirs.items():
            assert key in ours, f"{where}/{key}"
            if key not in CIRCUMSTANCES:
                assert_holds(ours[key], value, f"{where}/{key}")
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs), where
        for our_entry, their_entry in zip(ours, theirs):
            assert_holds(our_entry, their_entry, where)
    elif isinstance(theirs, float):
        assert ours == pytest.approx(theirs, rel=1e-7, abs=1e-7), where
    elif isinstance(theirs, str) and " " in theirs:
        assert isinstance(ours, str), where
    else:
        assert ours == theirs, where


def test_every_command_lists_its_options():
    assert re.search(r"\d+\.\d+\.\d+", succeed("--version", None))
    overview = succeed("--help", None)
    for command, options in json.loads((DATA / "options.json").read_text()).items():
        assert command in overview.split()
        assert set(options) <= set(re.findall(r"--[a-z0-9-]+", succeed(f"{command} --help", None))), command


def test_a_seed_keeps_its_realizations(folder):
    with np.load(DATA / "media.npz") as recorded:
        for name, words in MEDIA.items():
            succeed(f"medium {words} --quiet --overwrite --output m.h5", folder)
            ours = contents(folder / "m.h5")[0]
            keys = [key for key in recorded.files if key.startswith(f"{name}/")]
            assert keys
            for key in keys:
                assert_close(ours[key.partition("/")[2]], recorded[key], key, 1e-14)


@pytest.mark.parametrize("name", MEDIUM_FILES)
def test_a_medium_file_is_made_alike_and_read_whole(folder, name):
    succeed(f"medium {MEDIUM_FILES[name]} --output made.h5", folder)
    succeed(f"medium --input {name} --output read.h5", folder)
    (made, attributes), read = contents(folder / "made.h5"), contents(folder / "read.h5")[0]
    datasets, recorded = contents(DATA / name)
    assert attributes.keys() >= recorded.keys()
    for key, expected in datasets.items():
        assert_close(made[key], expected, key, 1e-14)
        if key in ("axis", "grain", "indexed"):
            assert_close(read[key], expected, key, 1e-14)


@pytest.mark.parametrize("name", RESULTS)
def test_a_command_line_gives_its_result(folder, name):
    succeed(f"run {RESULTS[name]} --output new.h5", folder)
    assert_same_ensemble(folder / "new.h5", DATA / name)
    assert "new.h5:/fields/" in "".join(ElementTree.parse(folder / "new.xdmf").getroot().itertext())


def test_a_config_file_serves_as_options_and_the_command_line_wins(folder):
    pairs = re.findall(r"--(\S+) (\S+)", RESULTS["exact.h5"].replace("--seed 5", "--seed 6"))
    (folder / "run.ini").write_text("".join(f"{name} = {value}\n" for name, value in pairs))
    succeed("run --config run.ini --seed=5 --quiet --output new.h5", folder, ranks=2)
    assert_close(*(contents(folder / name)[0]["realizations/sigma"] for name in ("new.h5", "exact.h5")),
                 "sigma", 1e-9)


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_copied_whole(folder, name):
    succeed(f"merge {name} --output copy.h5", folder)
    copy = contents(folder / "copy.h5")[0]
    for key, expected in contents(DATA / name)[0].items():
        stored = key.startswith(("realizations/", "fields/")) or "/atoms/" in key
        assert_close(copy[key], expected, key, 0 if stored else 1e-11)


def test_a_result_is_extended_and_merged_with_a_new_part(folder):
    words = RESULTS["lanczos.h5"].replace("--first 2 --realizations 2 --fields 1", "")
    succeed(f"run {words} --first 4 --output b.h5", folder)
    succeed("merge b.h5 lanczos.h5 --output merged.h5", folder)
    succeed(f"run {words} --first 2 --realizations 3 --fields 1 --resume --output lanczos.h5", folder)
    old, merged, extended = (contents(path)[0]
                             for path in (DATA / "lanczos.h5", folder / "merged.h5", folder / "lanczos.h5"))
    assert_close(merged["realizations/sigma"], extended["realizations/sigma"], "sigma", 1e-12)
    for ours in (merged, extended):
        assert list(ours["realizations/index"]) == [2, 3, 4]
        assert (ours["realizations/sigma"][:2] == old["realizations/sigma"]).all()
        assert (ours["fields/2/J_real"] == old["fields/2/J_real"]).all()


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_saved_recurrence_goes_on(folder, name):
    """A run that began again would need twenty of these steps."""
    ranks, words = CHECKPOINTS[name]
    for _ in range(7):
        done = grainspec(f"run {words} {ONE_STEP} --output {name}", folder, ranks)
        if done.returncode != 75:
            break
    assert done.returncode == 0, done.stderr
    assert_same_ensemble(folder / name, DATA / f"finished-{name}")
    assert not (folder / f"{name}.checkpoint").exists()


def test_a_checkpoint_of_two_ranks_is_resumed_by_one(folder):
    words = CHECKPOINTS["pair.h5"][1].replace("--group-size 2", "")
    succeed(f"run {words} --resume --output pair.h5", folder)
    ours, theirs = contents(folder / "pair.h5")[0], contents(DATA / "finished-pair.h5")[0]
    assert_close(ours["realizations/sigma"], theirs["realizations/sigma"], "sigma", 1e-9)


def test_a_checkpoint_that_extends_a_result_is_resumed(tmp_path):
    folder = shutil.copytree(DATA.parent / "format-1", tmp_path / "data")
    words = "--dim 2 --grains 3x2 --grain-size 2 --method lanczos --bins 2 --realizations 4 --fields 1"
    assert json.loads(succeed("show a.h5 --json", folder))["realizations"] == 3
    succeed(f"run {words} --resume --output a.h5", folder)
    succeed(f"run {words} --output new.h5", folder)
    ours, new = contents(folder / "a.h5")[0], contents(folder / "new.h5")[0]
    for name in ("realizations/sigma", "measures/mu/moments", "fields/0/J_real"):
        assert_close(ours[name], new[name], name, 1e-8)


@pytest.mark.parametrize("name", REPORTS)
def test_json_keeps_its_keys_and_values(folder, name):
    recorded = json.loads((DATA / "reports.json").read_text())[name]
    assert_holds(json.loads(succeed(REPORTS[name], folder)), recorded, name)
    assert succeed(REPORTS[name].removesuffix(" --json"), folder)


def test_a_sweep_keeps_its_columns(folder):
    succeed(f"{SWEEP} --overwrite --output sweep.csv", folder)
    ours, theirs = (list(csv.DictReader((place / "sweep.csv").read_text().splitlines()))
                    for place in (folder, DATA))
    assert len(ours) == len(theirs) == 3
    for our_row, their_row in zip(ours, theirs):
        for column, cell in their_row.items():
            assert float(our_row[column]) == pytest.approx(float(cell), rel=1e-9, abs=1e-9), column


@pytest.mark.parametrize("words, start", [
    ("exact.h5 --panels weights,spectrum,bounds,current --columns 2 --entry yy --measure mu --realization 0 "
     "--symbol e --dpi 40 --output p.png", b"\x89PNG"),
    ("grains.h5 --panels grains,poles --output p.pdf", b"%PDF"),
    ("sweep.csv --panels real,imaginary --against frequency --output p.svg", b"<?xml")],
    ids=["result", "medium", "sweep"])
def test_old_files_are_plotted(folder, words, start):
    succeed(f"plot {words}", folder)
    assert (folder / words.split()[-1]).read_bytes().startswith(start)


@pytest.mark.parametrize("status, words", [
    (0, "run --grains 2 --dry-run"),
    (0, "run --grains 2 --grain-size 1 --overwrite --output exact.h5 -ds_method 1"),
    (2, "run --grains 2 --output exact.h5"),
    (2, f"run {CHECKPOINTS['alone.h5'][1]} --output alone.h5"),
    (2, f"run {RESULTS['exact.h5'].replace('--seed 5', '--seed 6')} --resume --output exact.h5"),
    (2, "run --no-such-option --output new.h5"),
    (2, "run --grains 0 --output new.h5"),
    (2, "no-such-command"),
    (2, "show absent.h5"),
    (2, "medium --output plane.h5"),
    (2, "merge exact.h5 lanczos.h5 --output new.h5"),
    (2, f"{SWEEP} --output sweep.csv"),
    (3, "run --grains 3 --grain-size 2 --method lanczos --bins 0 --max-steps 6 --output new.h5"),
    (3, "sweep finished-pair.h5 --materials materials.csv --output new.csv"),
    (75, "run --method lanczos --time-limit 1e-9 --output new.h5")])
def test_exit_statuses(folder, status, words):
    done = grainspec(words, folder)
    assert done.returncode == status, done.stderr
    assert status != 2 or (done.stderr and not done.stdout and not (folder / "new.h5").exists())


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        done = subprocess.run([os.environ.get("GRAINSPEC", "grainspec"), "show", DATA / "exact.h5"],
                              stdout=full, stderr=subprocess.PIPE, timeout=300)
    assert done.returncode == 1 and done.stderr
