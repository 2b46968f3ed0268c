"""What the package raises and warns of."""
from __future__ import annotations

import re
import sys
import warnings
from types import FrameType


class InputError(ValueError):
    """A keyword, an array or a file's content is wrong. The message names the cause."""


class UnknownKeyword(InputError, TypeError):
    """The call has no such keyword."""


class Failure(OSError, RuntimeError):
    """The work could not be done: the disk is full, say, or a library failed."""


class Stopped(RuntimeError):
    """The time limit, or another rank, stopped the job. Its work is saved for resume=True."""


class GrainspecWarning(UserWarning):
    """Something was assumed, filled in or left out."""


class ConvergenceWarning(GrainspecWarning):
    """An answer missed its tolerance or its target."""


def spelt(message: str) -> str:
    """The library's message, with its options as keywords: `max-fill` becomes max_fill."""
    return re.sub(r"(?<![^ (])`([a-z0-9-]+)`", lambda found: found[1].replace("-", "_"), message)


def warn(message: str, category: type[Warning] = GrainspecWarning) -> None:
    """Points at the line that called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(spelt(message).removeprefix("warning: "), category, stacklevel=level)
