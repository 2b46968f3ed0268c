"""A medium as NumPy's arrays, on its way from and to the library."""
from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any, Mapping

import numpy as np

from ._errors import InputError
from ._keywords import Keywords, require_files
from ._library import core, library
from ._parts import Array, Sites, lattice_shape
from ._progress import Progress
from ._text import size_text

READ = Keywords("medium", only=["fractions"], without=["input", "realizations"])
# How the library holds each array: the type, and the numbers a site.
LAYOUTS: dict[str, tuple[type, int]] = {"axis": (float, 3), "orientation": (float, 4), "phase": (np.int64, 0),
                                        "grain": (np.int64, 0), "indexed": (np.uint8, 0)}


@dataclass(eq=False)
class Medium:
    """Values at the sites, which are (ny, nx) in 2D and (nz, ny, nx) in 3D. None if unknown."""

    axis: Array | None = None  #: (sites, d). Where it is given, uniaxial values use it, not `orientation`.
    orientation: Array | None = None  #: (sites, 4): quaternions (w, x, y, z), from the crystal to the sample.
    phase: Array | None = None  #: -1 is a void, and -2 unindexed.
    grain: Array | None = None
    indexed: Array | None = None  #: False where the site took its values from a neighbour.
    spacing: tuple[float, ...] = (1.0,)  #: x first. One value serves every direction.
    phase_names: Mapping[int, str] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)  #: What was read, assumed and filled in.
    is_mixed: bool = False  #: It has several phases, so that solve() needs a conductivity for each.

    def sites(self) -> Sites:
        """The same values, as the plotter reads them."""
        arrays = Arrays(self)
        spacing = np.resize(self.spacing, arrays.dim).tolist()
        return Sites(arrays.values, arrays.shape, tuple(spacing), self.phase_names)

    def __repr__(self) -> str:
        arrays = Arrays(self)
        lines = [f"<Medium of {size_text(reversed(arrays.shape))} sites, with {', '.join(arrays.values)}",
                 "  spacing: " + ", ".join(f"{step:g}" for step in np.ravel(self.spacing))]
        lines += [f"  {name.removeprefix('input_')}: {fact}" for name, fact in self.facts.items() if fact]
        return "\n".join(lines) + ">"


def checked_array(name: str, given: Any) -> Array:
    try:
        values = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked entries; give those sites values, or the phase -2")
    if values.dtype.kind not in "biuf":
        raise InputError(f"{name} must be an array of real numbers, not of {values.dtype}")
    if values.size == 0:
        raise InputError(f"{name} has no sites")
    return values


class Arrays:
    """A medium's arrays in the shapes of the files. None is copied, but for the planes that the library asks
    for."""

    def __init__(self, medium: Medium, dim: int | None = None) -> None:
        self.values = {name: checked_array(name, getattr(medium, name)) for name in LAYOUTS
                       if getattr(medium, name) is not None}
        self.phase_names = dict(medium.phase_names)
        leader, sites = lattice_shape(self.values)
        shape = self.values[leader].shape
        is_plane = shape[-1] == 2 if leader == "axis" else leader == "phase" and len(sites) == 2 and dim != 3
        self.dim = 2 if is_plane else 3
        if dim not in (None, self.dim):
            raise InputError(f"dim is {dim!r}, but {leader} has the shape {shape} of a {self.dim}D medium")
        self.shape = (1,) * (self.dim - len(sites)) + sites
        if "orientation" in self.values and self.dim == 2:
            raise InputError("orientation is for 3D media, but axis has 2 components")
        for name, values in self.values.items():
            whole = self.shape + {"axis": (self.dim,), "orientation": (4,)}.get(name, ())
            if values.shape != whole and (1, *values.shape) != whole:
                raise InputError(f"{name} has the shape {values.shape}, but {leader} calls for {whole}")
            self.values[name] = values[np.newaxis] if values.ndim < len(whole) else values

    def fill(self, name: str, begin: int, end: int, block: Any) -> None:
        """Writes the planes begin ... end - 1 into the library's memory."""
        values = self.values[name]
        planes = (values[0] if self.dim == 3 and self.shape[0] == 1 else values)[begin:end]
        kind, components = LAYOUTS[name]
        target: Array = np.frombuffer(block, kind)
        if components:
            target.reshape(*planes.shape[:-1], components)[..., :planes.shape[-1]] = planes
            return
        target = target.reshape(planes.shape)
        with np.errstate(invalid="ignore"):
            target[...] = planes != 0 if name == "indexed" else planes
        if name != "indexed" and not np.can_cast(planes.dtype, kind) and (target != planes).any():
            raise InputError(f"{name} holds {planes[target != planes][0]}; expected whole numbers")


def medium_of(found: dict[str, Any]) -> Medium:
    dim = found["dim"]
    shape = tuple(reversed(found["size"][:dim]))

    def shaped(name: str, kind: type, *components: int) -> Array | None:
        values: Array = np.frombuffer(found[name], kind)
        return values.reshape(shape + components) if values.size else None

    axis = shaped("axis", float, 3)
    return Medium(None if axis is None else axis[..., :dim], shaped("orientation", float, 4),
                  shaped("phase", np.int32), shaped("grain", np.int64), shaped("indexed", bool),
                  tuple(found["spacing"][:dim]), found["phase_names"],
                  {name.replace("-", "_"): fact for name, fact in found["facts"].items()}, found["is_mixed"])


@READ.described
def read_medium(input: str | os.PathLike[str] | None = None, **options: Any) -> Medium:
    """Reads a medium file or a map: .ang, .ctf, .h5oina, EDAX .h5, .dream3d, .tesr or .vti.

    Every phase is kept, unless the keyword phase chooses one. With no file, it gives the realization `first`
    of the generated medium that run() would solve.

    >>> scan = grainspec.read_medium("scan.ang", max_fill=0.3)
    """
    words = READ.words(options) + Keywords(only=["input"]).words({"input": input})
    require_files({"input": input, **options})
    with library():
        return medium_of(core.read_medium(words, Progress(quiet=True)))
