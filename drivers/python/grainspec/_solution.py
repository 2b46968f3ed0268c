"""One medium, solved in memory."""
from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._answer import Answer
from ._errors import ConvergenceWarning, InputError, warn
from ._keywords import Keywords
from ._library import core, library, tensors
from ._medium import Arrays, Medium
from ._parts import DIRECTIONS, MEASURES, Array, Fields, Measure, Realizations, Sites, Spectrum
from ._progress import Progress
from ._text import counted, size_text

SOLVE = Keywords("material", "phases", "solver", without=["fractions"],
                 only=["dim", "spacing", "max_fill", "crystal_axis", "misorientation"])


class Solution(Answer):
    """What solve() gives. It reads as a result of one realization."""

    steps: int

    def __init__(self, solved: dict[str, Any], arrays: Arrays) -> None:
        dim = arrays.dim
        self.name = "the solution"
        self.parameters = {name.replace("-", "_"): tuple(value) if isinstance(value, list) else value
                           for name, value in solved["parameters"].items()}
        self.sigma, self.rho = tensors(solved["tensors"], dim)
        self.steps, self.bound_is_estimate = solved["steps"], solved["bound_is_estimate"]
        row = {"index": 0, "sigma": self.sigma, "rho": self.rho}
        row |= {name: solved[name] for name in ("error_bound", "steps", "exact", "converged")}
        self.realizations = Realizations(**{name: np.array([value]) for name, value in row.items()})
        self._atoms = {name: np.frombuffer(atoms).reshape(-1, 4) for name, atoms, _, _ in solved["measures"]}
        self._means = {name: (tensors(histogram, dim, float), tensors(moments, dim, float))
                       for name, _, histogram, moments in solved["measures"]}
        self.measures = tuple(name for name in MEASURES if name in self._atoms)
        self.kept = 1 if self.measures else 0
        self.with_fields = (0,) if "fields" in solved else ()
        if self.with_fields:
            direction, residual, *blocks = solved["fields"]
            E, J, phi, psi = (np.frombuffer(block, complex) for block in blocks)
            shape = arrays.shape
            self._field_values = Fields(DIRECTIONS[direction], E.reshape(*shape, dim), J.reshape(*shape, dim),
                                        phi.reshape(shape),
                                        psi.reshape(shape + (3,) * (dim - 2)) if psi.size else None, residual)
            self._arrays = arrays

    def __repr__(self) -> str:
        error = f"error {'estimate' if self.bound_is_estimate else 'bound'} {self.error_bound:.1e}"
        steps = f", {counted(self.steps, 'step')}, {error}" if self.steps else ""
        return (f"<Solution on {size_text(self.parameters['size'])} sites by {self.parameters['method']}"
                + steps + ("" if self.converged else ", NOT CONVERGED") + f"\n{self._sigma_text()}>")

    def _measure(self, name: str, row: int) -> Measure:
        atoms = self._atoms[name]
        return Measure(name, atoms[:, 0].copy(), atoms[:, 1:1 + self.dim].copy())

    def _spectrum(self, name: str) -> Spectrum:
        histogram, moments = self._means[name]
        edges = np.linspace(0, 1, len(histogram) + 1) if len(histogram) else np.empty(0)
        return Spectrum(name, edges, histogram, np.full_like(histogram, np.nan), moments,
                        np.full_like(moments, np.nan))

    def _masses(self, name: str) -> Array:
        return np.diag(self._means[name][1][0])[np.newaxis]

    def _fields(self, realization: int) -> Fields:
        return self._field_values

    def _sites(self, realization: int) -> Sites:
        fields, arrays = self._field_values, self._arrays
        return Sites({**arrays.values, "J_real": fields.J.real, "J_imag": fields.J.imag}, arrays.shape,
                     self.parameters["spacing"], arrays.phase_names, fields.direction)

    def _sweep(self, materials: bytes) -> tuple[Any, ...]:
        name = self.measures[0]
        with library():
            return core.sweep_measure(MEASURES.index(name), self.dim, self._atoms[name].tobytes(),
                                      None if self.realizations.exact[0] else self.steps, materials)


@SOLVE.described
def solve(axis: ArrayLike | Medium | None = None, *, orientation: ArrayLike | None = None,
          phase: ArrayLike | None = None, grain: ArrayLike | None = None, fields: str | None = None,
          quiet: bool = False, **options: Any) -> Solution:
    """sigma* of one medium that is given site by site, on this process alone.

    The sites are (ny, nx) in 2D and (nz, ny, nx) in 3D. Arrays may be of any real type and memory order.

    axis: the crystal axes, (ny, nx, 2), (ny, nx, 3) or (nz, ny, nx, 3); or a Medium from read_medium().
    orientation: quaternions (w, x, y, z), from the crystal's frame to the sample's.
    phase: a whole number a site, as in a segmented image; -1 is a void. Each phase needs a conductivity:
        a number, (along, across), (x, y, z) or a symmetric 3 x 3 matrix.
    grain: a whole number a site, for interface_resistance.
    fields: "x", "y" or "z", for the fields of a unit mean field along it.
    quiet: hides the progress bar.

    >>> grainspec.solve(axis, sigma1=20 + 5j, sigma2=1, scheme="rotated", fields="x").fields().E
    >>> grainspec.solve(phase=image, conductivity={0: 1, 255: 9}).sigma
    """
    if isinstance(axis, str) or hasattr(axis, "__fspath__"):
        raise InputError("axis takes an array or a Medium; read_medium() reads a file")
    given: dict[str, Any] = {"orientation": orientation, "phase": phase, "grain": grain}
    if isinstance(axis, Medium):
        medium = axis
        options["spacing"] = medium.spacing if options.get("spacing") is None else options["spacing"]
    else:
        medium, given["axis"] = Medium(), axis
    words = SOLVE.words(options)
    arrays = Arrays(dataclasses.replace(medium, **{name: values for name, values in given.items()
                                                   if values is not None}), options.get("dim"))
    shape = () if phase is None else np.shape(phase)
    if len(shape) == 3 and shape[2] in (3, 4) and min(shape[:2]) > 16:
        warn(f"phase is taken for a volume {shape[2]} sites wide; of a colour image, give one channel")
    if (medium.is_mixed or phase is not None) and not any(name == "conductivity" for name, _ in words):
        raise InputError("conductivity must give each phase a value, as in {0: 1, 'other': 9}"
                         + ("; or let read_medium() choose one with phase" if medium.is_mixed else ""))
    directions = tuple(DIRECTIONS[:arrays.dim])
    if fields is not None and str(fields).lower() not in directions:
        raise InputError(f"fields cannot be {fields!r}; it takes the mean field's direction: "
                         + ", ".join(directions))
    direction = None if fields is None else directions.index(fields.lower())
    with library(), Progress(quiet) as progress:
        solved = core.solve(words, arrays, direction, progress)
    solution = Solution(solved, arrays)
    if not solution.converged:
        warn(f"the tolerance was missed after {counted(solution.steps, 'step')}, with an error bound of "
             f"{solution.error_bound:.1e}; raise `max-steps`", ConvergenceWarning)
    return solution
