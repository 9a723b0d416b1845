"""A field as a file for ParaView."""

import tempfile
from pathlib import Path

from fem_ageing.fields.nodal import Nodal
from fem_ageing.foundation.constants import ZERO_CELSIUS


def vtu_bytes(nodal: Nodal) -> bytes:
    import meshio

    values = {
        "potential_kV": nodal.potential,
        "field_kV_per_mm": nodal.strength,
        "field_vector_kV_per_mm": nodal.field,
        "temperature_degC": nodal.temperature - ZERO_CELSIUS,
    }
    cells = [("triangle6" if nodal.cells.shape[1] == 6 else "tetra10", nodal.cells)]
    mesh = meshio.Mesh(nodal.points, cells, values, {"layer": [nodal.layer], "defect": [nodal.defect]})
    with tempfile.TemporaryDirectory() as folder:
        meshio.vtu.write(path := Path(folder, "field.vtu"), mesh)
        return path.read_bytes()
