"""The outlines of a Gmsh mesh's groups."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.drawing.msh import NOT_PLANE, CellBlock, read_cells, unknown_cells
from fem_ageing.reading.drawing.sheet import MOST_STROKES, Drawn, layer_name, passed_over
from geometry.meshing.tracing import MeshEdge, trace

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
_ORDERS |= {
    "quad": 1,
    "quad8": 2,
    "quad9": 2,
    "quad16": 3,
    "quad12": 3,
    "quad25": 4,
    "quad16i": 4,
    "triangle9": 3,
    "triangle12": 4,
}


def _sides(kind: str, cells: Any) -> Any:
    """(side, 3): its two ends, and a node inside it or -1."""
    corners, inner = 2 if kind.startswith("line") else 3 if kind.startswith("tri") else 4, _ORDERS[kind] - 1
    columns = [(k, (k + 1) % corners, corners + k * inner + inner // 2) for k in range(corners if corners > 2 else 1)]
    padded = cells if inner else np.column_stack([cells, np.full(len(cells), -1)])
    return np.concatenate([padded[:, each] for each in columns])


class MeshSheet:
    unit = None
    dimension_factor = None
    centre_lines = ()

    def __init__(self, path: Path) -> None:
        points, blocks = read_cells(path)
        if not np.ptp(points[:, 2]) <= 1e-9 * np.ptp(points[:, 0]):
            raise InputError(NOT_PLANE)
        if unknown := {each.kind for each in blocks} - {*_ORDERS, "vertex"}:
            raise unknown_cells(min(unknown))
        self._points = points[:, 0] + 1j * points[:, 1]
        self._blocks = [
            each._replace(groups=tuple(map(layer_name, each.groups))) for each in blocks if each.kind in _ORDERS
        ]
        self.layers = self.used_layers = {name for each in self._blocks for name in each.groups}

    def _outline(self, blocks: Sequence[CellBlock]) -> list[list[int]]:
        """The sides that only one cell has; of lines, all."""
        sides = np.concatenate([_sides(each.kind, each.cells) for each in blocks]).astype(np.int64)
        sides[:, :2].sort(axis=1)
        _, first, counts = np.unique(
            sides[:, 0] * len(self._points) + sides[:, 1], return_index=True, return_counts=True
        )
        return list(sides[first[(counts == 1) | blocks[0].kind.startswith("line")]].tolist())

    def drawn(self, layers: Collection[str], named: Collection[str]) -> Drawn:
        skipped, groups = Counter[str](), defaultdict[tuple[str, bool], list[CellBlock]](list)
        curves: dict[tuple[int, int], int | None] = {}
        for block in self._blocks:
            if (is_line := block.kind.startswith("line")) and len(block.cells):
                curves |= {(low, high): block.entity for low, high, _ in self._outline([block])}
            for name in block.groups:
                if name in layers:
                    groups[name, is_line].append(block)
                else:
                    skipped[f"cells of the group '{name}'"] += len(block.cells)
        edges: dict[tuple[int, int], MeshEdge] = {}
        for (name, _), blocks in groups.items():
            for low, high, inner in self._outline(blocks):
                names = edges[low, high].layers if (low, high) in edges else frozenset()
                middle = None if inner < 0 else complex(self._points[inner])
                edges[low, high] = MeshEdge(names | {name}, middle, curves.get((low, high)))
        strokes = trace(self._points, edges)
        if sum(map(len, strokes.values())) > MOST_STROKES:
            raise InputError(
                f"its outlines have over {MOST_STROKES:,} lines and arcs; use a coarser mesh of second order"
            )
        return Drawn(strokes, [], passed_over(skipped))
