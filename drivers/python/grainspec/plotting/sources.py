"""The files that can be drawn, and what the user chose to see of them."""
from __future__ import annotations

import csv
import math
from dataclasses import dataclass
from typing import Any, Union

import h5py
import numpy as np

Array = np.ndarray
DIRECTIONS = "xyz"
MEASURES = ("mu", "alpha", "kappa", "eta")


class InputError(Exception):
    """The user can mend the cause."""


@dataclass(frozen=True)
class Choices:
    """The options that all panels share. None stands for the first that a file holds."""

    driver: str
    entry: int
    measure: str | None
    realization: int | None
    against: str | None
    symbol: str | None


@dataclass(frozen=True)
class Sites:
    """The values on one lattice: a medium file, or one realization's fields. They are read in parts."""

    group: h5py.Group
    spacing: tuple[float, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """Slowest direction first, as stored."""
        return tuple(self.group["axis"].shape[:-1])

    @property
    def lengths(self) -> list[float]:
        """x first."""
        return [count * step for count, step in zip(reversed(self.shape), self.spacing)]

    def read(self, name: str, part: tuple[int | slice, ...]) -> Array:
        return np.asarray(self.group[name][part], dtype=float)

    def axes(self, part: tuple[int | slice, ...]) -> Array:
        """Unit vectors; NaN for a zero axis."""
        axes = self.read("axis", part)
        with np.errstate(invalid="ignore"):
            return axes / np.linalg.norm(axes, axis=-1, keepdims=True)


def thinned(count: int, most: int) -> slice:
    """At most `most` of `count` sites, evenly spaced."""
    return slice(None, None, math.ceil(count / most))


def text_of(attribute: Any) -> str:
    return attribute.decode(errors="replace") if isinstance(attribute, bytes) else str(attribute)


def spacing_of(attributes: h5py.AttributeManager) -> tuple[float, ...]:
    given = [float(step) for step in np.ravel(attributes.get("spacing", []))]
    return tuple(given + [1.0] * (3 - len(given)))


class MediumFile:
    def __init__(self, name: str, file: h5py.File) -> None:
        self.name = name
        axis = file["axis"]
        shape = getattr(axis, "shape", ())
        if (len(shape), *shape[-1:]) not in {(3, 2), (3, 3), (4, 3)} or 0 in shape:
            raise InputError(f"{name}: /axis is not shaped (ny, nx, 2), (ny, nx, 3) or (nz, ny, nx, 3)")
        self.sites = Sites(file, spacing_of(axis.attrs if "spacing" in axis.attrs else file.attrs))


class ResultFile:
    def __init__(self, name: str, file: h5py.File, choices: Choices) -> None:
        self.name = name
        self.file = file
        self.choices = choices
        if file.attrs["format_version"] > 1:
            raise InputError(f"{name} was written by a later version of grainspec")
        self.parameters = file["parameters"].attrs
        self.dim: int = file["effective/sigma"].shape[0]
        self.indices: Array = file["realizations/index"][:]
        self.measures = [measure for measure in MEASURES if f"measures/{measure}" in file]
        if choices.entry >= self.dim:
            raise InputError(f"{name} is two-dimensional and has no entry zz")
        if choices.measure is not None:
            if choices.measure not in self.measures:
                raise InputError(f"{name} holds {', '.join(self.measures)} but not {choices.measure}")
            self.measures = [choices.measure]
        if choices.realization is not None and choices.realization not in self.indices:
            raise InputError(f"{name} has no realization {choices.realization}")
        self.measure = file["measures"][self.measures[0]]

    @property
    def kept(self) -> int:
        """The first so many realizations have their atoms stored."""
        return len(self.measure["atoms/offsets"]) - 1 if "atoms/offsets" in self.measure else 0

    @property
    def row(self) -> int:
        """The place of the chosen realization in /realizations."""
        chosen = self.choices.realization
        return 0 if chosen is None else int(np.searchsorted(self.indices, chosen))

    def atoms(self, row: int) -> tuple[Array, Array]:
        """The positions, and the chosen entry of the weights."""
        atoms = self.measure["atoms"]
        first, end = atoms["offsets"][row:row + 2]
        return atoms["lambda"][first:end], atoms["amplitudes"][first:end][:, self.choices.entry] ** 2

    def masses(self) -> Array:
        """The chosen entry of each kept realization's mass."""
        offsets = self.measure["atoms/offsets"][:].astype(np.int64)
        amplitudes = self.measure["atoms/amplitudes"]
        batch = max(1, 2**20 * self.kept // max(1, len(amplitudes)))
        masses = []
        for first in range(0, self.kept, batch):
            ends = offsets[first:first + batch + 1]
            weights = amplitudes[ends[0]:ends[-1]][:, self.choices.entry] ** 2
            masses.append(np.diff(np.append(0, np.cumsum(weights))[ends - ends[0]]))
        return np.concatenate(masses)

    @property
    def field_group(self) -> h5py.Group | None:
        stored = [int(index) for index in self.file.get("fields", [])]
        chosen = min(stored, default=None) if self.choices.realization is None else self.choices.realization
        return self.file[f"fields/{chosen}"] if chosen in stored else None

    @property
    def fields(self) -> Sites | None:
        group = self.field_group
        return None if group is None else Sites(group, spacing_of(self.parameters))


class SweepTable:
    """Reads the plain CSV copy that the driver makes of the user's table."""

    def __init__(self, name: str, path: str) -> None:
        self.name = name
        with open(path, newline="", encoding="utf-8") as stream:
            header, *rows = csv.reader(stream)
        self.rows = len(rows)
        self.names: dict[str, str] = {}
        self.numbers: dict[str, Array] = {}
        for title, cells in zip(header, zip(*rows)):
            try:
                self.numbers[title.lower()] = np.array([float(cell or "nan") for cell in cells])
                self.names[title.lower()] = title
            except ValueError:
                continue  # A column of text.


Source = Union[MediumFile, ResultFile, SweepTable]


def open_source(name: str, path: str, choices: Choices) -> Source:
    """`path` is the file called `name`, or the copy of a table."""
    if path != name:
        return SweepTable(name, path)
    file = h5py.File(path, "r")
    if text_of(file.attrs.get("format")) == "grainspec" and "parameters" in file:
        return ResultFile(name, file, choices)
    if "axis" in file:
        return MediumFile(name, file)
    raise InputError(f"{name} is neither a result nor a medium file; `grainspec medium` converts a map")
