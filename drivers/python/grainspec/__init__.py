"""Effective conductivity, fields and spectral measures of polycrystals and composites.

solve         one medium, from arrays or from read_medium()
run           an ensemble of generated media, or a file's medium
converge      sigma* of the unbounded medium, with its whole error
open          a result file
read_medium   an EBSD map, or another program's microstructure
plot          any of these, as Matplotlib's figure
bounds        the region that holds sigma*; mass_bounds is its inverse

A keyword is the command line's option, with _ for -. Bad input raises ValueError.
"""
from ._errors import ConvergenceWarning, Failure, GrainspecWarning, InputError, Stopped
from ._jobs import converge, open as open, run  # noqa: F401
from ._library import core as _compiled
from ._medium import Medium, read_medium
from ._parts import Fields, Measure, Realizations, Spectrum, Sweep
from ._plot import plot
from ._result import Result
from ._solution import Solution, solve
from ._study import Level, Study
from ._theory import Region, bounds, mass_bounds

__version__: str = _compiled.version if _compiled is not None else "unknown"

# Not `open`: `from grainspec import *` would hide Python's own.
__all__ = ["solve", "run", "converge", "read_medium", "plot", "bounds", "mass_bounds",
           "Solution", "Result", "Medium", "Measure", "Spectrum", "Fields", "Realizations", "Sweep", "Region",
           "Study", "Level", "InputError", "Failure", "Stopped", "GrainspecWarning", "ConvergenceWarning"]
