"""The reader of result files. Only at() and sweep() need the compiled library."""
from __future__ import annotations

import dataclasses
import os
from typing import Any

import numpy as np

from ._answer import Answer
from ._errors import InputError
from ._library import core, library
from ._parts import MEASURES, Array, Fields, Measure, Realizations, Sites, Spectrum
from ._stored import StoredFile, keywords_of, plain, stored_sites
from ._text import counted, size_text

FORMAT_VERSION = 2  # The latest that this reads.


class Result(Answer):
    """An ensemble, as run() and open() give it. Atoms and fields are read when they are asked for."""

    sigma_stderr: Array  #: Of the real and the imaginary part; NaN for one realization.
    rho_stderr: Array
    estimate: Array  #: The expectation that `sigma` estimates, with less noise where that is possible.
    estimate_stderr: Array
    facts: dict[str, Any]  #: What was read, assumed and filled in to make the medium.

    def __init__(self, stored: StoredFile) -> None:
        self._stored = stored
        self.name = stored.name
        with stored.open() as file:
            if plain(file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(f"{self.name} was written by a later version of grainspec")
            self.parameters = keywords_of(file["parameters"].attrs)
            self.facts = keywords_of(file["medium"].attrs) if "medium" in file else {}
            means = file["effective"]
            self.sigma, self.sigma_stderr = means["sigma"][:], means["sigma_stderr"][:]
            self.rho, self.rho_stderr = means["rho"][:], means["rho_stderr"][:]
            improved = file.get("estimate", means)
            self.estimate, self.estimate_stderr = improved["sigma"][:], improved["sigma_stderr"][:]
            rows = {field.name: file["realizations"][field.name][:]
                    for field in dataclasses.fields(Realizations)}
            rows |= {name: rows[name] != 0 for name in ("exact", "converged")}
            self.realizations = Realizations(**rows)
            self.bound_is_estimate = bool(np.any(file.get("realizations/bound_is_estimate", [])[:]))
            self.measures = tuple(name for name in MEASURES if f"measures/{name}" in file)
            offsets = file.get(f"measures/{self.measures[0]}/atoms/offsets") if self.measures else None
            self.kept = 0 if offsets is None else len(offsets) - 1
            self.with_fields = tuple(sorted(int(index) for index in file.get("fields", [])))

    def __repr__(self) -> str:
        missed = np.sum(~self.realizations.converged)
        lines = [f"<Result {self.name}: {counted(len(self.realizations), 'realization')} of "
                 f"{size_text(self.parameters['size'])} sites by {self.parameters['method']}"
                 + (f", {missed} NOT CONVERGED" if missed else ""), self._sigma_text()]
        if len(self.realizations) > 1:
            lines.append(f"  standard error up to {abs(self.sigma_stderr).max():.2g}")
        return "\n".join(lines) + ">"

    def _measure(self, name: str, row: int) -> Measure:
        with self._stored.open() as file:
            atoms = file["measures"][name]["atoms"]
            rows = slice(*atoms["offsets"][row:row + 2])
            return Measure(name, atoms["lambda"][rows], atoms["amplitudes"][rows])

    def _spectrum(self, name: str) -> Spectrum:
        with self._stored.open() as file:
            group = file["measures"][name]
            no_bins = np.empty((0, self.dim, self.dim))
            return Spectrum(name, group.get("edges", np.empty(0))[:], group.get("histogram", no_bins)[:],
                            group.get("histogram_stderr", no_bins)[:], group["moments"][:],
                            group["moments_stderr"][:])

    def _masses(self, name: str) -> Array:
        masses = np.zeros((self.kept, self.dim))
        if self.kept == 0:
            return masses
        with self._stored.open() as file:
            offsets = file["measures"][name]["atoms/offsets"][:].astype(np.int64)
            amplitudes = file["measures"][name]["atoms/amplitudes"]
            batch = max(1, 2**20 * self.kept // max(1, len(amplitudes)))
            for first in range(0, self.kept, batch):
                ends = offsets[first:first + batch + 1]
                sums = np.vstack([np.zeros(self.dim), np.cumsum(amplitudes[ends[0]:ends[-1]] ** 2, axis=0)])
                masses[first:first + batch] = np.diff(sums[ends - ends[0]], axis=0)
        return masses

    def _fields(self, realization: int) -> Fields:
        with self._stored.open() as file:
            group = file[f"fields/{realization}"]

            def joined(name: str) -> Array:
                return group[name + "_real"][:] + 1j * group[name + "_imag"][:]

            return Fields(plain(group.attrs["direction"]), joined("E"), joined("J"), joined("phi"),
                          joined("psi") if "psi_real" in group else None, plain(group.attrs["residual"]))

    def _sites(self, realization: int) -> Sites:
        with self._stored.open() as file:
            sites = stored_sites(self._stored, file[f"fields/{realization}"], self.parameters["spacing"])
        names = zip(self.conductivities, self.facts.get("phase_names", "").split("\n"))
        return dataclasses.replace(sites, phase_names={number: name for number, name in names if name})

    def _sweep(self, materials: bytes) -> tuple[Any, ...]:
        self._stored.require_unchanged()
        with library():
            return core.sweep_result(os.fsencode(self._stored.path), self._stored.image, materials)
