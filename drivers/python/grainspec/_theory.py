"""Bounds on a diagonal entry of sigma*, and on the mass that a measured entry allows."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ._errors import InputError
from ._keywords import Keywords
from ._library import core, library
from ._parts import Array

MATERIAL = Keywords("material")


@dataclass(frozen=True, eq=False)
class Region:
    """Where a diagonal entry of sigma* can lie in the complex plane."""

    real: tuple[float, float]  #: The least and the largest real part.
    imaginary: tuple[float, float]
    boundary: Array  #: Complex points around it. The last repeats the first.

    def __repr__(self) -> str:
        imaginary = ", imaginary {:.6g} to {:.6g}".format(*self.imaginary) if any(self.imaginary) else ""
        return f"<Region: real {self.real[0]:.6g} to {self.real[1]:.6g}{imaginary}>"


def numbers_of(keyword: str, value: object, kind: type, most: int = 1) -> list[complex]:
    try:
        found: Array = np.ravel(np.asarray(value).astype(kind, casting="same_kind"))
    except (TypeError, ValueError):
        found = np.empty(0)
    if not 1 <= len(found) <= most or not np.isfinite(found).all():
        raise InputError(f"{keyword} cannot be {value!r}; it takes a finite number")
    return found.tolist()


def bounds(sigma1: complex | None = None, sigma2: complex | None = None, *, mass: float | tuple[float, ...],
           moment: float | None = None) -> Region:
    """The region that holds sigma*_kk of every medium with these moments of mu_kk.

    mass is the mean of n_k^2 (or sigma1's fraction, for two phases), or a range (low, high) of it; 1/d for an
    isotropic polycrystal. moment is the first moment; (d - 1)/d^3 for an isotropic polycrystal.
    """
    words = MATERIAL.words({"sigma1": sigma1, "sigma2": sigma2})
    masses = [number.real for number in numbers_of("mass", mass, float, 2)]
    if moment is not None:
        moment = numbers_of("moment", moment, float)[0].real
        if len(masses) > 1:
            raise InputError("moment needs one mass, not a range")
    with library():
        real, imaginary, boundary = core.bounds(words, masses, moment)
    return Region(real, imaginary, np.frombuffer(boundary, complex))


def mass_bounds(sigma1: complex | None = None, sigma2: complex | None = None, *,
                measured: complex) -> tuple[float, float]:
    """The least and the largest mass with which sigma*_kk can have the measured value."""
    words = MATERIAL.words({"sigma1": sigma1, "sigma2": sigma2})
    with library():
        masses = core.mass_bounds(words, numbers_of("measured", measured, complex)[0])
    if masses is None:
        raise InputError(f"measured {measured}: no medium of this material has that value")
    return masses
