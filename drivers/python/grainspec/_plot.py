"""Figures of results and media. Matplotlib is imported when the first is drawn."""
from __future__ import annotations

import os
from typing import TYPE_CHECKING, Sequence, Union

from ._answer import Answer
from ._errors import InputError
from ._medium import Medium, read_medium
from ._stored import StoredFile
from ._study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .plotting.sources import Choices, Source

Drawn = Union[Answer, Study, Medium, str, "os.PathLike[str]"]
ENTRIES = ("xx", "yy", "zz")


def source_of(item: Drawn, choices: Choices) -> Source:
    from .plotting import sources

    if isinstance(item, Answer):
        return sources.AnswerView(item, choices)
    if isinstance(item, Study):
        return sources.StudyView(item, choices)
    if isinstance(item, Medium):
        return sources.SiteView("the medium", item.sites())
    if not isinstance(item, (str, os.PathLike)):
        raise InputError(f"plot draws a result, a Medium or a file, not a {type(item).__name__}")
    name = os.fspath(item)
    if name.lower().endswith(".csv"):
        table = sources.SweepTable(name, name)
        if "sigma_xx_re" not in table.numbers:
            raise InputError(f"{name} is not a table as `grainspec sweep` wrote it; the command "
                             "`grainspec plot` also reads one that a spreadsheet has saved")
        return table
    if StoredFile(name).format() is None:
        return sources.SiteView(name, read_medium(name).sites())
    return sources.open_source(name, name, choices)


def plot(*drawn: Drawn, panels: str | Sequence[str] = (), columns: int | None = None, entry: str = "xx",
         measure: str | None = None, realization: int | None = None, against: str | None = None,
         symbol: str | None = None, output: str | os.PathLike[str] | None = None, dpi: int = 200) -> Figure:
    """Draws results, media or their files as `grainspec plot` does, and returns Matplotlib's figure.

    panels: from weights, spectrum, bounds, phases, current, grains and poles; for a sweep's table, real and
        imaginary; for a study, boxes, lattices, boxes-im, lattices-im and budget. "NAME:N" takes one from
        the N-th argument. By default, all that there are.
    columns: panels side by side.
    entry: xx, yy or zz, of the measure and of sigma*.
    measure, realization: only this measure; this realization's weights and fields.
    against: the column along a sweep's horizontal axis.
    symbol: the letter in place of sigma.
    output, dpi: a file to save it in. Without one it becomes pyplot's figure, which a notebook shows.
    """
    import matplotlib

    from .plotting.figure import choose_panels, compose
    from .plotting.sources import Choices
    from .plotting.style import SETTINGS

    if not drawn:
        raise InputError("name a result, a medium or a file to draw")
    if entry not in ENTRIES:
        raise InputError(f"entry cannot be {entry!r}; it takes {', '.join(ENTRIES)}")
    if columns is not None and columns < 1:
        raise InputError("columns must be at least 1")
    requests = [name.strip() for name in (panels.split(",") if isinstance(panels, str) else panels)]
    numbers = [str(n + 1) for n in range(len(drawn))]
    if any(":" in request and request.partition(":")[2] not in numbers for request in requests):
        raise InputError(f"panels takes a number from 1 to {len(drawn)} after a colon")
    choices = Choices(None, ENTRIES.index(entry), measure, realization, against, symbol)
    with matplotlib.rc_context(SETTINGS):
        sources = [source_of(item, choices) for item in drawn]
        figure = compose(choose_panels(sources, requests, choices), columns)
        if output is not None:
            figure.savefig(output, dpi=dpi)
        else:
            from matplotlib import pyplot

            pyplot.figure(FigureClass=lambda **settings: figure)
    return figure
