"""Which panels a file can give, and where they go on the page."""
from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import InputError
from .bounds import draw_bounds
from .maps import draw_current, draw_grains, draw_phases
from .poles import draw_poles
from .sources import AnswerView, Choices, Source, SweepTable
from .spectra import draw_spectrum, draw_weights
from .study import StudyView, study_drawings
from .style import GRAPH_FRAME, PANEL_INCHES, literal
from .sweep import draw_part

Drawing = Callable[[Axes], None]

# What a result file must have been run with to give these panels.
NEEDS = {"weights": "keep-atoms", "spectrum": "bins", "current": "fields", "phases": "fields",
         "grains": "fields", "poles": "fields"}


@dataclass(frozen=True)
class Panel:
    name: str
    draw: Drawing
    caption: str  # The file's name, where several give the same panels.


def of_run(choices: Choices, *options: str) -> str:
    if choices.driver is None:
        return " and ".join(option.replace("-", "_") for option in options)
    return " and ".join("--" + option for option in options) + " of `grainspec run`"


def drawings(source: Source, choices: Choices) -> dict[str, Drawing]:
    """All that the file holds, by name."""
    if isinstance(source, StudyView):
        return study_drawings(source)
    found: dict[str, Drawing] = {}
    if isinstance(source, SweepTable):
        found["real"] = partial(draw_part, table=source, choices=choices, part="re")
        if any(source.numbers[name].any() for name in source.numbers.keys() & {"sigma_xx_im", "sigma_yy_im"}):
            found["imaginary"] = partial(draw_part, table=source, choices=choices, part="im")
        return found
    sites = source.sites if isinstance(source, AnswerView) else source
    if isinstance(source, AnswerView):
        if source.row < source.answer.kept:
            found["weights"] = partial(draw_weights, result=source)
        if source.measures and len(source.answer.spectrum().histogram) > 0:
            found["spectrum"] = partial(draw_spectrum, result=source)
        if source.measures or source.count > 1 or sites is None:  # One value alone is not much of a picture.
            found["bounds"] = partial(draw_bounds, result=source)
    if sites is None:
        return found
    if sites.shown_phases and (len(sites.shown_phases) > 1 or not sites.has_axes):
        found["phases"] = partial(draw_phases, sites=sites)
    if sites.direction is not None:
        found["current"] = partial(draw_current, sites=sites)
    if sites.has_axes:
        found["grains"] = partial(draw_grains, sites=sites)
        found["poles"] = partial(draw_poles, sites=sites)
    return found


def choose_panels(sources: list[Source], requests: list[str], choices: Choices) -> list[Panel]:
    """A request is NAME:N, for the N-th file, or NAME, for each file. With none, every file gives all."""
    held = [drawings(source, choices) for source in sources]
    numbered = any(":" in request for request in requests)
    captions = [Path(source.name).name if len(sources) > 1 and not numbered else "" for source in sources]
    if not requests:
        for source, found in zip(sources, held):
            if choices.realization is not None and isinstance(source, AnswerView) \
                    and not found.keys() & {"weights", "current"}:
                raise InputError(f"{source.name} holds no atoms or fields of realization "
                                 f"{choices.realization}; see " + of_run(choices, "keep-atoms", "fields"))
        return [Panel(name, draw, captions[n]) for n, found in enumerate(held)
                for name, draw in found.items()]
    if not numbered:
        requests = [f"{name}:{n + 1}" for n in range(len(sources)) for name in requests]
    panels = []
    for request in requests:
        name, _, number = request.partition(":")
        n = int(number or 1) - 1
        if name not in held[n]:
            source = sources[n]
            needs = isinstance(source, AnswerView) and name in NEEDS and (
                source.sites is None if NEEDS[name] == "fields" else bool(source.measures))
            raise InputError(f"{source.name} gives the panels {', '.join(held[n])} but not {name}"
                             + ("; see " + of_run(choices, NEEDS[name]) if needs else ""))
        panels.append(Panel(name, held[n][name], captions[n]))
    return panels


def compose(panels: list[Panel], columns: int | None) -> Figure:
    """Panels are lettered; where every row repeats the first, the columns are."""
    names = [panel.name for panel in panels]
    period = next(n for n in range(1, len(names) + 1) if names == names[:n] * (len(names) // n))
    if columns is None:
        columns = period if 1 < period < len(names) and period <= 4 else 2 if len(names) == 4 else 3
    columns = min(columns, len(names))
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(columns * PANEL_INCHES[0], rows * PANEL_INCHES[1]))
    cells = figure.subfigures(rows, columns, squeeze=False, frameon=False).ravel()
    for place, (panel, cell) in enumerate(zip(panels, cells)):
        panel.draw(cell.add_axes(GRAPH_FRAME))
        if len(names) > 1 and place < (columns if columns == period else 26):
            cell.text(0.02, 0.97, f"({chr(ord('a') + place)})", va="top", fontweight="bold", fontsize=10)
        cell.text(0.02, 0.01, literal(panel.caption), color="0.4", fontsize=7)
    return figure
