"""Type, colours and labels that the panels share."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .._parts import DIRECTIONS, Array

# Okabe and Ito's colours, which readers with any kind of colour vision can tell apart.
BLUE, ORANGE, GREEN, PURPLE, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d52b00"
SERIES = (BLUE, ORANGE, GREEN, PURPLE)
PHASE_COLOURS = (*SERIES, "#56b4e9", RED, "#f0e442", "0.5")
DASHES = ("-", "--", "-.", ":")
PANEL_INCHES = (3.5, 3.0)
# Left, bottom, width and height of the axes in a panel. A map and a picture leave room for a colour bar.
GRAPH_FRAME = (0.215, 0.16, 0.735, 0.74)
MAP_FRAME = (0.17, 0.16, 0.6, 0.74)
PICTURE_FRAME = (0.03, 0.06, 0.73, 0.84)

SETTINGS = {
    "font.size": 9, "axes.titlesize": 9, "legend.fontsize": 7.5, "xtick.labelsize": 8, "ytick.labelsize": 8,
    "axes.linewidth": 0.6, "lines.linewidth": 1.2, "legend.frameon": False, "legend.handlelength": 1.6,
    "axes.formatter.use_mathtext": True, "axes.formatter.limits": (-3, 5), "text.usetex": False,
    "pdf.fonttype": 42, "svg.hashsalt": "grainspec",
}


def literal(text: str) -> str:
    """A user's text, kept from being read as a formula."""
    return text.replace("$", r"\$")


def subscript(entry: int) -> str:
    return "_{" + 2 * DIRECTIONS[entry] + "}"


def draw_dots(panel: Axes, x: Array, y: Array, label: str | None = None) -> None:
    """The more there are, the smaller; very many become an image in a vector file."""
    panel.plot(x, y, ".", color=BLUE, markeredgewidth=0, label=label, rasterized=len(x) > 5000,
               markersize=np.clip(100 / np.sqrt(1 + len(x)), 1.5, 6))


def axis_colours(axes: Array) -> Array:
    """sRGB for unit vectors. In the uniform space Oklab, the hue is twice the azimuth and the colour pales
    towards z, so that n and -n look alike and no small turn makes a jump."""
    x, y, z = np.moveaxis(axes, -1, 0)
    hue = 2 * np.arctan2(y, x) + 0.5
    chroma = 0.14 * np.hypot(x, y)
    oklab = np.stack([0.6 + 0.37 * z**2, chroma * np.cos(hue), chroma * np.sin(hue)], axis=-1)
    to_cones = np.array([[1, 0.39634, 0.21580], [1, -0.10556, -0.06385], [1, -0.08948, -1.29149]])
    to_rgb = np.array([[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132],
                       [-0.00420, -0.70342, 1.70761]])
    linear = np.clip(np.nan_to_num((oklab @ to_cones.T) ** 3 @ to_rgb.T), 0, 1)
    return np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
