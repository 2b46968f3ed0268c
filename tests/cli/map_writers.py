"""Writes one medium in each format. The rotations come from SciPy, which shares no code with the readers."""
import base64
import struct
import zlib
from dataclasses import dataclass

import h5py
import numpy as np
from scipy.spatial.transform import Rotation


@dataclass
class Grains:
    labels: np.ndarray  # (nz, ny, nx), from 0
    bunge: np.ndarray  # (grains, 3), in radians
    spacing: tuple

    @property
    def rotations(self):
        return Rotation.from_euler("ZXZ", self.bunge)

    @property
    def axes(self):
        return self.rotations.apply([0, 0, 1])[self.labels]

    @property
    def size(self):
        return self.labels.shape[::-1]

    def points(self):
        """Position and angles of each site, last first."""
        for index, label in reversed(list(np.ndenumerate(self.labels))):
            yield np.multiply(index[::-1], self.spacing), self.bunge[label]


def words(values):
    return " ".join(f"{value:.17g}" for value in values)


def write_medium(path, grains):
    with h5py.File(path, "w") as file:
        file["axis"] = grains.axes
        file["axis"].attrs["spacing"] = grains.spacing


def write_ang(path, grains):
    rows = [f"{words(angles)} {words(position[:2])} 50 0.9 0" for position, angles in grains.points()]
    path.write_text("# MaterialName Ti\n# Symmetry 62\n# GRID: SqrGrid\n" + "\n".join(rows))


def write_ctf(path, grains):
    plane = grains.size[2] == 1
    rows = [f"1 {words(position[:2] if plane else position)} {words(np.degrees(angles) if plane else angles)}"
            for position, angles in grains.points()]
    names = "Phase X Y" + ("" if plane else " Z") + " Euler1 Euler2 Euler3"
    text = "\n".join(["Phases 1", "3;3;5 90;90;120 Mg 9 194", names, *rows])
    path.write_text("Channel Text File\n" + text.replace(" ", "\t"))


def write_h5oina(path, grains):
    with h5py.File(path, "w") as file:
        file["1/EBSD/Data/Euler"] = grains.bunge[grains.labels.ravel()]
        file["1/EBSD/Data/Phase"] = np.ones(grains.labels.size, np.uint8)
        header = {"X Cells": grains.size[0], "Y Cells": grains.size[1], "X Step": grains.spacing[0],
                  "Y Step": grains.spacing[1], "Phases/1/Phase Name": "Mg", "Phases/1/Laue Group": 9}
        file.create_group("1/EBSD/Header").update({name: [value] for name, value in header.items()})


def write_edax(path, grains):
    """With big-endian numbers and strings of fixed length."""
    _, y, x = np.indices(grains.labels.shape).reshape(3, -1)
    with h5py.File(path, "w") as file:
        file[" Manufacturer"] = [np.bytes_("EDAX")]
        data = file.create_group("Scan 1/EBSD/Data")
        data.update(dict(zip(["Phi1", "Phi", "Phi2"], grains.bunge[grains.labels.ravel()].T.astype(">f8"))))
        data.update({"X Position": x * grains.spacing[0], "Y Position": y * grains.spacing[1],
                     "Phase": np.int8(0 * x), "Valid": np.int8(0 * x), "CI": 0 * x + 0.9})
        header = {"nColumns": grains.size[0], "nRows": grains.size[1], "Step X": grains.spacing[0],
                  "Step Y": grains.spacing[1], "Grid Type": np.bytes_("SqrGrid"),
                  "Phase/1/MaterialName": np.bytes_("Mg"), "Phase/1/Symmetry": 62}
        file.create_group("Scan 1/EBSD/Header").update({name: [value] for name, value in header.items()})


def write_dream3d(path, grains):
    """Version 7.0, with angles for each cell."""
    with h5py.File(path, "w") as file:
        file.attrs["FileVersion"] = np.bytes_("7.0")
        image = file.create_group("DataContainers/My scan")
        image["_SIMPL_GEOMETRY/DIMENSIONS"] = grains.size
        image["_SIMPL_GEOMETRY/SPACING"] = np.float32(grains.spacing)
        image["Cells/EulerAngles"] = grains.bunge[grains.labels]
        image["Cells/Phases"] = np.ones(grains.labels.shape + (1,), np.int32)
        image["Materials/CrystalStructures"] = np.uint32([[999], [0]])


def write_dream3d_nx(path, grains):
    """Version 8.0, with a quaternion for each grain."""
    with h5py.File(path, "w") as file:
        file.attrs["FileVersion"] = np.bytes_("8.0")
        image = file.create_group("DataStructure/Volume")
        image.attrs["_DIMENSIONS"] = np.uint64(grains.size)
        image.attrs["_SPACING"] = np.float32(grains.spacing)
        image["Cells/FeatureIds"] = np.int32(grains.labels[..., None] + 1)
        image["Grains/AvgQuats"] = np.vstack([np.zeros(4), grains.rotations.inv().as_quat()])


def write_tesr(path, grains):
    matrices = grains.rotations.inv().as_matrix()
    top = (f"***tesr\n**format\n2.2\n**general\n3\n{words(grains.size)}\n{words(grains.spacing)}\n"
           f"**cell\n{len(matrices)}\n*ori\nrotmat:passive\n{words(matrices.ravel())}\n**data\nbinary16\n")
    path.write_bytes(top.encode() + (grains.labels + 1).astype("<u2").tobytes() + b"\n***end")


def write_vti(path, grains):
    values = grains.labels.astype("<i8").tobytes()
    stream = zlib.compress(values)
    block = base64.b64encode(struct.pack("<4I", 1, len(values), 0, len(stream))) + base64.b64encode(stream)
    extent = " ".join(f"0 {count}" for count in grains.size)
    path.write_text(f"""<VTKFile compressor="vtkZLibDataCompressor">
        <ImageData WholeExtent="{extent}" Spacing="{words(grains.spacing)}"><Piece><CellData>
        <DataArray type="Int64" Name="material" format="binary">{block.decode()}</DataArray>
        </CellData></Piece></ImageData></VTKFile>""")
    quaternions = np.roll(grains.rotations.as_quat(), 1, axis=1).tolist()
    entries = [f"- constituents: [{{phase: Mg, O: {q}}}]\n" for q in quaternions]
    path.with_suffix(".material.yaml").write_text("material:\n" + "".join(entries))


VOLUME_WRITERS = [write_ctf, write_dream3d, write_dream3d_nx, write_tesr, write_vti]
PLANE_WRITERS = [write_ang, write_ctf, write_h5oina, write_edax]
