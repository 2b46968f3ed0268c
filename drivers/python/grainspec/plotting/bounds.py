"""The realizations' sigma* inside their bounds, which the library computes."""
from __future__ import annotations

import json
import subprocess

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .._parts import Array
from .._text import counted
from .._theory import bounds
from .sources import AnswerView
from .style import BLUE, RED, draw_dots, literal, subscript


def region(result: AnswerView, *masses: float, moment: float | None = None) -> Array:
    """The closed outline for the result's material, and one mass or the range between two."""
    material = {name: complex(result.answer.parameters[name]) for name in ("sigma1", "sigma2")}
    if result.choices.driver is None:
        return bounds(**material, mass=masses if len(masses) > 1 else masses[0], moment=moment).boundary
    command = [result.choices.driver, "bounds", "--json", "--mass=" + ":".join(map(repr, masses))]
    command += [f"--{name}=({value.real!r},{value.imag!r})" for name, value in material.items()]
    command += [] if moment is None else [f"--moment={moment!r}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise InputError(f"{result.name}: {done.stderr.replace('grainspec: ', '').strip()}")
    return np.array(json.loads(done.stdout)["boundary"]) @ [1, 1j]


def regions(result: AnswerView) -> list[tuple[str, Array]]:
    """Nested. The first holds every realization; the lenses of the mean moments hold the mean."""
    if not result.measures:
        return []
    k = result.choices.entry
    name = result.measures[0]
    several = result.count > 1

    def mass_of_mu(mass: float) -> float:
        return float(mass if name in ("mu", "kappa") else 1 - mass)

    found = []
    if several and result.answer.kept == result.count:
        masses = result.answer.masses(name)[:, k]
        low, high = sorted([mass_of_mu(masses.min()), mass_of_mu(masses.max())])
        found.append((r"bounds, each $\mu^0$", region(result, low, high)))
    elif several:
        found.append((r"bounds, any $\mu^0$", region(result, 0, 1)))
    mass, moment = result.answer.spectrum(name).moments[:2, k, k]
    label = "mean " if several else "bounds, "
    found.append((label + r"$\mu^0$", region(result, mass_of_mu(mass))))
    if name in ("mu", "alpha"):  # These two share their first moment.
        found.append((label + r"$\mu^0, \mu^1$", region(result, mass_of_mu(mass), moment=float(moment))))
    return found


def draw_bounds(panel: Axes, result: AnswerView) -> None:
    k = result.choices.entry
    values = result.answer.realizations.sigma[:, k, k]
    mean = values.mean()
    symbol = literal(result.choices.symbol or "σ") + f"$^*{subscript(k)}$"
    mean_label = "mean" if len(values) > 1 else symbol
    outlines = regions(result)
    shades = ["0.92", "0.82", "0.7"][-len(outlines):]
    if values.imag.any() or any(outline.imag.any() for _, outline in outlines):
        for (label, outline), shade in zip(outlines, shades):
            panel.fill(outline.real, outline.imag, facecolor=shade, label=label)
            panel.plot(outline.real, outline.imag, color="0.4", linewidth=0.5)  # The legend avoids lines.
        if len(values) > 1:
            draw_dots(panel, values.real, values.imag, "realizations")
        panel.plot(mean.real, mean.imag, "+", color=RED, markersize=7, label=mean_label)
        panel.set(xlabel="Re " + symbol, ylabel="Im " + symbol)
    else:  # On the real line the lenses are intervals.
        for (label, outline), shade in zip(outlines, shades):
            panel.axvspan(outline.real.min(), outline.real.max(), facecolor=shade, edgecolor="0.4",
                          linewidth=0.5, label=label)
        if np.ptp(values.real) > 1e-9 * abs(mean):
            panel.hist(values.real, bins="sqrt", color=BLUE, alpha=0.55, label="realizations")
            panel.set(ylabel="realizations", ylim=(0, 1.6 * panel.get_ylim()[1]))
        else:
            panel.set_yticks([])
        panel.axvline(mean.real, color=RED, label=mean_label)
        panel.set_xlabel(symbol)
    panel.set_title(counted(len(values), "realization"))
    panel.legend(frameon=True, edgecolor="none", framealpha=0.85, labelspacing=0.25)
