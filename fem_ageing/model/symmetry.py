"""How a specimen with its defects is reduced to a mesh, and how that mesh is refined."""

import math
from dataclasses import dataclass

from geometry.mesh import Resolution
from geometry.section import Section

REFINEMENT = 1.4
"""The ratio of cell sizes from one mesh level to the next."""


@dataclass(frozen=True, kw_only=True)
class Symmetry:
    dimension: int
    coarsest: Resolution
    """At level 0."""
    levels: range
    error: float
    """Of a life at level 0."""
    gain: float
    """By which each level cuts that."""
    scatter: float
    """Of a field from mesh to mesh at level 0, which a check that agrees by chance must not hide."""
    tolerance: float
    bytes_per_node: float

    @property
    def endless(self) -> bool:
        """Whether each defect is an endless cylinder, and a mesh stands for any length."""
        return self.dimension == 2

    @property
    def cheap(self) -> bool:
        """Whether a mesh is of triangles, so that finer ones cost little."""
        return self.coarsest.order == 4

    def length(self, section: Section) -> float:
        """Of the specimen that a mesh with its mirror images covers, in mm."""
        return 1.0 if self.endless else 2 * section.half_length

    def resolution(self, level: int) -> Resolution:
        return self.coarsest._replace(grade=self.coarsest.grade / REFINEMENT**level)

    def check(self, level: int) -> Resolution:
        """Where a solve is checked: on the same triangles with cubics, or on coarser tetrahedra."""
        grade, order = self.resolution(level)
        return Resolution(grade, 3) if self.cheap else Resolution(grade * 1.3, order)

    def first_level(self, tolerance: float) -> int:
        return min(max(math.ceil(math.log(self.error / tolerance, self.gain) - 0.3), 0), self.levels[-1])


PLANAR = Symmetry(
    dimension=2,
    coarsest=Resolution(0.75, 4),
    levels=range(6),
    error=7e-4,
    gain=5,
    scatter=4e-5,
    tolerance=1e-3,
    bytes_per_node=4e3,
)
QUARTER = Symmetry(
    dimension=3,
    coarsest=Resolution(0.38, 2),
    levels=range(-1, 4),
    error=7e-3,
    gain=3,
    scatter=6e-4,
    tolerance=1e-2,
    bytes_per_node=7e3,
)
