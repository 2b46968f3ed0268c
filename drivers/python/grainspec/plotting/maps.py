"""Panels that colour the lattice: a plane as it is, a volume by three faces of its box."""
from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgb
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from .._parts import DIRECTIONS, Array
from .poles import draw_colour_key
from .sites import SiteView
from .style import MAP_FRAME, PHASE_COLOURS, PICTURE_FRAME, axis_colours, literal

MOST_LISTED_PHASES = 20
FILLED_BRIGHTNESS = 0.45
DECADES_BESIDE_PORES = 3
GREY = (0.5, 0.5, 0.5)
# Where unit steps along x, y and z go on the page. The faces y = 0, x = max and z = max are in view.
VIEW = np.array([[0.866, -0.211], [0.5, 0.366], [0.0, 0.906]])
# The two directions within each face, and the corner of the unit box at which it starts.
FACES = (((0, 2), (0, 0, 0)), ((1, 2), (1, 0, 0)), ((0, 1), (0, 0, 1)))


def marked(panel: Axes, sites: SiteView, faces: list[Array]) -> list[Array]:
    """Pores blank, and filled sites dark."""
    filled = sites.faces(sites.is_filled)
    if any(face.any() for face in filled):
        panel.figure.text(0.98, 0.01, "dark: filled in", color="0.4", fontsize=7, ha="right")
    shades = [np.where(face, FILLED_BRIGHTNESS, 1)[..., np.newaxis] for face in filled]
    return [np.where(pore[..., np.newaxis], 1, shade * face[..., :3])
            for face, pore, shade in zip(faces, sites.faces(sites.is_pore), shades)]


def draw_faces(panel: Axes, sites: SiteView, faces: list[Array]) -> None:
    """Each face is an array of colours."""
    faces = marked(panel, sites, faces)
    lengths = sites.lengths
    unit = " (sites)" if set(sites.spacing) == {1.0} else ""
    panel.set_position(MAP_FRAME if len(faces) == 1 else PICTURE_FRAME)
    if len(faces) == 1:
        panel.imshow(faces[0], origin="lower", extent=(0, lengths[0], 0, lengths[1]), interpolation="nearest")
        panel.set(xlabel="$x$" + unit, ylabel="$y$" + unit)
        if unit:
            panel.locator_params(integer=True, steps=[1, 2, 5, 10])
        if not 0.1 < lengths[0] / lengths[1] < 10:
            panel.set_aspect("auto")
        return
    edges = VIEW * np.array(lengths)[:, np.newaxis] / max(lengths)
    for colours, ((across, up), corner) in zip(faces, FACES):
        place = Affine2D.from_values(*edges[across], *edges[up], *(np.array(corner) @ edges))
        panel.imshow(colours, origin="lower", extent=(0, 1, 0, 1), interpolation="nearest",
                     transform=place + panel.transData)
        panel.plot(*place.transform([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]).T, color="black", linewidth=0.6)
    for k, (start, shift, turn) in enumerate([((0, 0, 0), (-2, -8), -13.7), ((1, 0, 0), (5, -7), 36.2),
                                              ((0, 0, 0), (-8, 0), 90)]):
        middle = np.array(start) @ edges + edges[k] / 2
        panel.annotate(rf"${DIRECTIONS[k]}$: 0 $\to$ {lengths[k]:.4g}", middle, shift,
                       textcoords="offset points", rotation=turn, ha="center", va="center", fontsize=8)
    panel.set(xlim=(-0.12, edges[:2, 0].sum() + 0.02), ylim=(edges[0, 1] - 0.1, edges[1:, 1].sum() + 0.02))
    panel.set_axis_off()


def draw_scalars(panel: Axes, sites: SiteView, faces: list[Array], scale: ScalarMappable, **bar: Any) -> None:
    draw_faces(panel, sites, [scale.to_rgba(face) for face in faces])
    panel.figure.colorbar(scale, cax=panel.inset_axes([1.04, 0, 0.05, 1]), **bar)


def draw_current(panel: Axes, sites: SiteView) -> None:
    if sites.is_blocked:
        draw_faces(panel, sites, [np.full((*face.shape, 3), GREY) for face in sites.faces(sites.current)])
        panel.set_title(f"no current: no path along ${sites.direction}$")
        return
    faces = [np.log10(np.maximum(face, np.finfo(float).tiny)) for face in sites.faces(sites.current)]
    values = np.concatenate([face[~np.broadcast_to(pore, face.shape)]
                             for face, pore in zip(faces, sites.faces(sites.is_pore))])
    # The few sites at grain corners, where the field is singular, would use up most of the colours.
    low, high = np.quantile(values, [0.001, 0.999]) if values.size else (0, 0)
    if set(sites.pores) & set(sites.shown_phases):  # So would dead ends, whose current is the solver's noise.
        low = max(low, high - DECADES_BESIDE_PORES)
    if high - low < 1e-6:
        low, high = low - 0.05, high + 0.05
    draw_scalars(panel, sites, faces, ScalarMappable(Normalize(low, high), "viridis"),
                 label=r"$\log_{10}|J|$", extend="both")
    panel.set_title(f"current, mean field along ${sites.direction}$")


def draw_grains(panel: Axes, sites: SiteView) -> None:
    faces = sites.faces(sites.axes)
    if faces[0].shape[-1] == 2:
        angles = np.degrees(np.arctan2(faces[0][..., 1], faces[0][..., 0]))
        scale = ScalarMappable(Normalize(-90, 90), colormaps["twilight"].with_extremes(bad=GREY))
        draw_scalars(panel, sites, [(angles + 90) % 180 - 90], scale,
                     label="angle from $x$ (degrees)", ticks=range(-90, 91, 45))
    else:
        draw_faces(panel, sites, [np.where(np.isnan(face), GREY, axis_colours(face)) for face in faces])
        draw_colour_key(panel.inset_axes([1.02, 0, 0.25, 1]))
    panel.set_title("crystal axes")


def draw_phases(panel: Axes, sites: SiteView) -> None:
    faces = sites.faces(lambda part: sites.labels("phase", part))
    phases = sites.shown_phases
    panel.set_title("phases")
    if len(phases) > MOST_LISTED_PHASES:
        scale = ScalarMappable(Normalize(phases[0], phases[-1]), "turbo")
        draw_scalars(panel, sites, faces, scale, label="phase")
        return
    solids = sorted(set(phases) - set(sites.pores), key=lambda phase: (phase < 0, phase))
    palette = PHASE_COLOURS if len(solids) <= len(PHASE_COLOURS) else colormaps["tab20"].colors
    colours = dict(zip(solids, map(to_rgb, palette)))
    colours |= {pore: (1, 1, 1) for pore in phases if pore in sites.pores}
    table = np.array([colours[phase] for phase in phases], dtype=float)
    draw_faces(panel, sites, [table[np.searchsorted(phases, face)] for face in faces])
    names = [sites.phase_names.get(phase, f"{phase} (pore)" if phase in sites.pores else str(phase))
             for phase in colours]
    names = [literal(textwrap.fill(name, 11, max_lines=2, placeholder="…")) for name in names]
    panel.legend([Patch(facecolor=colour, edgecolor="black", linewidth=0.4) for colour in colours.values()],
                 names, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=0.8, handletextpad=0.4,
                 borderaxespad=0.2, fontsize=7, labelspacing=0.5 if len(phases) <= 10 else 0.1)
