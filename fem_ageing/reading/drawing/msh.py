"""The cells of a Gmsh mesh, by group. Gmsh itself never opens the file, since a file can make it run commands.

Version 4.1 is read here: meshio drops signed curves from it, and fails on saved-all, parametric or partitioned ones.
"""

import io
import re
from collections.abc import Iterator
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from geometry.mesh import Indices

_KINDS = {15: ("vertex", 1), 1: ("line", 2), 8: ("line3", 3), 26: ("line4", 4), 27: ("line5", 5), 2: ("triangle", 3)}
_KINDS |= {9: ("triangle6", 6), 21: ("triangle10", 10), 23: ("triangle15", 15), 3: ("quad", 4), 16: ("quad8", 8)}
_KINDS |= {10: ("quad9", 9), 36: ("quad16", 16), 37: ("quad25", 25), 39: ("quad12", 12), 40: ("quad16i", 16)}
_KINDS |= {20: ("triangle9", 9), 22: ("triangle12", 12)}
"""By Gmsh's number: meshio's name, and the number of nodes."""
NOT_PLANE = "the mesh must be a plane one, in x and y; mesh the section in 2D"


def unknown_cells(kind: object) -> InputError:
    return InputError(
        f"it has cells of the type {kind}, which cannot be read. Lines, triangles and quadrangles up to the fourth "
        "order can; save the mesh with a lower order, as MSH 4.1"
    )


class CellBlock(NamedTuple):
    kind: str
    cells: Indices
    groups: tuple[str, ...]
    """One without a name is called by its number."""
    entity: int | None


class _Numbers:
    """The numbers of one section, in text or in binary."""

    def __init__(self, data: bytes, name: str, size: int | None) -> None:
        body = data.partition(f"${name}".encode())[2].partition(b"\n")[2].partition(f"$End{name}".encode())[0]
        self._types = {"size": f"<u{size}", "int": "<i4", "real": "<f8"} if size else {}
        self._data, self._at = body if size else np.array(body.split(), float), 0
        self.present = bool(body)

    def take(self, kind: str, count: int = 1) -> Any:
        if isinstance(self._data, bytes):
            found = np.frombuffer(self._data, self._types[kind], count, self._at)
            self._at += found.nbytes
        else:
            found, self._at = self._data[self._at : self._at + count], self._at + count
        if len(found) < count:
            raise ValueError("it ends too early")
        return found if kind == "real" else found.astype(np.int64)

    def listed(self) -> list[int]:
        return list(self.take("int", int(self.take("size")[0])).tolist())


def _entities(
    numbers: _Numbers, *, partitioned: bool
) -> Iterator[tuple[tuple[int, int], tuple[int | None, list[int]]]]:
    """For each dimension and tag, the entity of the model that it belongs to, and its groups."""
    if partitioned:
        numbers.take("size")
        numbers.take("int", 2 * int(numbers.take("size")[0]))
    for dimension, count in enumerate(numbers.take("size", 4).tolist()):
        for _ in range(count):
            tag = parent = int(numbers.take("int")[0])
            parent_dimension = dimension
            if partitioned:
                parent_dimension, parent = numbers.take("int", 2).tolist()
                numbers.listed()
            numbers.take("real", 6 if dimension else 3)
            groups = [abs(each) for each in numbers.listed()]
            if dimension:
                numbers.listed()
            yield (dimension, tag), (parent, groups) if parent_dimension == dimension else (None, [])


def _read_41(data: bytes, size: int | None) -> tuple[Array, list[CellBlock]]:
    listed = data.partition(b"$PhysicalNames")[2].partition(b"$End")[0].decode(errors="replace")
    names = {
        (int(dimension), abs(int(tag))): name for dimension, tag, name in re.findall(r'(\d) (-?\d+) "(.*)"', listed)
    }
    entities: dict[tuple[int, int], tuple[int | None, list[int]]] = {}
    for name in "Entities", "PartitionedEntities":
        if (numbers := _Numbers(data, name, size)).present:
            entities |= _entities(numbers, partitioned=name != "Entities")
    numbers, tags, points = _Numbers(data, "Nodes", size), [], []
    for _ in range(numbers.take("size", 4)[0]):
        (dimension, _, parametric), count = numbers.take("int", 3).tolist(), int(numbers.take("size")[0])
        tags.append(numbers.take("size", count))
        width = 3 + parametric * dimension
        points.append(numbers.take("real", count * width).reshape(count, width)[:, :3])
    order, numbers, blocks = (all_tags := np.concatenate(tags)).argsort(), _Numbers(data, "Elements", size), []
    for _ in range(numbers.take("size", 4)[0]):
        (dimension, tag, code), count = numbers.take("int", 3).tolist(), int(numbers.take("size")[0])
        if code not in _KINDS:
            raise InputError(NOT_PLANE) if dimension == 3 else unknown_cells(code)
        kind, nodes = _KINDS[code]
        cells = numbers.take("size", count * (nodes + 1)).reshape(count, nodes + 1)[:, 1:]
        parent, groups = entities.get((dimension, tag), (None, []))
        physical = tuple(names.get((dimension, each)) or str(each) for each in groups)
        blocks.append(CellBlock(kind, order[np.searchsorted(all_tags, cells, sorter=order)], physical, parent))
    return np.concatenate(points), blocks


def _read_older(path: Path) -> tuple[Array, list[CellBlock]]:
    from meshio.gmsh import read

    with redirect_stderr(io.StringIO()):
        mesh = read(path)
    names, blocks = {(dimension, tag): name for name, (tag, dimension) in mesh.field_data.items()}, []
    for index, block in enumerate(mesh.cells):
        if block.dim == 3:
            raise InputError(NOT_PLANE)
        tags = np.abs([mesh.cell_data[f"gmsh:{each}"][index] for each in ("physical", "geometrical")]).T
        for group, entity in np.unique(tags, axis=0).tolist():
            physical = (names.get((block.dim, group)) or str(group),) if group else ()
            blocks.append(
                CellBlock(block.type, block.data[(tags == (group, entity)).all(axis=1)], physical, entity or None)
            )
    return mesh.points, blocks


def read_cells(path: Path) -> tuple[Array, list[CellBlock]]:
    """The nodes as (node, 3), and the cells."""
    data = path.read_bytes()
    try:
        if header := re.search(rb"\$MeshFormat\s+4\.1 ([01]) ([48])", data):
            return _read_41(data, int(header[2]) if header[1] == b"1" else None)
        return _read_older(path)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            f"not a readable Gmsh mesh ({str(error)[:200] or type(error).__name__}); save it as MSH 4.1, with "
            f"physical groups"
        ) from None
