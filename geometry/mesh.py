"""A tagged mesh of curved cells, as plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geometry.section import Section
from geometry.shapes import Array

Indices = NDArray[np.integer[Any]]


class MeshError(RuntimeError):
    """No valid mesh could be made."""


class InvertedCells(MeshError):
    """A curved side bulges across its cell."""

    def __init__(self, corners: Array) -> None:
        """`corners` is (axis, corner, cell)."""
        super().__init__("a curved cell is inverted")
        sizes = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=0).max(axis=0)
        self.cells = list(zip(map(tuple, corners.mean(axis=1).T.tolist()), sizes.tolist(), strict=True))
        """The centre and the size of each."""


CONDUCTOR, SCREEN, NOBODY = -1, -2, -3
"""Owners of a wall, beside the indices of conducting bodies."""


class Draft(NamedTuple):
    """What Gmsh made: straight triangles still to be curved, or curved tetrahedra."""

    points: Array
    cells: Indices
    layer: Indices
    body: Indices
    facets: Indices
    owner: Indices
    """Of each facet."""
    between: Callable[[Array], Array]
    """The points (2, fraction, facet) on the walls, at fractions of the way along each facet."""


class Resolution(NamedTuple):
    grade: float
    """The size of a cell over its distance from the nearest feature."""
    order: int
    """Of the polynomials that give both shape and field: 1 to 4 on triangles, 2 on tetrahedra."""
    modes: int = 1
    """The number of Fourier modes about the axis, where a cable is unrolled."""
    reach: float = 2.0
    """The distance from the defects to a far edge, in thicknesses."""
    held_beyond: float = 1.0
    """An unrolled cable has its undisturbed potential beyond this part of the way to the far edge."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Curved triangles or tetrahedra, each with its nodes in scikit-fem's order.

    Conducting bodies are holes. Where the section is mirrored the mesh covers y ≥ 0, and in 3D also z ≥ 0.
    """

    section: Section
    resolution: Resolution
    points: Array
    """(dimension, nodes), in millimetres."""
    cells: Indices
    """(nodes of a cell, cells)."""
    layer: Indices
    """For each cell, the layer of insulation that it lies in."""
    body: Indices
    """For each cell, the dielectric body that it lies in, or -1."""
    electrodes: tuple[Indices, Indices]
    """The facets of the conductor and of the screen, as (nodes of a facet, facets), vertices first."""
    walls: dict[int, Indices]
    """The facets of each conducting body."""

    @property
    def copies(self) -> int:
        """How many mirror images of the mesh make up the whole."""
        return 4 if self.section.dimension == 3 else 2 if self.section.mirrored and not self.section.axial else 1

    def nearest_node(self, point: tuple[float, float]) -> int:
        offset = self.points - np.array([*point, 0.0])[: len(self.points), None]
        return int(np.einsum("in,in->n", offset, offset).argmin())
