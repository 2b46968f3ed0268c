"""What one solve and a result file have in common."""
from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import ConvergenceWarning, InputError, warn
from ._library import tensors
from ._parts import Array, Fields, Measure, Realizations, Sites, Spectrum, Sweep
from ._text import tensor_line


class Answer(ABC):
    name: str  #: What messages call it.
    parameters: dict[str, Any]  #: The resolved options, by keyword.
    sigma: Array  #: (d, d), complex: sigma*, or its mean over the realizations.
    rho: Array  #: Likewise rho*; NaN where sigma* is singular.
    bound_is_estimate: bool  #: Pores leave `error_bound` unproven.
    realizations: Realizations
    measures: tuple[str, ...]  #: The names of those that it holds; none for the method cg.
    kept: int  #: The first so many realizations have their atoms.
    with_fields: tuple[int, ...]  #: The realizations that have their fields.

    @property
    def dim(self) -> int:
        return len(self.sigma)

    @property
    def conductivities(self) -> dict[int, str]:
        """Each phase's value, as the command line writes it. Empty for one uniaxial material."""
        pairs = (pair.partition("=") for pair in self.parameters.get("conductivity", "").split(","))
        return {int(phase): value for phase, _, value in pairs if value}

    @property
    def error_bound(self) -> float:
        """On any entry of any realization's sigma*: the solver's error, not the lattice's."""
        return float(self.realizations.error_bound.max())

    @property
    def converged(self) -> bool:
        """Every realization met the tolerance."""
        return bool(self.realizations.converged.all())

    def measure(self, name: str | None = None, realization: int | None = None) -> Measure:
        """The atoms of a measure (by default the first) of a realization (by default the first)."""
        name, row = self._known_measure(name), self.row(realization)
        if row >= self.kept:
            raise InputError(f"{self.name} has not kept the atoms of that realization; see keep_atoms")
        return self._measure(name, row)

    def spectrum(self, name: str | None = None) -> Spectrum:
        """The mean histogram and moments of a measure (by default the first)."""
        return self._spectrum(self._known_measure(name))

    def masses(self, name: str | None = None) -> Array:
        """(kept, d): the diagonal of each realization's mass."""
        return self._masses(self._known_measure(name))

    def fields(self, realization: int | None = None) -> Fields:
        """E, J and their potentials, of a realization (by default the first that has them)."""
        return self._fields(self._known_fields(realization))

    def sites(self, realization: int | None = None) -> Sites:
        """The medium and the fields of that realization, to be read in parts."""
        return self._sites(self._known_fields(realization))

    def at(self, sigma1: ArrayLike, sigma2: ArrayLike) -> Array:
        """sigma* for other conductivities, from the atoms and with no new solve. Arrays broadcast, and
        the tensor's two axes come last."""
        return self.sweep(sigma1, sigma2).sigma

    def sweep(self, sigma1: ArrayLike, sigma2: ArrayLike) -> Sweep:
        """As at(), with the standard errors and the error bounds."""
        self._known_measure(None)
        if 0 < self.kept < len(self.realizations):
            warn(f"the mean is over the first {self.kept} of {len(self.realizations)} realizations, "
                 "whose atoms were kept")
        try:
            along, across = np.broadcast_arrays(np.asarray(sigma1, complex), np.asarray(sigma2, complex))
        except (TypeError, ValueError) as error:
            raise InputError(f"sigma1 and sigma2 must be numbers or like arrays: {error}") from None
        *blocks, bounds = self._sweep(np.stack([along, across], axis=-1).tobytes())
        sigma, stderr, estimate, estimate_stderr = (
            tensors(block, self.dim).reshape(along.shape + self.sigma.shape) for block in blocks)
        bound = np.frombuffer(bounds).reshape(along.shape)
        relative = bound / abs(sigma).max(axis=(-2, -1))
        if (relative > self.parameters["tolerance"]).any():
            warn(f"the error bound is up to {relative.max():.1e} of sigma*, which is above the tolerance; "
                 "solve with more `steps`", ConvergenceWarning)
        return Sweep(sigma, stderr, estimate, estimate_stderr, bound)

    def row(self, realization: int | None) -> int:
        """The place of a realization in `realizations`."""
        if realization is None:
            return 0
        if realization not in self.realizations.index:
            raise InputError(f"{self.name} has no realization {realization}")
        return int(np.searchsorted(self.realizations.index, realization))

    def _sigma_text(self) -> str:
        blocked = "\n  pores leave no path along some direction" if np.isnan(self.rho).any() else ""
        return tensor_line("sigma", self.sigma) + blocked

    def _known_measure(self, name: str | None) -> str:
        if not self.measures:
            raise InputError(f"{self.name} has no spectral measure, as the method cg gives none")
        if name is not None and name not in self.measures:
            raise InputError(f"{self.name} holds {', '.join(self.measures)} but not {name}")
        return name or self.measures[0]

    def _known_fields(self, realization: int | None) -> int:
        if not self.with_fields:
            raise InputError(f"{self.name} has no fields; ask for them with the keyword fields")
        if realization is not None and realization not in self.with_fields:
            raise InputError(f"{self.name} has no fields of realization {realization}")
        return self.with_fields[0] if realization is None else realization

    @abstractmethod
    def _measure(self, name: str, row: int) -> Measure: ...

    @abstractmethod
    def _spectrum(self, name: str) -> Spectrum: ...

    @abstractmethod
    def _masses(self, name: str) -> Array: ...

    @abstractmethod
    def _fields(self, realization: int) -> Fields: ...

    @abstractmethod
    def _sites(self, realization: int) -> Sites: ...

    @abstractmethod
    def _sweep(self, materials: bytes) -> tuple[Any, ...]: ...
