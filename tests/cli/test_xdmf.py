"""ParaView's readers find each value of the fields at its place."""
import numpy as np
import pytest

from jobs import datasets, run

REASON = "VTK has no XDMF reader here; Debian's is in python3-paraview"
xdmf2 = pytest.importorskip("vtkmodules.vtkIOXdmf2", reason=REASON)
xdmf3 = pytest.importorskip("vtkmodules.vtkIOXdmf3", reason=REASON)


@pytest.mark.parametrize("reader_type", [xdmf2.vtkXdmfReader, xdmf3.vtkXdmf3Reader])
@pytest.mark.parametrize("name, medium, spacing", [
    ("ice & <snow> 1", "--voronoi 7 --size 5x3x4", (0.5, 2, 3)),
    ("plane map", "--voronoi 7 --size 5x3x1", (0.5, 2, 3)),
    ("été", "--dim 2 --voronoi 7 --size 5x3", (0.5, 2))])
def test_the_right_value_is_at_the_right_place(tmp_path, reader_type, name, medium, spacing):
    folder = tmp_path / "before"
    folder.mkdir()
    run(folder / f"{name}.h5", medium,
        "--method lanczos --bins 0 --first 9 --realizations 3 --fields 2 --spacing",
        ",".join(map(str, spacing)))
    folder = folder.rename(tmp_path / "moved")
    data = datasets(folder / f"{name}.h5")
    reader = reader_type()
    reader.SetFileName(str(folder / f"{name}.xdmf"))
    for realization in (9, 10):
        reader.UpdateTimeStep(realization)
        image = reader.GetOutputDataObject(0)
        for field in ("axis", "grain", "E_real", "E_imag", "J_real", "J_imag", "phi_real", "psi_imag"):
            expected, array = data[f"fields/{realization}/{field}"], image.GetCellData().GetArray(field)
            assert array.GetNumberOfTuples() == image.GetNumberOfCells()
            for site in np.ndindex(expected.shape[:len(spacing)]):
                centre = [(i + 0.5) * h for i, h in zip(site[::-1], spacing)] + [0.1]
                cell = [0, 0, 0]
                assert image.ComputeStructuredCoordinates(centre[:3], cell, [0.0, 0.0, 0.0])
                value = np.atleast_1d(expected[site])
                assert array.GetTuple(image.ComputeCellId(cell))[:len(value)] == tuple(value), field
