"""The way into the compiled library, which a build without Python's headers lacks."""
from __future__ import annotations

import atexit
import importlib
import sys
import threading
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Iterator

import numpy as np

from ._errors import Failure, InputError, spelt
from ._parts import Array

if TYPE_CHECKING:
    from . import _core as core
else:
    try:
        core = importlib.import_module("._core", __package__)
    except ModuleNotFoundError:
        core = None

__all__ = ["core", "library", "require_core", "tensors"]

_one_at_a_time = threading.RLock()  # MPI, PETSc, HDF5 and FFTW's planner are not for several threads.


def require_core() -> None:
    if core is None:
        raise ImportError(f"grainspec was not built for this Python ({sys.executable}), so it can only read "
                          "and plot files; see docs/python.md")


@contextmanager
def library() -> Iterator[None]:
    """Around every call that computes."""
    require_core()
    with _one_at_a_time:
        try:
            yield
        except core.InputError as error:
            raise InputError(spelt(str(error))) from None
        except core.Failure as error:
            raise Failure(spelt(str(error))) from None


def tensors(block: Any, dim: int, kind: type = complex) -> Array:
    """(count, dim, dim), from the library's 3 x 3 tensors."""
    return np.frombuffer(block, kind).reshape(-1, 3, 3)[:, :dim, :dim].copy()


@atexit.register
def _end() -> None:
    if core is not None and _one_at_a_time.acquire(blocking=False):
        core.end_sessions(hasattr(sys, "last_value"))
