#!/usr/bin/env python3
"""Counts how often the intervals of `converge` hold a known limit, and checks the improved mean's errors.

Usage: tests/cli/coverage_check.py [--seeds 100] [--ranks N] [CASE...]

It runs build/bin/grainspec, or the program in GRAINSPEC, and ends with status 1 if a case falls short.
"""
import argparse
import cmath
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

from harness import grainspec

PAPER = cmath.sqrt((51.0741 + 45.1602j) * (3.07 + 0.0019j))
TWO_PHASES = "--fractions a=0.5,b=0.5 --conductivity a=10 --conductivity b=1"
# The options, the target, and the limit of sigma*_xx.
STUDIES = {
    "voronoi": ("--dim 2 --voronoi 9 --size 12", 3e-3, PAPER),
    "checkerboard": ("--dim 2 --grains 3 --grain-size 2 --sigma1 20 --sigma2 1", 1e-2, 20**0.5),
    "two-phase": (f"--dim 2 --grains 4 --grain-size 2 {TWO_PHASES}", 1e-2, 10**0.5),
    # Layers of uniform axes in the plane: the mean of 1 / (sigma1 cos^2 + sigma2 sin^2).
    "laminate": ("--dim 2 --grains 8x1 --grain-size 1 --sigma1 9 --sigma2 1", 1e-2, 3),
    # The same with an interface in every two units of length.
    "interfaces": ("--dim 2 --voronoi 4 --size 32x1 --spacing 0.25,1 --sigma1 9 --sigma2 1 "
                   "--interface-resistance 1", 3e-2, 1 / (1 / 3 + 1 / 2)),
}
GRAINS = "--voronoi 64 --size 16 --sigma1 20 --sigma2 1 --bins 0 --keep-atoms 0 --tolerance 1e-5"
# The options, and the least gain.
ENSEMBLES = {"mean-uniform": (GRAINS, 30), "mean-rotated": (f"{GRAINS} --scheme rotated", 30),
             "mean-watson": (f"{GRAINS} --orientations watson --concentration 3", 3)}


def results(command, seeds, names, ranks=None):
    """For each name, that dataset of every seed."""
    found = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "a.h5")
        for seed in range(seeds):
            grainspec(command, "--quiet --overwrite --seed", seed, "--output", output, ranks=ranks)
            with h5py.File(output) as file:
                found.append([file[name][...] for name in names])
    return np.moveaxis(np.array(found), 1, 0)


def coverage(name, seeds, ranks=None, target=None):
    """How many intervals hold the limit, and their median half-width over the root-mean-square error."""
    options, usual_target, limit = STUDIES[name]
    sigma, error = results(f"converge {options} --target {target or usual_target}", seeds,
                           ["limit/sigma", "limit/error"], ranks)[:, :, 0, 0]
    miss = sigma - limit
    held = (abs(miss.real) <= error.real) & (abs(miss.imag) <= error.imag)
    return int(held.sum()), np.median(abs(error)) / np.sqrt(np.mean(abs(miss) ** 2))


def improvement(name, seeds, ranks=None):
    """Over seeds of 40 realizations: the least gain in variance of a diagonal entry, the largest bias of any
    entry in its standard errors, and the least and greatest ratio of the true to the stated error."""
    names = ["effective/sigma", "effective/sigma_stderr", "estimate/sigma", "estimate/sigma_stderr"]
    plain, plain_error, improved, error = results(f"run {ENSEMBLES[name][0]} --realizations 40", seeds, names,
                                                  ranks).real
    gain = np.mean(plain_error**2, axis=0).diagonal() / np.mean(error**2, axis=0).diagonal()
    gap = improved - plain
    bias = abs(gap.mean(axis=0)) / (gap.std(axis=0, ddof=1) / seeds**0.5)
    stated = np.sqrt(np.mean(error**2, axis=0))
    truth = improved.std(axis=0, ddof=1)[stated > 0] / stated[stated > 0]
    return gain.min(), bias.max(), truth.min(), truth.max()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--ranks", type=int)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join([*STUDIES, *ENSEMBLES]))
    options = parser.parse_args()
    seeds, failed = options.seeds, False
    for name in options.cases or [*STUDIES, *ENSEMBLES]:
        if name in STUDIES:
            held, width = coverage(name, seeds, options.ranks)
            good = held >= 0.9 * seeds and width <= 4
            text = f"{held} of {seeds} hold the limit; the median half-width is {width:.2f} rms errors"
        elif name in ENSEMBLES:
            gain, bias, low, high = improvement(name, seeds, options.ranks)
            good = gain >= ENSEMBLES[name][1] and bias < 3.5 and max(1 - low, high - 1) < 2.5 / seeds**0.5
            text = (f"gain {gain:.1f}; bias at most {bias:.1f} standard errors; "
                    f"true / stated error {low:.2f} to {high:.2f}")
        else:
            parser.error(f"there is no case {name}")
        print(f"{name:14}{text}{'' if good else '   FALLS SHORT'}", flush=True)
        failed |= not good
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
