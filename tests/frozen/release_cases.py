"""The command lines that release 1.0 ran for tests/data/release-1.0, and that later releases repeat."""
import os
import subprocess
from pathlib import Path

DATA = Path(__file__).resolve().parents[1] / "data/release-1.0"
ONE_STEP = "--time-limit 1e-9 --resume --quiet"

GEOMETRIES = {"squares": "--dim 2 --grains 3x2 --grain-size 2x1",
              "cubes": "--grains 2x3x2 --grain-size 1x1x2",
              "cells": "--dim 2 --voronoi 5 --size 7x6 --spacing 1,1.5",
              "grains": "--voronoi 7 --size 5x4x3"}
LAWS = {"uniform": "--orientations uniform",
        "rotations": "--orientations rotations",
        "maximum": "--orientations watson --concentration 6 --texture-axis 1,2,0",
        "girdle": "--orientations watson --concentration -40",
        "table": "--orientations axes.csv --orientation-columns x,y,z,weight"}
SEEDS = ["--seed 0", "--seed 7 --first 3", "--seed 18446744073709551615 --first 5000000000"]
MEDIA = {f"{geometry}-{law}-{number}": f"{shape} {draw} {seed}"
         for geometry, shape in GEOMETRIES.items() for law, draw in LAWS.items()
         for number, seed in enumerate(SEEDS)}
MEDIA["redrawn"] = "--input grains.h5 --orientations uniform --seed 2 --first 1"
MEDIA["found"] = "--input scan.ang --misorientation 10 --orientations rotations --seed 4"

MEDIUM_FILES = {
    "grains.h5": "--voronoi 7 --size 5x4x3 --spacing 1,2,0.5 --seed 1",
    "plane.h5": "--dim 2 --grains 3x2 --grain-size 2 --seed 1",
    "scan.h5": "--input scan.ang --phase 1 --max-fill 0.3 --frame edax2 --crystal-axis 1,0,1 --crop 0:4,0:3",
}

RESULTS = {
    "exact.h5": "--dim 2 --grains 3x2 --grain-size 2 --method exact --measures all --bins 4 --realizations 3 "
                "--fields 1 --field-direction x --keep-atoms 2 --seed 5",
    "lanczos.h5": "--voronoi 6 --size 5x4x3 --spacing 1,1,2 --method lanczos --bins 3 --steps 14 "
                  "--max-steps 300 --tolerance 1e-11 --sigma1 3+1i --sigma2 1 --first 2 --realizations 2 "
                  "--fields 1 --fft-plan estimate --group-size 1 --checkpoint-every 30",
    "input.h5": "--input grains.h5 --scheme rotated --boundary dirichlet --method exact --bins 0 "
                "--sigma1 (20,2) --sigma2 1 --fields 1",
}

LONG = "--grains 3x2x3 --grain-size 2 --method lanczos --bins 5 --sigma1 2+1i --sigma2 1 --seed 9"
# Each stopped two steps before its end. The values are the ranks and the options.
CHECKPOINTS = {
    "alone.h5": (1, f"{LONG} --realizations 2"),
    "field.h5": (1, f"{LONG} --fields 1"),
    "pair.h5": (2, f"{LONG} --group-size 2"),
}

REPORTS = {
    "show-exact": "show exact.h5 --json",
    "show-lanczos": "show lanczos.h5 --json",
    "show-input": "show input.h5 --json",
    "show-stopped": "show alone.h5 --json",
    "show-nothing-yet": "show pair.h5 --json",
    "show-medium": "show grains.h5 --json",
    "show-scan": "show scan.h5 --json",
    "bounds-mass": "bounds --sigma1 20+3i --sigma2 1 --mass 1/3 --json",
    "bounds-moment": "bounds --sigma1 20+3i --sigma2 1 --mass 1/3 --moment 2/27 --json",
    "bounds-range": "bounds --sigma1 -5+0.5i --sigma2 1 --mass 0.3:0.4 --json",
    "bounds-measured": "bounds --sigma1 20 --sigma2 1 --measured 3.4 --json",
}

SWEEP = "sweep exact.h5 --materials materials.csv --tolerance 1e-8"


def grainspec(words, folder, ranks=1):
    launcher = [os.environ.get("GRAINSPEC_MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
    return subprocess.run([*launcher, os.environ.get("GRAINSPEC", "grainspec"), *words.split()], cwd=folder,
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300)


def succeed(words, folder, ranks=1):
    done = grainspec(words, folder, ranks)
    assert done.returncode == 0, done.stderr
    return done.stdout
