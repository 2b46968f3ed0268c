"""The figures of `grainspec plot`. The driver checks the command line and then runs this package."""
