"""The reader of a study's file."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ._errors import InputError
from ._parts import Array
from ._stored import StoredFile, keywords_of, plain
from ._text import counted, size_text, tensor_line

STUDY_FORMAT, FORMAT_VERSION = "grainspec study", 1
ERROR_PARTS = ("sampling", "box", "lattice", "solver")


@dataclass(frozen=True, eq=False)
class Level:
    """One ensemble of a study."""

    refinement: int  #: Each step halves the spacing.
    box: int  #: Each step doubles the box's sides.
    grains: int
    size: tuple[int, ...]
    spacing: tuple[float, ...]
    realizations: int
    mean: Array
    standard_error: Array
    seconds: float

    def __repr__(self) -> str:
        return (f"<Level: {counted(self.realizations, 'realization')} of {counted(self.grains, 'grain')} on "
                f"{size_text(self.size)} sites>")


class Study:
    """sigma* of the unbounded medium in the continuum, as converge() and open() give it."""

    sigma: Array
    error: Array  #: Half-widths of 95 % intervals, of the real and the imaginary parts.
    errors: dict[str, Array]  #: Its parts: sampling, box, lattice and solver.
    target_met: bool
    levels: list[Level]
    lattices: list[tuple[Array, Array]]  #: By refinement: sigma* of an unbounded box, and its standard error.
    notes: list[str]  #: What was assumed or widened, and why the target was not met.
    parameters: dict[str, Any]

    def __init__(self, stored: StoredFile) -> None:
        self.name = stored.name
        with stored.open() as file:
            if plain(file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(f"{self.name} was written by a later version of grainspec")
            self.parameters = keywords_of(file["parameters"].attrs)
            self.target_met = bool(file.attrs["target_met"])
            self.notes = [note for note in plain(file.attrs["notes"]).split("\n") if note]
            self.sigma, self.error = file["limit/sigma"][:], file["limit/error"][:]
            self.errors = {part: file["limit/errors"][part][:] for part in ERROR_PARTS}
            self.levels = []
            for name, group in file["levels"].items():
                refinement, box = map(int, name.split("-"))
                stated = {key: plain(group.attrs[key])
                          for key in ("grains", "size", "spacing", "realizations", "seconds")}
                self.levels.append(Level(refinement, box, mean=group["mean"][:],
                                         standard_error=group["standard_error"][:], **stated))
            self.levels.sort(key=lambda level: (level.refinement, level.box))
            groups = [file[f"lattices/{k}"] for k in range(len(file["lattices"]))]
            self.lattices = [(group["sigma"][:], group["sigma_stderr"][:]) for group in groups]

    def __repr__(self) -> str:
        verdict = f"target {self.parameters['target']:g} {'met' if self.target_met else 'NOT MET'}"
        return "\n".join([f"<Study {self.name}: {counted(len(self.levels), 'level')}, {verdict}",
                          tensor_line("sigma", self.sigma), tensor_line("error", self.error, 2)]) + ">"
