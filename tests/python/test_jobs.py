"""run(), converge() and open(), and the module among its neighbours: signals, threads, h5py and MPI."""
import json
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
import warnings

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import grainspec
from direct import direct_solve, uniaxial
from harness import MPIEXEC, SOURCE
from harness import grainspec as program

SMALL = dict(voronoi=5, size=(4, 3, 5), sigma1=20, sigma2=1)
ENDLESS = "dim=2, grains=4, grain_size=50, steps=10**6, max_steps=10**6"


def python(script, ranks=None, status=0):
    done = subprocess.run([MPIEXEC, "-n", str(ranks)] * bool(ranks)
                          + [sys.executable, "-B", "-c", textwrap.dedent(script)],
                          capture_output=True, text=True, timeout=120, stdin=subprocess.DEVNULL)
    assert done.returncode == status, done.stderr
    return done


def test_an_ensemble_is_the_command_lines_and_sweeps_to_the_direct_solve():
    many = grainspec.run(**SMALL, realizations=4, first=3, fields=1, output="a.h5")
    program("run --voronoi 5 --size 4x3x5 --sigma1 20 --sigma2 1 --realizations 4 --first 3 --output b.h5")
    shown = json.loads(program("show b.h5 --json").stdout)
    assert_allclose(many.sigma, np.array(shown["sigma"]) @ [1, 1j], atol=1e-13)
    assert_allclose(many.estimate, np.array(shown["estimate"]) @ [1, 1j], atol=1e-12)
    assert "4 realizations of 4x3x5 sites" in repr(many) and os.path.exists("a.xdmf")

    axes = [grainspec.read_medium(voronoi=5, size=(4, 3, 5), first=index).axis for index in range(3, 7)]
    along, across = np.array([3, 2 + 1j]), np.array([1, 5])
    each = np.array([[direct_solve(uniaxial(axis, *pair))[0] for pair in zip(along, across)]
                     for axis in axes])
    swept = grainspec.open("a.h5").sweep(along, across)
    assert_allclose(swept.sigma, each.mean(axis=0), atol=1e-11)
    assert_allclose(swept.sigma_stderr.real, each.real.std(axis=0, ddof=1) / 2, atol=1e-11)
    assert_allclose(many.sweep(20, 1).estimate, many.estimate, atol=1e-9)
    assert_allclose(many.measure(realization=5).weights.sum(axis=0),
                    uniaxial(axes[2], 1, 0).mean(axis=(0, 1, 2)))
    assert_allclose(many.fields().E, direct_solve(uniaxial(axes[0], 20, 1))[1][..., 1], atol=1e-10)
    with pytest.raises(ValueError, match="no fields of realization 4"):
        many.fields(4)


def test_with_no_output_the_result_is_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    many = grainspec.run(**SMALL, realizations=2, fields=1)
    assert not os.listdir()
    assert_allclose(many.at(20, 1), many.sigma, atol=1e-12)
    figure = grainspec.plot(many)
    assert len(figure.subfigs) == 6 and sys.modules["matplotlib.pyplot"].gcf() is figure


def test_converge_gives_the_command_lines_limit():
    limit = grainspec.converge(dim=2, voronoi=4, size=6, sigma1=2, sigma2=1, target=3e-2, output="a.h5")
    program("converge --dim 2 --voronoi 4 --size 6 --sigma1 2 --sigma2 1 --target 3e-2 --output b.h5")
    shown = json.loads(program("show b.h5 --json").stdout)
    assert_allclose(limit.sigma, np.array(shown["sigma"]) @ [1, 1j], atol=1e-12)
    assert_allclose(limit.error, np.array(shown["error"]) @ [1, 1j], atol=1e-12)
    assert limit.target_met and limit.errors.keys() == shown["errors"].keys()
    assert abs(limit.sigma[0, 0] - 2**0.5) < 2 * limit.error[0, 0].real
    assert_array_equal(grainspec.open("b.h5").sigma, limit.sigma)
    assert grainspec.plot(limit).subfigs and "target" in repr(limit)


def test_a_study_that_cannot_reach_its_target_says_so():
    with pytest.warns(grainspec.ConvergenceWarning, match="not met"):
        limit = grainspec.converge(dim=2, voronoi=4, size=6, max_steps=2, method="lanczos", quiet=True)
    assert not limit.target_met and "NOT MET" in repr(limit)


def test_files_of_the_first_release_open():
    old = SOURCE / "tests/data/release-1.0/exact.h5"
    result = grainspec.open(old)
    with h5py.File(old) as file:
        assert_array_equal(result.estimate, file["effective/sigma"])
        with pytest.warns(grainspec.GrainspecWarning, match="first 2 of 3"):
            swept = result.at(result.parameters["sigma1"], result.parameters["sigma2"])
        assert_allclose(swept, file["realizations/sigma"][:2].mean(axis=0), atol=1e-10)


def test_faults_of_files_are_os_errors_and_nothing_is_lost():
    for call in (lambda: grainspec.open("absent.h5"), lambda: grainspec.read_medium("absent.ang"),
                 lambda: grainspec.run(input="absent.ang"), lambda: grainspec.run(output="absent/a.h5")):
        with pytest.raises(FileNotFoundError, match="absent"):
            call()
    first = grainspec.run(**SMALL, output="a.h5")
    with pytest.raises(ValueError, match="overwrite"):
        grainspec.run(**SMALL, output="a.h5")
    with h5py.File("a.h5") as held:
        assert len(grainspec.run(**SMALL, realizations=2, resume=True, output="a.h5").realizations) == 2
        assert_array_equal(held["effective/sigma"], first.sigma)
    with pytest.raises(OSError, match="changed"):
        first.measure()
    with pytest.raises(ValueError, match="not a result"):
        grainspec.open(__file__)


