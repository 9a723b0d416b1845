"""The outlines of a Gmsh mesh's named groups. Gmsh itself never opens the file, since a file can make it run
commands."""

import io
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.drawing.dxf import MOST_STROKES, Drawn
from geometry.drawing.tracing import MeshEdge, trace

_ORDERS = {
    "line": 1,
    "line3": 2,
    "line4": 3,
    "line5": 4,
    "triangle": 1,
    "triangle6": 2,
    "triangle10": 3,
    "triangle15": 4,
}
_ORDERS |= {"quad": 1, "quad8": 2, "quad9": 2, "quad16": 3}


def _sides(kind: str, cells: Any) -> Any:
    """(side, 3): its two ends, and a node inside it or -1."""
    corners, inner = 2 if kind.startswith("line") else 3 if kind.startswith("tri") else 4, _ORDERS[kind] - 1
    columns = [(k, (k + 1) % corners, corners + k * inner + inner // 2) for k in range(corners if corners > 2 else 1)]
    padded = cells if inner else np.column_stack([cells, np.full(len(cells), -1)])
    return np.concatenate([padded[:, each] for each in columns])


def _groups(mesh: Any) -> Iterator[tuple[str, str, Any]]:
    """Each group's name, a kind of cell, and its cells of that kind."""
    for name, (tag, dimension) in mesh.field_data.items():
        for index, block in enumerate(mesh.cells):
            if block.dim == dimension:
                chosen = (
                    mesh.cell_sets[name][index]
                    if name in mesh.cell_sets
                    else mesh.cell_data["gmsh:physical"][index] == tag
                )
                if chosen is not None and len(cells := block.data[chosen]):
                    yield name.strip().lower(), block.type, cells


def read_mesh(path: Path, wanted: Collection[str]) -> Drawn:
    from meshio.gmsh import read

    try:
        with redirect_stderr(io.StringIO()):
            mesh = read(path)
        groups = list(_groups(mesh))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"not a readable Gmsh mesh ({str(error)[:200] or type(error).__name__}); save it as MSH 2.2 or 4.1"
        ) from None
    points = mesh.points[:, 0] + 1j * mesh.points[:, 1]
    if any(block.dim == 3 for block in mesh.cells) or not np.ptp(mesh.points[:, 2]) <= 1e-9 * np.ptp(points.real):
        raise InputError("the mesh must be a plane one, in x and y")
    found, sides = Drawn({}, Counter(), {name for name, _, _ in groups}), defaultdict(list)
    for name, kind, cells in groups:
        if name in wanted and kind in _ORDERS:
            sides[name, kind.startswith("line")].append(_sides(kind, cells))
        else:
            found.passed_over[f"cells of the group '{name}'"] += len(cells)
    edges: dict[tuple[int, int], MeshEdge] = {}
    for (name, is_line), blocks in sides.items():
        own = np.concatenate(blocks).astype(np.int64)
        own[:, :2].sort(axis=1)
        _, first, counts = np.unique(own[:, 0] * len(points) + own[:, 1], return_index=True, return_counts=True)
        for low, high, inner in own[first[(counts == 1) | is_line]].tolist():
            layers = edges.get((low, high), (frozenset[str](),))[0]
            edges[low, high] = layers | {name}, None if inner < 0 else complex(points[inner])
    found.strokes.update(trace(points, edges))
    if sum(map(len, found.strokes.values())) > MOST_STROKES:
        raise InputError(f"its outlines have over {MOST_STROKES:,} lines and arcs; use a coarser mesh of second order")
    return found
