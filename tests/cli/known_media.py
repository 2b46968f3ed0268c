"""Media of several phases whose sigma* is known. As a script, it prints their table in validation.md."""
import tempfile
from pathlib import Path

import h5py
import numpy as np

from jobs import run, shown


def solve_image(folder, phase, *words, grain=None):
    """sigma* of a segmented image in a box of side 1."""
    with h5py.File(folder / "image.h5", "w") as file:
        file["phase"] = phase.astype(np.int32)
        file["phase"].attrs["spacing"] = [1 / phase.shape[0]] * phase.ndim
        if grain is not None:
            file["grain"] = grain.astype(np.int32)
    run(folder / "result.h5", "--input", folder / "image.h5", "--overwrite --tolerance 1e-9", *words)
    return np.array(shown(folder / "result.h5")["sigma"])[..., 0]


def centres(side, dim):
    """x, y and z of the sites, from the box's middle."""
    return np.meshgrid(*[(np.arange(side) + 0.5) / side - 0.5] * dim, indexing="ij")[::-1]


def ball(side, dim, fraction):
    """The sites nearest to the middle, as many as make the fraction within a shell."""
    squares = sum(x * x for x in centres(side, dim))
    return squares <= np.quantile(squares, fraction, method="lower") + 1e-12


def error_of(folder, phase, value, expected, scheme):
    sigma = solve_image(folder, phase, f"--conductivity 0=1 --conductivity 1={value} --scheme {scheme}")
    return sigma[0, 0] / expected - 1


def checkerboard(folder, side, scheme):
    x, y = centres(side, 2)
    return error_of(folder, x * y > 0, 10, np.sqrt(10), scheme)


def square_of(side):
    x, y = centres(side, 2)
    return (x > 0) & (y > 0)


def obnosov(folder, side, scheme):
    return error_of(folder, square_of(side), 10, np.sqrt(31 / 13), scheme)


def balls(dim, fraction, value, expected):
    return lambda folder, side, scheme: error_of(folder, ball(side, dim, fraction), value, expected, scheme)


def laminate(folder, side, waves, resistance=0.05):
    """Layers of 1 and 5 with the wave vector `waves`. Returns the worst entry's error over the largest."""
    place = sum(count * x for count, x in zip(waves, centres(side, 2))) + 1e-9
    layer = np.floor(2 * place) % 2
    sigma = solve_image(folder, layer, "--conductivity 0=1 --conductivity 1=5 --interface-resistance",
                        resistance, grain=layer + 1)
    length = np.hypot(*waves)
    across = np.outer(waves, waves) / length**2
    expected = across / (0.6 + 2 * length * resistance) + 3 * (np.eye(2) - across)
    return np.abs(sigma - expected).max() / np.abs(expected).max()


def invisible_sphere(folder, side, _scheme):
    radius, value = 0.35, 10
    inside = sum(x * x for x in centres(side, 3)) < radius**2
    sigma = solve_image(folder, inside, f"--conductivity 0=1 --conductivity 1={value} --interface-resistance",
                        radius * (1 - 1 / value), grain=inside + 1)
    return sigma[0, 0] - 1


BOTH = ("forward", "rotated")
# The relative error as a function of a folder, a side and a scheme; the dimension; the schemes.
KNOWN = {
    "checkerboard": (checkerboard, 2, BOTH),
    "Obnosov's square": (obnosov, 2, BOTH),
    "cylinders of 10": (balls(2, 0.5, 10, 2.41546), 2, BOTH),
    "cylinders of 0": (balls(2, 0.5, 0, 0.32466), 2, BOTH),
    "spheres of 10": (balls(3, 0.3, 10, 1.8904), 3, BOTH),
    "spheres of 0": (balls(3, 0.3, 0, 0.60504), 3, BOTH),
    "layers with interfaces": (lambda folder, side, _: laminate(folder, side, (2, 0)), 2, ("forward",)),
    "slanted layers": (lambda folder, side, _: laminate(folder, side, (1, 2)), 2, ("forward",)),
    "invisible sphere": (invisible_sphere, 3, ("forward",)),
}


def print_table(folder):
    for name, (error, dim, schemes) in KNOWN.items():
        sides = (48, 192, 768) if dim == 2 else (32, 64, 128)
        for scheme in schemes:
            errors = [error(folder, side, scheme) for side in sides]
            order = -np.polyfit(np.log(sides), np.log(np.abs(errors) + 1e-300), 1)[0]
            print(f"| {name} | `{scheme}` |", *(f"{each:.2g} |" for each in errors), f"{order:.1f} |",
                  flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(Path(scratch))
