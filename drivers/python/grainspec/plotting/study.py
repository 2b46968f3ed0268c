"""Panels of a study of `grainspec converge`."""
from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Callable, Iterable

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .._parts import Array
from .._study import ERROR_PARTS, Study
from .style import BLUE, GREEN, ORANGE, PURPLE, literal, subscript

if TYPE_CHECKING:
    from .sources import Choices


class StudyView:
    """What a study holds of the chosen entry."""

    def __init__(self, study: Study, choices: Choices) -> None:
        self.name = study.name
        self.choices = choices
        if choices.entry >= len(study.sigma):
            raise InputError(f"{self.name} is two-dimensional and has no entry zz")
        if not np.isfinite(study.error).all():
            raise InputError(f"{self.name} has too few levels to draw; resume the study")

        def entries(tensors: Iterable[Array]) -> Array:
            return np.array([tensor[choices.entry, choices.entry] for tensor in tensors])

        self.is_map = "input" in study.parameters
        self.target = study.parameters["target"]
        self.target_met = study.target_met
        self.scale = np.abs(study.sigma).max() or 1
        self.limit, self.error = entries([study.sigma, study.error])
        self.errors = entries(study.errors.values())
        boxes = [level for level in study.levels if level.refinement == 0]
        self.grains = np.array([level.grains for level in boxes])
        self.in_box = entries(level.mean for level in boxes)
        self.in_box_stderr = entries(level.standard_error for level in boxes)
        spacings = np.array([level.spacing for level in study.levels if level.box == 0][:len(study.lattices)])
        self.spacings = spacings[:, np.argmin(spacings[-1] / spacings[0])]
        self.on_lattice, self.on_lattice_stderr = map(entries, zip(*study.lattices))


def part_of(value: Any, part: str) -> Array:
    return np.real(value) if part == "Re" else np.imag(value)


def draw_limit(panel: Axes, study: StudyView, part: str) -> None:
    """The limit, its band, and what else the two graphs share."""
    limit, error = float(part_of(study.limit, part)), float(part_of(study.error, part))
    panel.axhline(limit, color=GREEN, linewidth=0.8)
    panel.axhspan(limit - error, limit + error, color=GREEN, alpha=0.2, linewidth=0, label="limit, 95 %")
    symbol = literal(study.choices.symbol or "σ") + f"$^*{subscript(study.choices.entry)}$"
    panel.set(ylabel=f"{part} {symbol}" if study.limit.imag else symbol, title="bars: 2 standard errors")
    low, high = panel.get_ylim()
    panel.set(xlim=(0, None), ylim=(low, high + 0.2 * (high - low)))  # With room for the legend.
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
    panel.errorbar(study.spacings, part_of(study.on_lattice, part),
                   2 * part_of(study.on_lattice_stderr, part), fmt="o-", color=ORANGE, markersize=3,
                   linewidth=0.8, label="the map" if study.is_map else "unbounded box")
    panel.set_xlabel("spacing")
    draw_limit(panel, study, part)


def draw_budget(panel: Axes, study: StudyView) -> None:
    """The parts of the entry's error, and their sum, beside the target."""
    sizes = np.abs([*study.errors, study.error]) / study.scale
    bars = panel.bar([*ERROR_PARTS, "in all"], sizes, color=[PURPLE, BLUE, ORANGE, "0.5", GREEN])
    labels = [f"{size:.1e}" if size else "0" for size in sizes]
    if study.is_map:
        labels[1] = "unknown"
    panel.bar_label(bars, labels, fontsize=7, padding=2, bbox={"color": "white", "pad": 0})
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
