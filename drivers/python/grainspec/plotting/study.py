"""Panels of a study of `grainspec converge`."""
from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Callable

import h5py
import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .._parts import Array
from .style import BLUE, GREEN, ORANGE, PURPLE, literal, subscript

if TYPE_CHECKING:
    from .sources import Choices

PARTS = ("sampling", "box", "lattice", "solver")


class StudyView:
    """What a study's file holds of the chosen entry."""

    def __init__(self, name: str, file: h5py.File, choices: Choices) -> None:
        self.name = name
        self.choices = choices
        if file.attrs["format_version"] > 1:
            raise InputError(f"{name} was written by a later version of grainspec")
        if choices.entry >= len(file["limit/sigma"]):
            raise InputError(f"{name} is two-dimensional and has no entry zz")
        if not np.isfinite(file["limit/error"][...]).all():
            raise InputError(f"{name} has too few levels to draw; resume the study")

        def entries(paths: list[str]) -> Array:
            return np.array([file[path][...][choices.entry, choices.entry] for path in paths])

        self.is_map = "input" in file["parameters"].attrs
        self.target = float(file["parameters"].attrs["target"])
        self.target_met = bool(file.attrs["target_met"])
        self.scale = np.abs(file["limit/sigma"][...]).max() or 1
        self.limit, self.error = entries(["limit/sigma", "limit/error"])
        self.errors = entries([f"limit/errors/{part}" for part in PARTS])
        boxes = [f"levels/0-{box}" for box in range(len(file["levels"])) if f"levels/0-{box}" in file]
        self.grains = np.array([file[box].attrs["grains"] for box in boxes])
        self.in_box = entries([f"{box}/mean" for box in boxes])
        self.in_box_stderr = entries([f"{box}/standard_error" for box in boxes])
        refinements = range(len(file["lattices"]))
        spacings = np.array([file[f"levels/{k}-0"].attrs["spacing"] for k in refinements])
        self.spacings = spacings[:, np.argmin(spacings[-1] / spacings[0])]
        self.on_lattice = entries([f"lattices/{k}/sigma" for k in refinements])
        self.on_lattice_stderr = entries([f"lattices/{k}/sigma_stderr" for k in refinements])


def part_of(value: Any, part: str) -> Array:
    return np.real(value) if part == "Re" else np.imag(value)


def draw_limit(panel: Axes, study: StudyView, part: str) -> None:
    """The limit, its band, and what else the two graphs share."""
    limit, error = float(part_of(study.limit, part)), float(part_of(study.error, part))
    panel.axhline(limit, color=GREEN, linewidth=0.8)
    panel.axhspan(limit - error, limit + error, color=GREEN, alpha=0.2, linewidth=0, label="limit, 95 %")
    symbol = literal(study.choices.symbol or "σ") + f"$^*{subscript(study.choices.entry)}$"
    panel.set(ylabel=f"{part} {symbol}" if study.limit.imag else symbol, title="bars: 2 standard errors")
    panel.set_xlim(left=0)
    panel.ticklabel_format(axis="y", useOffset=False)
    panel.legend()


def draw_boxes(panel: Axes, study: StudyView, part: str) -> None:
    """The coarsest lattice's means against 1/N. Their line ends at that lattice's own limit."""
    x, y, unbounded = 1 / study.grains, part_of(study.in_box, part), part_of(study.on_lattice[0], part)
    anchor = np.searchsorted(study.grains, max(study.grains[0], study.grains[-1] / 8), side="right") - 1
    slope = (y[anchor] - unbounded) / x[anchor]
    panel.errorbar(x, y, 2 * part_of(study.in_box_stderr, part), fmt="o", color=BLUE, markersize=3,
                   linewidth=0.8, label="coarsest lattice")
    panel.plot([0, x[0]], [unbounded, unbounded + slope * x[0]], ":", color=BLUE, label="the law 1/N")
    panel.set_xlabel("1 / grains in the box")
    draw_limit(panel, study, part)


def draw_lattices(panel: Axes, study: StudyView, part: str) -> None:
    """The values for an unbounded box, or the map's own, against the spacing."""
    panel.errorbar(study.spacings, part_of(study.on_lattice, part), 2 * part_of(study.on_lattice_stderr, part),
                   fmt="o-", color=ORANGE, markersize=3, linewidth=0.8,
                   label="the map" if study.is_map else "unbounded box")
    panel.set_xlabel("spacing")
    draw_limit(panel, study, part)


def draw_budget(panel: Axes, study: StudyView) -> None:
    """The parts of the entry's error, and their sum, beside the target."""
    sizes = np.abs([*study.errors, study.error]) / study.scale
    bars = panel.bar([*PARTS, "in all"], sizes, color=[PURPLE, BLUE, ORANGE, "0.5", GREEN])
    labels = [f"{size:.1e}" if size else "0" for size in sizes]
    if study.is_map:
        labels[1] = "unknown"
    panel.bar_label(bars, labels, fontsize=7)
    panel.axhline(study.target, color="black", linewidth=0.8, linestyle="--", label="target")
    panel.set(ylabel="half-width / largest entry", ylim=(0, 1.25 * max(study.target, *sizes)),
              title="error budget" + ("" if study.target_met else ": target not met"))
    panel.legend(loc="upper left")


def study_drawings(study: StudyView) -> dict[str, Callable[[Axes], None]]:
    """All that the study holds, by name."""
    graphs = {"lattices": draw_lattices} if study.is_map else {"boxes": draw_boxes, "lattices": draw_lattices}
    found: dict[str, Callable[[Axes], None]] = {
        name: partial(draw, study=study, part="Re") for name, draw in graphs.items()}
    found["budget"] = partial(draw_budget, study=study)
    if study.limit.imag:
        found.update({f"{name}-im": partial(draw, study=study, part="Im") for name, draw in graphs.items()})
    return found
