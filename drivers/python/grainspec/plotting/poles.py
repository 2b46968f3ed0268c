"""The distribution of the crystal axes, in Lambert's equal-area projection of the upper hemisphere."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from .._errors import InputError
from .._parts import Array
from .sites import SiteView, thinned
from .style import BLUE, PICTURE_FRAME, axis_colours

MOST_SITES = 2**20
MOST_DOTS = 1000
HALF_WIDTH = 10  # Degrees from an axis at which its share of the density has fallen to a half.


def project(axes: Array) -> Array:
    """Onto the unit disc."""
    return axes[..., :2] * np.copysign(1 / np.sqrt(1 + abs(axes[..., 2:])), axes[..., 2:])


def unproject(x: Array, y: Array) -> Array:
    """The axes at points of the disc. Beyond its rim they go on into the lower hemisphere."""
    squared = x**2 + y**2
    stretch = np.sqrt(np.maximum(2 - squared, 0))
    return np.stack([x * stretch, y * stretch, 1 - squared], axis=-1)


def draw_disc(panel: Axes) -> Circle:
    rim = Circle((0, 0), 1, fill=False, linewidth=0.6)
    panel.add_patch(rim)
    panel.annotate("$x$", (1, 0), (2, 0), textcoords="offset points", va="center")
    panel.annotate("$y$", (0, 1), (0, 3), textcoords="offset points", ha="center")
    panel.set(xlim=(-1.02, 1.2), ylim=(-1.02, 1.2), aspect="equal")
    panel.set_axis_off()
    return rim


def draw_colour_key(panel: Axes) -> None:
    grid = np.linspace(-1, 1, 101)
    colours = axis_colours(unproject(*np.meshgrid(grid, grid)))
    panel.imshow(colours, origin="lower", extent=(-1, 1, -1, 1)).set_clip_path(draw_disc(panel))
    panel.text(0, 0, "$z$", ha="center", va="center")


def sample_axes(sites: SiteView) -> Array:
    """Those of all sites, or of an even grid of them, but for pores and sites that were filled in."""
    counts = list(sites.shape)
    while np.prod(counts, dtype=float) > MOST_SITES:
        counts[int(np.argmax(counts))] //= 2
    part = tuple(thinned(count, most) for count, most in zip(sites.shape, counts))
    axes = sites.axes(part)
    usable = np.isfinite(axes).all(axis=-1) & ~sites.is_filled(part)
    if not usable.any():
        raise InputError(f"{sites.name} has no indexed site with an axis")
    return axes[usable]


def pole_density(axes: Array, directions: Array) -> Array:
    """In multiples of the uniform density: the mean over the axes of a Watson kernel, exp(K (n . v)^2)."""
    x, y = project(axes).T
    counts, edges, _ = np.histogram2d(x, y, bins=100, range=[(-1.001, 1.001)] * 2)
    centres = (edges[1:] + edges[:-1]) / 2
    cells = unproject(*np.meshgrid(centres, centres, indexing="ij"))[counts > 0]
    concentration = np.log(2) / np.sin(np.radians(HALF_WIDTH)) ** 2

    def kernel(cosine: Array) -> Array:
        return np.exp(concentration * (cosine**2 - 1))

    shares = counts[counts > 0] / len(axes) / kernel((np.arange(4000) + 0.5) / 4000).mean()
    return np.array([kernel(row @ cells.T) @ shares for row in directions])


def draw_angles(panel: Axes, axes: Array) -> None:
    angles = (np.degrees(np.arctan2(axes[:, 1], axes[:, 0])) + 90) % 180 - 90
    density, edges = np.histogram(angles, bins=36, range=(-90, 90), density=True)
    panel.stairs(180 * density, edges, fill=True, color=BLUE)
    panel.axhline(1, color="black", linewidth=0.8)
    panel.set(xlim=(-90, 90), xticks=range(-90, 91, 45), xlabel="angle from $x$ (degrees)",
              ylabel="multiples of uniform density", title="distribution of the axes")


def draw_poles(panel: Axes, sites: SiteView) -> None:
    axes = sample_axes(sites)
    if axes.shape[1] == 2:
        draw_angles(panel, axes)
        return
    grid = np.linspace(-1, 1, 61)
    density = pole_density(axes, unproject(*np.meshgrid(grid, grid)))
    image = panel.imshow(density, origin="lower", extent=(-1 - 1 / 60, 1 + 1 / 60) * 2, cmap="cividis",
                         vmin=0, interpolation="bilinear")
    image.set_clip_path(draw_disc(panel))
    points = np.unique(project(axes).view(complex))
    if len(points) <= MOST_DOTS:
        panel.plot(points.real, points.imag, ".", markersize=3, color="white", markeredgecolor="black",
                   markeredgewidth=0.25)
    panel.figure.colorbar(image, cax=panel.inset_axes([1.02, 0.01, 0.05, 0.9]),
                          label="multiples of uniform density")
    panel.set(title="upper hemisphere, equal area", position=PICTURE_FRAME)
