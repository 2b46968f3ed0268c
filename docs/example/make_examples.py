"""Writes the made-up inputs that the manual's examples read, into the current folder."""
import numpy as np


def write_rock(random: np.random.Generator) -> None:
    """An EBSD map of 40 flattened grains of two minerals, with a few points not indexed."""
    width, height, step, grains = 60, 40, 5, 40
    x, y = (side.ravel() for side in np.meshgrid(np.arange(width), np.arange(height)))
    seeds = random.random((grains, 2)) * (width, height)
    grain = np.argmin((x[:, None] - seeds[:, 0]) ** 2 + (1.6 * (y[:, None] - seeds[:, 1])) ** 2, axis=1)
    angles = np.column_stack([360 * random.random(grains),
                              np.degrees(np.arccos(random.uniform(-1, 1, grains))),
                              360 * random.random(grains)]).round().astype(int)[grain]
    phase = np.where(random.random(grains) < 0.6, 1, 2)[grain] * (random.random(x.size) > 0.01)
    lines = ["Channel Text File", "Prj\tA made-up rock", "Author\t", "JobMode\tGrid", f"XCells\t{width}",
             f"YCells\t{height}", f"XStep\t{step}", f"YStep\t{step}", "AcqE1\t0", "AcqE2\t0", "AcqE3\t0",
             "Euler angles refer to Sample Coordinate system (CS0)!", "Phases\t2",
             "4.913;4.913;5.405\t90;90;120\tQuartz\t7\t152", "8.14;12.79;7.16\t94.3;116.6;87.7\tAlbite\t1\t2",
             "Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD\tBC\tBS"]
    for i in range(x.size):
        found = int(phase[i] > 0)
        row = [phase[i], step * x[i], step * y[i], 8 * found, 3 - 3 * found, *(found * angles[i]), 0, 99, 99]
        lines.append("\t".join(map(str, row)))
    with open("rock.ctf", "w") as file:
        print(*lines, sep="\n", file=file)


def write_fabric(random: np.random.Generator) -> None:
    """The axes and areas of 200 grains, gathered about x."""
    axes = random.normal(size=(200, 3)) * (1, 0.9, 0.45) + (3, 0, 0)
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    np.savetxt("fabric.csv", np.column_stack([axes, random.lognormal(size=200)]), "%.4f", ",",
               header="x,y,z,area", comments="")


if __name__ == "__main__":
    write_rock(np.random.default_rng(1))
    write_fabric(np.random.default_rng(2))
