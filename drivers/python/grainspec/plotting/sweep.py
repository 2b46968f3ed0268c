"""Panels of the table that `grainspec sweep` writes."""
from __future__ import annotations

import re

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .._parts import DIRECTIONS, Array
from .sources import Choices, SweepTable
from .style import DASHES, SERIES, literal, subscript


def abscissa(table: SweepTable, against: str | None) -> tuple[str, Array]:
    """The chosen column; else the first that varies, the user's own before the material's; else the row."""
    given = [name for name in table.numbers if not name.startswith(("sigma_", "error_bound", "estimate_"))]
    if against is not None:
        unitless = {re.split(r"[(\[]", name)[0].strip(): name for name in reversed(given)}
        key = against.lower() if against.lower() in table.numbers else unitless.get(against.lower())
        if key is None:
            raise InputError(f"{table.name} has no column of numbers called '{against}'; it has "
                             + ", ".join(table.names[name] for name in given))
        return table.names[key], table.numbers[key]
    for name in sorted(given, key=lambda name: name.startswith("sigma")):
        if np.ptp(table.numbers[name]) > 0:
            return table.names[name], table.numbers[name]
    return "row", np.arange(1.0, table.rows + 1)


def scale_for(values: Array) -> str:
    """Logarithmic for positive values that span two decades."""
    return "log" if values.min() > 0 and values.max() >= 100 * values.min() else "linear"


def draw_part(panel: Axes, table: SweepTable, choices: Choices, part: str) -> None:
    """The diagonal entries' real or imaginary part, as `part` is re or im."""
    name, x = abscissa(table, choices.against)
    order = np.argsort(x, kind="stable")
    symbol = literal(choices.symbol or "σ") + "$^*"
    curves = {k: table.numbers[column] for k, direction in enumerate(DIRECTIONS)
              if (column := f"sigma_{2 * direction}_{part}") in table.numbers}
    everything = np.concatenate(list(curves.values()))
    sign = -1 if scale_for(-everything) == "log" else 1
    bound = table.numbers.get("error_bound", np.zeros(table.rows))
    for k, curve in curves.items():
        stderr = table.numbers.get(f"sigma_{2 * DIRECTIONS[k]}_stderr_{part}", np.zeros(table.rows))
        y, error = sign * curve[order], (2 * np.nan_to_num(stderr) + bound)[order]
        panel.plot(x[order], y, DASHES[k], color=SERIES[k], label=f"{symbol}{subscript(k)}$",
                   marker="os^"[k] if table.rows <= 20 else "", markersize=3)
        panel.fill_between(x[order], y - error, y + error, color=SERIES[k], alpha=0.25, linewidth=0)
    panel.set(xscale=scale_for(x), yscale=scale_for(sign * everything))
    if panel.get_yscale() == "log" or bound.max() > np.abs(everything).max():
        panel.relim()  # Such a band would swamp the curves.
        panel.autoscale_view()
    if name == "row" and panel.get_xscale() == "linear":
        panel.locator_params("x", integer=True)
    panel.set(xlabel=literal(name), ylabel=f"{'−' if sign < 0 else ''}{part.capitalize()} {symbol}$",
              title="bands: 2 standard errors + bound")
    panel.legend()
