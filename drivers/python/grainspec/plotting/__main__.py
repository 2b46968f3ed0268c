"""Takes the driver's checked options, draws the figure and saves it."""
from __future__ import annotations

import argparse
import sys

import matplotlib

from .._errors import InputError
from .._parts import DIRECTIONS
from .figure import choose_panels, compose
from .sources import Choices, open_source
from .style import SETTINGS

FAILURE, BAD_INPUT, INTERRUPTED = 1, 2, 130
# Without a date, the same data give the same bytes.
UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser()
    for name in ("name", "path", "panel"):
        parser.add_argument("--" + name, action="append", default=[])
    for name in ("driver", "output", "format", "entry", "measure", "against", "symbol"):
        parser.add_argument("--" + name)
    for name in ("realization", "columns", "dpi"):
        parser.add_argument("--" + name, type=int)
    return parser.parse_args()


def fail(status: int, message: str) -> int:
    print("grainspec:", " ".join(message.split()), file=sys.stderr)
    return status


def main() -> int:
    options = parse_options()
    choices = Choices(options.driver, DIRECTIONS.index(options.entry[0]), options.measure,
                      options.realization, options.against, options.symbol)
    matplotlib.rcParams.update(SETTINGS)
    try:
        sources = [open_source(name, path, choices) for name, path in zip(options.name, options.path)]
        figure = compose(choose_panels(sources, options.panel, choices), options.columns)
    except InputError as error:
        return fail(BAD_INPUT, str(error))
    except (KeyError, OSError) as error:  # As h5py reports a missing or unreadable part.
        return fail(BAD_INPUT, f"{' or '.join(options.name)} is damaged or incomplete: {error}")
    try:
        figure.savefig(options.output, format=options.format, dpi=options.dpi,
                       metadata=UNDATED.get(options.format))
    except OSError as error:
        return fail(FAILURE, f"cannot write the figure: {error.strerror}")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
