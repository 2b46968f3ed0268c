"""The sites of a medium or of one realization's fields, as the panels read them: in parts."""
from __future__ import annotations

import math
from typing import Any, Callable, Mapping

import numpy as np

from .._parts import Array, Sites

MOST_PIXELS = 2048
VOID, UNINDEXED = -1, -2
Part = tuple[Any, ...]


def thinned(count: int, most: int) -> slice:
    """At most `most` of `count` sites, evenly spaced."""
    return slice(None, None, math.ceil(count / most))


class SiteView:
    def __init__(self, name: str, sites: Sites, conductivities: Mapping[int, str] | None = None) -> None:
        """A result has conductivities, which tell its pores. A medium's are its voids."""
        self.name = name
        self.values, self.shape, self.spacing = sites.values, sites.shape, sites.spacing
        self.phase_names = {VOID: "void", UNINDEXED: "unindexed", **sites.phase_names}
        self.direction = sites.direction
        self.shown_phases: list[int] = []
        values = {VOID: "0"} if conductivities is None else conductivities
        self.pores = [phase for phase, value in values.items() if set(value.split(":")) == {"0"}]
        if "phase" in self.values:
            phases = np.concatenate(self.faces(lambda part: self.labels("phase", part).ravel()))
            self.shown_phases = np.unique(phases).astype(int).tolist()
        self.isotropic = [phase for phase, value in values.items() if ":" not in value] + self.pores
        self.is_isotropic = set(self.shown_phases or conductivities or [0]) <= set(self.isotropic)
        self.is_blocked = False  # Pores leave the mean field no path.

    @property
    def lengths(self) -> list[float]:
        """x first."""
        return [count * step for count, step in zip(reversed(self.shape), self.spacing)]

    @property
    def has_axes(self) -> bool:
        """Those of isotropic phases play no part, and may only stand in."""
        return bool(self.values.keys() & {"axis", "orientation"}) and not self.is_isotropic

    def faces(self, read: Callable[[Part], Array]) -> list[Array]:
        """The one plane, or the box's faces y = 0, x = max and z = max."""
        *depth, rows, columns = (thinned(count, MOST_PIXELS) for count in self.shape)
        if not depth:
            return [read((rows, columns))]
        if self.shape[0] == 1:
            return [read((0, rows, columns))]
        return [read((depth[0], 0, columns)), read((depth[0], rows, -1)), read((-1, rows, columns))]

    def labels(self, name: str, part: Part) -> Array:
        """Those of a plane may be stored without its z."""
        stored = self.values[name]
        return stored[part] if len(stored.shape) == len(part) else stored[part[1:]][np.newaxis][part[0]]

    def is_among(self, phases: list[int], part: Part) -> Array:
        return np.isin(self.labels("phase", part), phases) if "phase" in self.values else np.array(False)

    def is_pore(self, part: Part) -> Array:
        return self.is_among(self.pores, part)

    def is_filled(self, part: Part) -> Array:
        """The site took its values from a neighbour."""
        if "indexed" not in self.values:
            return np.array(False)
        return (self.labels("indexed", part) == 0) & ~self.is_pore(part)

    def current(self, part: Part) -> Array:
        """|J|"""
        return np.linalg.norm(np.hypot(self.values["J_real"][part], self.values["J_imag"][part]), axis=-1)

    def axes(self, part: Part) -> Array:
        """Unit vectors; NaN for an isotropic phase or a zero axis."""
        if "axis" in self.values:
            axes = np.asarray(self.values["axis"][part], dtype=float)
        else:  # Where the crystal's z points.
            w, x, y, z = np.moveaxis(np.asarray(self.values["orientation"][part], dtype=float), -1, 0)
            axes = np.stack([2 * (x * z + w * y), 2 * (y * z - w * x), w**2 + z**2 - x**2 - y**2], axis=-1)
        with np.errstate(invalid="ignore"):
            axes = axes / np.linalg.norm(axes, axis=-1, keepdims=True)
        return np.where(self.is_among(self.isotropic, part)[..., np.newaxis], np.nan, axes)
