"""The realizations' sigma* inside their bounds, which the driver computes."""
from __future__ import annotations

import json
import subprocess

import numpy as np
from matplotlib.axes import Axes

from .sources import Array, InputError, ResultFile
from .style import BLUE, RED, counted, draw_dots, literal, subscript


def region(result: ResultFile, *options: str) -> Array:
    """The closed outline that `grainspec bounds` gives for the file's material."""
    command = [result.choices.driver, "bounds", "--json", *options]
    for name in ("sigma1", "sigma2"):
        value = complex(result.parameters[name])
        command.append(f"--{name}=({value.real!r},{value.imag!r})")
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise InputError(f"{result.name}: {done.stderr.replace('grainspec: ', '').strip()}")
    return np.array(json.loads(done.stdout)["boundary"]) @ [1, 1j]


def regions(result: ResultFile) -> list[tuple[str, Array]]:
    """Nested. The first holds every realization; the lenses of the mean moments hold the mean."""
    k = result.choices.entry
    name = result.measures[0]
    several = len(result.indices) > 1

    def mass_of_mu(mass: float) -> float:
        return float(mass if name in ("mu", "kappa") else 1 - mass)

    found = []
    if several and result.kept == len(result.indices):
        masses = result.masses()
        low, high = sorted([mass_of_mu(masses.min()), mass_of_mu(masses.max())])
        found.append((r"bounds, each $\mu^0$", region(result, f"--mass={low!r}:{high!r}")))
    elif several:
        found.append((r"bounds, any $\mu^0$", region(result, "--mass=0:1")))
    mass, moment = result.measure["moments"][:2, k, k]
    given = f"--mass={mass_of_mu(mass)!r}"
    label = "mean " if several else "bounds, "
    found.append((label + r"$\mu^0$", region(result, given)))
    if name in ("mu", "alpha"):  # These two share their first moment.
        found.append((label + r"$\mu^0, \mu^1$", region(result, given, f"--moment={float(moment)!r}")))
    return found


def draw_bounds(panel: Axes, result: ResultFile) -> None:
    k = result.choices.entry
    values = result.file["realizations/sigma"][:, k, k]
    mean = values.mean()
    symbol = literal(result.choices.symbol or "σ") + f"$^*{subscript(k)}$"
    mean_label = "mean" if len(values) > 1 else symbol
    outlines = regions(result)
    shades = ["0.92", "0.82", "0.7"][-len(outlines):]
    if any(outline.imag.any() for _, outline in outlines):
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
