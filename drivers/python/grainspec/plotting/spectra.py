"""Panels of the spectral measure."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .._text import counted
from .sources import AnswerView
from .style import DASHES, RED, SERIES, draw_dots, subscript


def draw_weights(panel: Axes, result: AnswerView) -> None:
    measure = result.answer.measure(result.measures[0], result.choices.realization)
    positions, weights = measure.positions, measure.amplitudes[:, result.choices.entry] ** 2
    diagonalised = result.answer.parameters["method"] == "exact"
    # While a converged Lanczos node forms a copy of itself, the copy's weight is rounding noise.
    shown = weights > (0 if diagonalised else np.finfo(float).eps * weights.sum())
    hidden = "" if shown.all() else f" ({np.sum(~shown):,} more are noise)"
    draw_dots(panel, positions[shown], weights[shown])
    panel.set(xlim=(-0.02, 1.02), yscale="log")
    if shown.any():
        smallest, largest = weights[shown].min(), weights.max()
        panel.axhline(smallest, color=RED, linewidth=1)
        panel.annotate(f"smallest {smallest:.1e}{hidden}", (0.5, smallest), (0, -3),
                       textcoords="offset points", color=RED, fontsize=7.5, ha="center", va="top")
        margin = max((largest / smallest) ** 0.05, (100 * smallest / largest) ** (1 / 3))  # Two decades.
        panel.set_ylim(smallest / margin**2, largest * margin)
    else:
        panel.set_ylim(1e-3, 1)
        panel.text(0.5, 0.5, "every weight is zero", transform=panel.transAxes, ha="center")
    if diagonalised:
        noun = "eigenvalue"
    else:
        noun = "atom" if result.answer.realizations.exact[result.row] else "quadrature node"
    panel.set(title=counted(len(weights), noun), xlabel=rf"{noun} $\lambda_i$",
              ylabel=rf"weight $m_i$ in $\{result.measures[0]}{subscript(result.choices.entry)}$")


def draw_spectrum(panel: Axes, result: AnswerView) -> None:
    k = result.choices.entry
    count = result.count
    tallest = 0.0
    for name, colour, dashes in zip(result.measures, SERIES, DASHES):
        spectrum = result.answer.spectrum(name)
        edges = spectrum.edges
        density = spectrum.histogram[:, k, k] / np.diff(edges)
        label = rf"$\{name}{subscript(k)}$"
        error = 2 * np.nan_to_num(spectrum.histogram_stderr[:, k, k]) / np.diff(edges)
        if count > 1:
            panel.stairs(density + error, edges, baseline=density - error, fill=True, color=colour, alpha=0.3,
                         linewidth=0)
            label += " ± 2 standard errors" if name == result.measures[0] else ""
        panel.stairs(density, edges, baseline=None, color=colour, linestyle=dashes, label=label)
        tallest = max(tallest, (density + error).max())
    phased = bool(result.answer.conductivities)
    if result.answer.dim == 2 and not phased:  # All four measures of a polycrystal have this limit.
        position = np.sin(np.linspace(0.01, np.pi / 2, 300)) ** 2
        panel.plot(position, np.sqrt((1 - position) / position) / np.pi, color="black", linewidth=0.8,
                   label=r"self-dual law $\sqrt{(1-\lambda)/\lambda}\,/\,\pi$")
    tallest = tallest or 1.0
    if phased or (result.answer.dim == 3 and {"alpha", "eta"} & set(result.measures)):
        # An atom at 0 dwarfs the rest.
        panel.set_ylim(tallest / 2000, 2 * tallest)
        panel.set_yscale("log")
    else:
        panel.set_ylim(0, 1.15 * tallest)
    symbol = rf" $\{result.measures[0]}{subscript(k)}(\lambda)$" if len(result.measures) == 1 else ""
    panel.set(xlim=(0, 1), xlabel=r"$\lambda$", ylabel="spectral function" + symbol,
              title=("mean of " if count > 1 else "") + counted(count, "realization"))
    panel.legend()
