"""Whole jobs, and the files that they write."""
from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any, Callable

from ._errors import ConvergenceWarning, InputError, Stopped, warn
from ._keywords import Keywords, Words, require_files
from ._library import core, library
from ._progress import Progress
from ._result import Result
from ._stored import StoredFile
from ._study import STUDY_FORMAT, Study
from ._text import counted

RUN = Keywords("medium", "material", "phases", "solver", "job")
CONVERGE = Keywords("study", "medium", "material", "phases", "solver", "job")


def handle_of(comm: Any) -> int | None:
    if comm is not None and not hasattr(comm, "Get_rank"):
        raise InputError(f"comm cannot be {comm!r}; it takes a communicator of mpi4py")
    return None if comm is None else comm.py2f()


def carry_out(name: str, job: Callable[..., str], keywords: Keywords, options: dict[str, Any], comm: Any,
              quiet: bool) -> StoredFile:
    """With no output, the job writes in a temporary folder, and its file is kept in memory."""
    words = keywords.words(options)
    require_files(options)
    handle = handle_of(comm)
    given = ", ".join(f"{keyword}={value!r}" for keyword, value in options.items())
    command = f"grainspec.{name}({given})".encode(errors="replace")

    def attempt(all_words: Words, remedy: str) -> None:
        with library(), Progress(quiet) as progress:
            if job(all_words, command, handle, progress) == "stopped":
                raise Stopped("the job stopped early" + remedy)

    if options.get("output") is not None:
        attempt(words, " with its work saved; repeat the call with resume=True to go on")
        return StoredFile(options["output"])
    with library():
        if core.ranks(handle) > 1:
            raise InputError("output is needed with several ranks, in a folder that they share")
    with tempfile.TemporaryDirectory(prefix="grainspec-") as folder:
        path = Path(folder, "result.h5")
        attempt(words + [("output", os.fsencode(path))], "; with an output, it would have saved its work")
        return StoredFile("in memory", path.read_bytes())


def checked(result: Result) -> Result:
    if not result.converged:
        missed = counted(int((~result.realizations.converged).sum()), "realization")
        warn(f"{missed} missed the tolerance; raise `max-steps`", ConvergenceWarning)
    return result


def checked_study(study: Study) -> Study:
    if not study.target_met:
        warn(" ".join(["the target was not met.", *study.notes]), ConvergenceWarning)
    return study


@RUN.described
def run(*, comm: Any = None, quiet: bool = False, **options: Any) -> Result:
    """Solves an ensemble of generated media, or the medium of a file, as `grainspec run` does.

    With no output, the result is held in memory. With one, Ctrl-C saves the work for resume=True.
    Under mpirun every rank of comm (one of mpi4py's; by default all ranks) makes the same call, and gets
    the result. quiet hides the progress bar.

    >>> grainspec.run(voronoi=64, size=24, realizations=200, sigma1=20, sigma2=1).sigma
    """
    return checked(Result(carry_out("run", lambda *given: core.run(*given), RUN, options, comm, quiet)))


@CONVERGE.described
def converge(*, comm: Any = None, quiet: bool = False, **options: Any) -> Study:
    """sigma* of the unbounded medium in the continuum, with a 95 % interval, as by `grainspec converge`.

    The medium's options give the smallest box and the coarsest lattice; of a map, only the lattice is
    refined. The study chooses its realizations itself. output, comm and quiet are as for run().

    >>> grainspec.converge(voronoi=8, size=8, sigma1=20, sigma2=1, target=1e-2).error
    """
    stored = carry_out("converge", lambda *given: core.converge(*given), CONVERGE, options, comm, quiet)
    return checked_study(Study(stored))


def open(path: str | os.PathLike[str]) -> Any:
    """The Result or the Study in a file that this module or the program has written."""
    unfinished = any(os.path.exists(os.fspath(path) + saved)
                     for saved in (".checkpoint/manifest.h5", ".study/study.h5"))
    if unfinished and not os.path.exists(path):
        raise FileNotFoundError(f"{os.fspath(path)} is not finished: its job is running, or can be resumed")
    if unfinished:
        warn(f"a job that extends or replaces {os.fspath(path)} is not finished; this is the earlier result")
    stored = StoredFile(path)
    if stored.format() == STUDY_FORMAT:
        return checked_study(Study(stored))
    if stored.format() != "grainspec":
        raise InputError(f"{stored.name} is not a result file; read_medium() reads media")
    return checked(Result(stored))
