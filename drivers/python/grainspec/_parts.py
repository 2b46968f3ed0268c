"""The parts of an answer. Arrays are shaped as in the files: z slowest, and components x, y, z."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np

from ._errors import InputError
from ._text import counted, size_text

Array = np.ndarray
DIRECTIONS = "xyz"
MEASURES = ("mu", "alpha", "kappa", "eta")


@dataclass(frozen=True, eq=False)
class Measure:
    """One realization's spectral measure, or a Gauss quadrature of it."""

    name: str
    positions: Array  #: (atoms,), ascending in [0, 1].
    amplitudes: Array  #: (atoms, d)

    @property
    def weights(self) -> Array:
        """(atoms, d, d): each amplitude's outer product."""
        return self.amplitudes[:, :, np.newaxis] * self.amplitudes[:, np.newaxis, :]

    def __repr__(self) -> str:
        return f"<Measure {self.name}: {counted(len(self.positions), 'atom')}>"


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The mean histogram and moments of a measure. Standard errors are NaN for one realization."""

    name: str
    edges: Array  #: (bins + 1,)
    histogram: Array  #: (bins, d, d): the mass in each bin.
    histogram_stderr: Array
    moments: Array  #: (9, d, d): of order 0 to 8.
    moments_stderr: Array

    def __repr__(self) -> str:
        return f"<Spectrum {self.name}: {counted(len(self.histogram), 'bin')}, {len(self.moments)} moments>"


@dataclass(frozen=True, eq=False)
class Fields:
    """One realization's fields for a unit mean field. All are complex."""

    direction: str
    E: Array  #: (sites, d)
    J: Array  #: (sites, d)
    phi: Array  #: E - <E> = grad phi.
    psi: Array | None  #: J - <J> = curl^T psi; only for forward differences on a periodic lattice.
    residual: float

    def __repr__(self) -> str:
        return f"<Fields on {size_text(reversed(self.phi.shape))} sites, mean field along {self.direction}>"


@dataclass(frozen=True, eq=False)
class Realizations:
    """One row for each realization."""

    index: Array
    sigma: Array
    rho: Array
    error_bound: Array
    steps: Array
    exact: Array  #: The atoms are the whole measure.
    converged: Array

    def __len__(self) -> int:
        return len(self.index)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'realization')}: {', '.join(vars(self))}>"


@dataclass(frozen=True, eq=False)
class Sweep:
    """sigma* at other materials. The leading axes are those of the conductivities."""

    sigma: Array
    sigma_stderr: Array
    estimate: Array  #: The improved mean.
    estimate_stderr: Array
    error_bound: Array  #: What too few steps can cost any entry.


@dataclass(frozen=True, eq=False)
class Sites:
    """Values on one lattice, under the files' names. Each can be sliced without being read whole."""

    values: Mapping[str, Any]
    shape: tuple[int, ...]  #: Slowest direction first.
    spacing: tuple[float, ...]  #: x first.
    phase_names: Mapping[int, str]
    direction: str | None = None  #: Of the mean field, where there are fields.


def lattice_shape(values: Mapping[str, Any], place: str = "") -> tuple[str, tuple[int, ...]]:
    """The array that gives a medium its lattice, and the shape of its sites."""
    for name, forms in (("axis", ("ny, nx, 2", "ny, nx, 3", "nz, ny, nx, 3")),
                        ("orientation", ("ny, nx, 4", "nz, ny, nx, 4")), ("phase", ("ny, nx", "nz, ny, nx"))):
        if name not in values:
            continue
        shape = tuple(values[name].shape or ())
        sites, components = (shape, ()) if name == "phase" else (shape[:-1], shape[-1:])
        form = ", ".join([*("nz", "ny", "nx")[-len(sites):], *map(str, components)])
        if len(sites) not in (2, 3) or 0 in sites or form not in forms:
            raise InputError(f"{place}{name} has the shape {shape}; expected ({') or ('.join(forms)})")
        return name, sites
    raise InputError(f"{place}axis, orientation or phase must give the medium")