def test_a_job_that_missed_or_stopped_says_so():
    with pytest.warns(grainspec.ConvergenceWarning, match="2 realizations missed"):
        missed = grainspec.run(**SMALL, realizations=2, method="lanczos", max_steps=2, bins=0)
    assert "2 NOT CONVERGED" in repr(missed)
    with pytest.raises(grainspec.Stopped, match="resume=True"):
        grainspec.run(**SMALL, realizations=10**5, time_limit=0.1, keep_atoms=0, bins=0, output="a.h5")
    with pytest.raises(FileNotFoundError, match="not finished"):
        grainspec.open("a.h5")


def test_the_librarys_warnings_can_be_errors():
    with pytest.warns(grainspec.GrainspecWarning, match="rounding"):
        grainspec.run(grains=2, grain_size=1, sigma1=1e9, sigma2=1)
    with pytest.warns(grainspec.GrainspecWarning, match="rounding"):
        grainspec.solve(np.ones((2, 2, 2)), sigma1=1e9, sigma2=1)
    with warnings.catch_warnings(), pytest.raises(grainspec.GrainspecWarning):
        warnings.simplefilter("error")
        grainspec.run(grains=2, grain_size=1, sigma1=1e9, sigma2=1)


@pytest.mark.parametrize("call", [
    f"run({ENDLESS}, output='a.h5')",
    "solve(grainspec.read_medium(dim=2, grain_size=50), steps=10**6, max_steps=10**6)"], ids=["run", "solve"])
def test_long_work_shows_progress_and_ctrl_c_leaves_the_module_usable(call):
    script = (f"import grainspec\ntry:\n    grainspec.{call}\nexcept KeyboardInterrupt:\n"
              "    print(grainspec.solve([[[1, 0]]], sigma1=7).sigma[0, 0].real.round(9))")
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n" + script
    with subprocess.Popen([sys.executable, "-B", "-c", script], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as child:
        try:
            line = child.stderr.readline()
            child.send_signal(signal.SIGINT)
            assert line.startswith("[") and "step" in line
            assert child.communicate(timeout=60)[0] == "7.0\n" and child.returncode == 0
        finally:
            child.kill()
    assert os.path.exists("a.h5.checkpoint") == call.startswith("run")


def test_other_threads_run_meanwhile_and_may_solve_too():
    axis = grainspec.read_medium(dim=2, grain_size=50).axis
    answers, ticks = [], 0
    threads = [threading.Thread(target=lambda: answers.append(grainspec.solve(axis, quiet=True).sigma))
               for _ in range(2)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # This thread now runs only where the others let go of the GIL.
    try:
        for thread in threads:
            thread.start()
        while not answers:
            frames = sys._current_frames()
            ticks += any(frames[t.ident].f_code.co_name == "solve" for t in threads if t.ident in frames)
            time.sleep(0.001)
    finally:
        sys.setswitchinterval(interval)
    for thread in threads:
        thread.join()
    assert ticks > 3
    assert_array_equal(*answers)


def test_an_array_is_copied_once():
    """One axis for all sites costs the library nothing, so the difference is its copies."""
    script = """
        import resource, numpy as np, grainspec
        axis = np.ones((3, 128, 128, 128), "f4").T
        axis[..., 0] += {} * np.arange(128**3, dtype="f4").reshape(128, 128, 128)
        grainspec.solve(axis, bins=0, max_steps=1)
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)"""
    alike, distinct = (int(python(script.format(step)).stdout) for step in (0, 1))
    assert 0.8 < (distinct - alike) / (24 * 128**3) < 1.2


GROUP = """
    many = grainspec.run(voronoi=5, size=(4, 3, 5), sigma1=20, sigma2=1, realizations=3, {})
    alone = grainspec.solve([[[1, 0]]], sigma1=7)
    figures = many.sigma[0, 0].real, many.parameters["group_size"], alone.sigma[0, 0].real
    sys.stdout.write("%.10f %d %.1f\\n" % figures)
"""


@pytest.mark.parametrize("start, keywords, size", [
    ("", "group_size=2, output='a.h5'", 2),
    ("from mpi4py import MPI", "comm=MPI.COMM_WORLD.Dup(), group_size=2, output='a.h5'", 2),
    ("grainspec.solve([[[1, 0]]]); from mpi4py import MPI", "comm=MPI.COMM_SELF", 1)])
def test_under_mpirun_every_rank_gets_the_result(start, keywords, size):
    if start:
        pytest.importorskip("mpi4py")
    expected = grainspec.run(**SMALL, realizations=3).sigma[0, 0].real
    done = python(f"\n    import sys, grainspec\n    {start}" + GROUP.format(keywords), ranks=2)
    assert done.stdout.splitlines() == [f"{expected:.10f} {size} 7.0"] * 2


def test_an_exception_on_one_rank_ends_the_job():
    done = python("""
        import os, grainspec
        grainspec.solve([[[1, 0]]])
        assert os.environ.get("OMPI_COMM_WORLD_RANK", os.environ.get("PMI_RANK")) == "0", "one rank alone"
        grainspec.run(grains=2, output="a.h5")""", ranks=2, status=1)
    assert "one rank alone" in done.stderr


def test_after_mpi_has_ended_a_call_raises():
    pytest.importorskip("mpi4py")
    done = python("""
        from mpi4py import MPI
        import grainspec
        grainspec.solve([[[1, 0]]])
        MPI.Finalize()
        try:
            grainspec.solve([[[1, 0]]])
        except RuntimeError as error:
            print(error)""")
    assert "finalized" in done.stdout
