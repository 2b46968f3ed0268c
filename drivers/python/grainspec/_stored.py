"""HDF5 files, read by h5py. None is held open, so others may write, move or replace it."""
from __future__ import annotations

import io
import os
from typing import Any

import h5py
import numpy as np

from ._errors import Failure, InputError
from ._parts import Array, Sites, lattice_shape


class StoredFile:
    """A file on disk or, with `image`, a file's bytes."""

    def __init__(self, path: str | os.PathLike[str], image: bytes | None = None) -> None:
        self.name = os.fspath(path)
        self.path = os.path.abspath(path)
        self.image = image
        self._identity = self._identify()

    def _identify(self) -> tuple[int, ...]:
        if self.image is not None:
            return ()
        with open(self.path, "rb") as stream:
            state = os.fstat(stream.fileno())
        return state.st_ino, state.st_size, state.st_mtime_ns

    def require_unchanged(self) -> None:
        if self._identify() != self._identity:
            raise Failure(f"{self.name} has changed since it was opened; open it again")

    def open(self) -> h5py.File:
        self.require_unchanged()
        return h5py.File(self.path if self.image is None else io.BytesIO(self.image), "r")

    def format(self) -> str | None:
        """What grainspec has marked it as; None for other files."""
        if self.image is None and not h5py.is_hdf5(self.path):
            return None
        with self.open() as file:
            return plain(file.attrs.get("format"))


class StoredArray:
    """A dataset, read when it is sliced."""

    def __init__(self, file: StoredFile, dataset: h5py.Dataset) -> None:
        self.file, self.name, self.shape = file, dataset.name, dataset.shape

    def __getitem__(self, part: Any) -> Array:
        with self.file.open() as file:
            return file[self.name][part]


def plain(attribute: Any) -> Any:
    """As Python's own text, number or tuple."""
    if isinstance(attribute, np.ndarray):
        return tuple(map(plain, attribute.ravel()))
    if isinstance(attribute, bytes):
        return attribute.decode(errors="replace")
    return attribute.item() if isinstance(attribute, np.generic) else attribute


def keywords_of(attributes: Any) -> dict[str, Any]:
    return {name.replace("-", "_"): plain(value) for name, value in attributes.items()}


def stored_sites(file: StoredFile, group: h5py.Group, spacing: Any = None) -> Sites:
    """Of a medium file, or of one realization's fields. One spacing serves every direction."""
    datasets = {name: item for name, item in group.items() if isinstance(item, h5py.Dataset)}
    _, shape = lattice_shape(datasets, f"{file.name}: /")
    for name in ("phase", "indexed"):
        if name in datasets and shape not in (datasets[name].shape, (1, *datasets[name].shape)):
            raise InputError(f"{file.name}: /{name} does not have one value for each site")
    if spacing is None:
        holders = [datasets[name] for name in ("axis", "orientation", "phase") if name in datasets] + [group]
        spacing = next((item.attrs["spacing"] for item in holders if "spacing" in item.attrs), 1)
    steps = [float(step) for step in np.ravel(spacing)]
    names = plain(np.ravel(datasets["phase"].attrs.get("names", []))) if "phase" in datasets else ()
    return Sites({name: StoredArray(file, dataset) for name, dataset in datasets.items()}, shape,
                 tuple(steps * 3 if len(steps) == 1 else steps + [1.0] * (3 - len(steps))),
                 {number: str(name) for number, name in enumerate(names) if name},
                 plain(group.attrs.get("direction")))
