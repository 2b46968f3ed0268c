"""The figures of `grainspec plot`, which runs this package, and of grainspec.plot()."""
