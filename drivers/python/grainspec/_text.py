"""Numbers and tensors as a `repr` shows them."""
from __future__ import annotations

from typing import Iterable

import numpy as np


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def size_text(lengths: Iterable[int]) -> str:
    return "x".join(str(length) for length in lengths)


def tensor_line(name: str, tensor: np.ndarray, digits: int = 6) -> str:
    """Real where it can be, and without the rounding noise of entries that are zero."""
    shown = tensor if tensor.imag.any() else tensor.real
    shown = np.where(abs(shown) < 1e-12 * abs(shown).max(), 0, shown)
    cells = [[f"{entry:.{digits}g}" for entry in row] for row in shown]
    width = max(len(cell) for row in cells for cell in row)
    start = f"  {name} = "
    rows = ["  ".join(cell.rjust(width) for cell in row) for row in cells]
    return start + ("\n" + " " * len(start)).join(rows)
