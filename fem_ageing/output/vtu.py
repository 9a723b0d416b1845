"""A field as a file for ParaView. It is written here, since importing meshio would add a tenth to a short command."""

import base64

import numpy as np

from fem_ageing.fields.nodal import Nodal
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import ZERO_CELSIUS

_CELL_TYPES = {"triangle6": 22, "tetra10": 24, "wedge": 13}


def _arrays(**named: Array) -> str:
    tags = []
    for name, values in named.items():
        kind, code = ("Float64", "<f8") if values.dtype.kind == "f" else ("Int32", "<i4")
        data = values.astype(code).tobytes()
        text = base64.b64encode(len(data).to_bytes(4, "little") + data).decode()
        components = ' NumberOfComponents="3"' if values.ndim == 2 else ""
        tags.append(f'<DataArray type="{kind}" Name="{name}"{components} format="binary">{text}</DataArray>\n')
    return "".join(tags)


def vtu_bytes(nodal: Nodal) -> bytes:
    count, width = nodal.cells.shape
    cells = _arrays(
        connectivity=nodal.cells.ravel(),
        offsets=width * np.arange(1, count + 1),
        types=np.full(count, _CELL_TYPES[nodal.cell_type]),
    )
    values = _arrays(
        potential_kV=nodal.potential,
        field_kV_per_mm=nodal.strength,
        field_vector_kV_per_mm=nodal.field,
        temperature_degC=nodal.temperature - ZERO_CELSIUS,
    )
    return (
        '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">\n'
        f'<UnstructuredGrid><Piece NumberOfPoints="{len(nodal.points)}" NumberOfCells="{count}">\n'
        f"<Points>{_arrays(Points=nodal.points)}</Points><Cells>{cells}</Cells><PointData>{values}</PointData>"
        f"<CellData>{_arrays(layer=nodal.layer, defect=nodal.defect)}</CellData></Piece></UnstructuredGrid></VTKFile>\n"
    ).encode()
