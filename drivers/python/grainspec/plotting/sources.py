"""The files that can be drawn, and what the user chose to see of them."""
from __future__ import annotations

import csv
from dataclasses import dataclass
from typing import Union

import numpy as np

from .._answer import Answer
from .._errors import InputError
from .._parts import DIRECTIONS, Array
from .._result import Result
from .._stored import StoredFile, plain, stored_sites
from .._study import STUDY_FORMAT, Study
from .sites import SiteView
from .study import StudyView


@dataclass(frozen=True)
class Choices:
    """The options that all panels share. None stands for the first that a file holds."""

    driver: str | None  # The program, which gives the bounds; None for the compiled module.
    entry: int
    measure: str | None
    realization: int | None
    against: str | None
    symbol: str | None


class AnswerView:
    """A result, as the choices narrow it."""

    def __init__(self, answer: Answer, choices: Choices) -> None:
        self.name = answer.name
        self.answer = answer
        self.choices = choices
        if choices.entry >= answer.dim:
            raise InputError(f"{self.name} is two-dimensional and has no entry zz")
        self.measures = answer.measures
        if choices.measure is not None:
            self.measures = (answer.spectrum(choices.measure).name,)
        self.row = answer.row(choices.realization)
        self.count = len(answer.realizations)
        has_fields = answer.with_fields and choices.realization in (None, *answer.with_fields)
        self.sites = None
        if has_fields:
            index = answer.with_fields[0] if choices.realization is None else choices.realization
            self.sites = SiteView(self.name, answer.sites(index), answer.conductivities)
            k = DIRECTIONS.index(self.sites.direction or "x")
            self.sites.is_blocked = answer.realizations.sigma[answer.row(index), k, k] == 0


class SweepTable:
    """Reads the plain CSV copy that the driver makes of the user's table."""

    def __init__(self, name: str, path: str) -> None:
        self.name = name
        with open(path, newline="", encoding="utf-8-sig", errors="replace") as stream:
            header, *rows = list(csv.reader(line.replace("\0", "") for line in stream)) or [[]]
        self.rows = len(rows)
        self.names: dict[str, str] = {}
        self.numbers: dict[str, Array] = {}
        for title, cells in zip(header, zip(*rows)):
            try:
                self.numbers[title.lower()] = np.array([float(cell or "nan") for cell in cells])
                self.names[title.lower()] = title
            except ValueError:
                continue  # A column of text.


Source = Union[SiteView, AnswerView, StudyView, SweepTable]


def open_source(name: str, path: str, choices: Choices) -> Source:
    """`path` is the file called `name`, or the copy of a table."""
    if path != name:
        return SweepTable(name, path)
    stored = StoredFile(path)
    with stored.open() as file:
        if plain(file.attrs.get("format")) == "grainspec" and "parameters" in file:
            return AnswerView(Result(stored), choices)
        if plain(file.attrs.get("format")) == STUDY_FORMAT:
            return StudyView(Study(stored), choices)
        if file.keys() & {"axis", "orientation", "phase"}:
            return SiteView(name, stored_sites(stored, file))
    raise InputError(f"{name} is neither a result nor a medium file; `grainspec medium` converts a map")
