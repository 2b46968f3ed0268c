"""Hears from the library while it works, and shows the progress of long work on standard error."""
from __future__ import annotations

import math
import sys
import time

from ._errors import warn

BAR_WIDTH = 20
FIRST_SECONDS = 1.0  # Quicker work shows nothing.


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


class Progress:
    def __init__(self, quiet: bool) -> None:
        self.hidden = quiet or sys.stderr is None
        self.redraws = not self.hidden and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self.start = time.monotonic()
        self.next_seconds = FIRST_SECONDS
        self.drawn = 0
        self.finished, self.to_solve, self.began = 0, 1, self.start
        self.remark = ""

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear()

    def notify(self, message: str) -> None:
        self.clear()
        warn(message)

    def planned(self, finished: int, to_solve: int) -> None:
        self.finished, self.to_solve, self.began = finished, to_solve, time.monotonic()

    def study(self, levels: int, error: float) -> None:
        self.remark = f"; {levels} levels, error {error:.1e}" if math.isfinite(error) else "; first levels"

    def realizations(self, solved: int, steps: int) -> None:
        total = self.finished + self.to_solve
        text = f"{self.finished + solved:,} of {total:,}"
        if solved:
            text += f", {duration((time.monotonic() - self.began) * (self.to_solve / solved - 1))} left"
        elif steps:
            text += f", step {steps}"
        self.show((self.finished + solved) / max(total, 1), text + self.remark)

    def steps(self, taken: int, bound: float, fewest: int, tolerance: float) -> None:
        digits = math.log(bound, tolerance) if 0 < bound < 1 else float(bound == 0)
        self.show(min(taken / max(fewest, 1), digits, 1), f"step {taken}, error bound {bound:.1e}")

    def show(self, share: float, text: str) -> None:
        """Redraws one line on a terminal or in a notebook. A log gets ever fewer lines."""
        seconds = time.monotonic() - self.start
        if self.hidden or seconds < self.next_seconds:
            return
        line = f"[{('#' * int(BAR_WIDTH * share)).ljust(BAR_WIDTH, '-')}] {text}"
        self.next_seconds = seconds + (0.2 if self.redraws else min(seconds, 600))
        if self.redraws:
            print("\r" + line.ljust(self.drawn), end="", file=sys.stderr, flush=True)
            self.drawn = max(self.drawn, len(line))
        else:
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.drawn:
            print("\r" + " " * self.drawn, end="\r", file=sys.stderr, flush=True)
        self.drawn = 0
