"""Uses the module and the program of the prefix argv[1], and writes in the working folder."""
import subprocess
import sys
from pathlib import Path

import numpy as np

import grainspec

prefix = Path(sys.argv[1]).resolve()
assert prefix in Path(grainspec.__file__).resolve().parents, grainspec.__file__
assert all(Path(grainspec.__file__).with_name(name).exists() for name in ("py.typed", "_core.pyi"))

layers = grainspec.solve(phase=[[0, 0], [1, 1]], conductivity={0: 1, 1: 3})
np.testing.assert_allclose(layers.sigma, np.diag([2, 1.5]), atol=1e-9)

many = grainspec.run(voronoi=4, size=5, realizations=3, fields=1, output="module.h5", overwrite=True)
for words in ("run --voronoi 4 --size 5 --realizations 3 --overwrite --output program.h5",
              "plot module.h5 --dpi 30 --output program.png"):
    subprocess.run([prefix / "bin/grainspec", *words.split()], check=True, stdout=subprocess.DEVNULL)
np.testing.assert_allclose(grainspec.open("program.h5").at(3, 1), many.at(3, 1), atol=1e-12)
grainspec.plot(many, dpi=30, output="module.png")
assert all(Path(name).read_bytes().startswith(b"\x89PNG") for name in ("module.png", "program.png"))
