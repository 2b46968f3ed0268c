"""Panels that colour the lattice: a plane as it is, a volume by three faces of its box."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.transforms import Affine2D

from .poles import draw_colour_key
from .sources import DIRECTIONS, Array, Sites, thinned
from .style import MAP_FRAME, PICTURE_FRAME, axis_colours

MOST_PIXELS = 2048
# Where unit steps along x, y and z go on the page. The faces y = 0, x = max and z = max are in view.
VIEW = np.array([[0.866, -0.211], [0.5, 0.366], [0.0, 0.906]])
# The two directions within each face, and the corner of the unit box at which it starts.
FACES = (((0, 2), (0, 0, 0)), ((1, 2), (1, 0, 0)), ((0, 1), (0, 0, 1)))


def read_faces(sites: Sites, read: Callable[[Any], Array]) -> list[Array]:
    """The one plane, or the box's faces in the order of FACES."""
    *depth, rows, columns = (thinned(count, MOST_PIXELS) for count in sites.shape)
    if not depth:
        return [read((rows, columns))]
    if sites.shape[0] == 1:
        return [read((0, rows, columns))]
    return [read((depth[0], 0, columns)), read((depth[0], rows, -1)), read((-1, rows, columns))]


def draw_faces(panel: Axes, sites: Sites, faces: list[Array]) -> None:
    """Each face is an array of colours."""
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


def draw_scalars(panel: Axes, sites: Sites, faces: list[Array], scale: ScalarMappable, **bar: Any) -> None:
    draw_faces(panel, sites, [scale.to_rgba(face) for face in faces])
    panel.figure.colorbar(scale, cax=panel.inset_axes([1.04, 0, 0.05, 1]), **bar)


def draw_current(panel: Axes, sites: Sites, direction: str) -> None:
    def magnitude(part: Any) -> Array:
        return np.linalg.norm(np.hypot(sites.read("J_real", part), sites.read("J_imag", part)), axis=-1)

    faces = [np.log10(np.maximum(face, np.finfo(float).tiny)) for face in read_faces(sites, magnitude)]
    # The few sites at grain corners, where the field is singular, would use up most of the colours.
    values = np.concatenate([face.ravel() for face in faces])
    low, high = np.quantile(values, [0.001, 0.999])
    if high - low < 1e-6:
        low, high = low - 0.05, high + 0.05
    draw_scalars(panel, sites, faces, ScalarMappable(Normalize(low, high), "viridis"),
                 label=r"$\log_{10}|J|$", extend="both")
    panel.set_title(f"current, mean field along ${direction}$")


def draw_grains(panel: Axes, sites: Sites) -> None:
    faces = read_faces(sites, sites.axes)
    if faces[0].shape[-1] == 2:
        angles = np.degrees(np.arctan2(faces[0][..., 1], faces[0][..., 0]))
        draw_scalars(panel, sites, [(angles + 90) % 180 - 90], ScalarMappable(Normalize(-90, 90), "twilight"),
                     label="angle from $x$ (degrees)", ticks=range(-90, 91, 45))
    else:
        draw_faces(panel, sites, [axis_colours(face) for face in faces])
        draw_colour_key(panel.inset_axes([1.02, 0, 0.25, 1]))
    panel.set_title("crystal axes")
