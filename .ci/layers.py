"""Fails on an include that points up a layer. Usage: layers.py [CHECKOUT]"""
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

LAYERS = ("base", "lattice", "medium", "spectral", "transport", "options", "ensemble", "io", "job", "study")
INCLUDE = re.compile(r'\s*#\s*include\s*["<](?:grainspec/)?([^">]+)')


def faults_of(file: Path, root: Path) -> Iterator[str]:
    """What follows the file's name in each complaint."""
    own = file.relative_to(root).parts[0]
    if own not in LAYERS:
        yield f" {own} is not among the layers of .ci/layers.py"
        return
    for number, line in enumerate(file.read_text().splitlines(), 1):
        if not (include := INCLUDE.match(line)):
            continue
        name = include[1]
        if name.startswith("."):
            name = os.path.relpath(file.parent / name, root)
        layer = name.split("/")[0]
        if layer == ".." or layer in LAYERS[LAYERS.index(own) + 1:]:
            yield f"{number}: {own} includes {include[1]}, which is above it"


def main() -> int:
    checkout = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    roots = [checkout / "src", checkout / "include/grainspec"]
    files = [(file, root) for root in roots for file in sorted(root.rglob("*.[ch]pp"))]
    faults = [f"{file}:{fault}" for file, root in files for fault in faults_of(file, root)]
    print("\n".join(faults) or f"{len(files)} files keep to their layers")
    return 1 if faults or not files else 0


if __name__ == "__main__":
    sys.exit(main())
