"""How a specimen with its defects is reduced to a mesh, and how that mesh is refined."""

import math
from dataclasses import dataclass, replace

from geometry.insulation import Annulus, Outline, Slab
from geometry.mesh import Resolution
from geometry.section import Body, Section
from geometry.shapes import Shape
from geometry.taper import Taper

REFINEMENT = 1.4
"""The ratio of cell sizes from one mesh level to the next."""


@dataclass(frozen=True, kw_only=True)
class Symmetry:
    dimension: int
    """Of the mesh."""
    axial: bool = False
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
    void_error_factor: float = 1.0
    """How many times more the checks count for a void's field. On an axis, cubics are hardly worse than quartics."""

    @property
    def endless(self) -> bool:
        """Whether each defect is an endless cylinder, and a mesh stands for any length."""
        return self.dimension == 2 and not self.axial

    @property
    def cheap(self) -> bool:
        """Whether a mesh is of triangles, so that finer ones cost little."""
        return self.dimension == 2

    def section(self, insulation: Outline, bodies: tuple[Body, ...]) -> Section:
        return Section(insulation, bodies, self.dimension, self.axial)

    def tip_factor(self, shape: Shape, side: int, electrode: int | None) -> float:
        """On the solved field at a tip of a conducting shape, which may be joined to an electrode."""
        return 1.0

    def length(self, section: Section) -> float:
        """Of the specimen that a mesh with its mirror images covers, in mm. A body of revolution counts as 1 m."""
        return 1.0 if self.endless else 1e3 if self.axial else 2 * section.half_length

    def resolution(self, level: int) -> Resolution:
        return self.coarsest._replace(grade=self.coarsest.grade / REFINEMENT**level)

    def checks(self, level: int) -> list[tuple[Resolution, Resolution, float]]:
        """Pairs of solves, and how much of their difference counts as the error of a solve at this level.

        The mesh is checked on the same triangles with cubics, which have about ten times our error, or on coarser
        tetrahedra, which have three times.
        """
        usual = self.resolution(level)
        if not self.cheap:
            return [(usual, usual._replace(grade=usual.grade * 1.3), 0.5)]
        return [(usual, usual._replace(order=3), 0.2 if self.axial else 0.5)]

    def first_level(self, tolerance: float) -> int:
        return min(max(math.ceil(math.log(self.error / tolerance, self.gain) - 0.3), 0), self.levels[-1])


@dataclass(frozen=True, kw_only=True)
class Unrolled(Symmetry):
    """A cable with its defects on one radial line, solved on one half plane with Fourier modes about that line."""

    def section(self, insulation: Outline, bodies: tuple[Body, ...]) -> Section:
        assert isinstance(insulation, Annulus)
        planes = tuple(insulation.crossing(face, 0.0) for face in range(len(insulation.faces)))
        return Section(Slab(planes, insulation), bodies, axial=True)

    def length(self, section: Section) -> float:
        return 2 * section.half_length

    def resolution(self, level: int) -> Resolution:
        usual = super().resolution(level)
        return usual._replace(modes=usual.modes + level, reach=usual.reach * 1.25**level)

    def checks(self, level: int) -> list[tuple[Resolution, Resolution, float]]:
        """Also with one more mode, which gains nearly all that is left, and with the far edge a quarter nearer."""
        mesh = super().checks(level)
        cubic = mesh[0][1]
        return [
            *mesh,
            (cubic, cubic._replace(modes=cubic.modes + 1), 2.0),
            (cubic, cubic._replace(held_beyond=0.75), 0.25),
        ]


@dataclass(frozen=True, kw_only=True)
class Tapered(Symmetry):
    """Defects on a field line, solved as bodies of revolution in the line's tube of flux."""

    taper: Taper

    def section(self, insulation: Outline, bodies: tuple[Body, ...]) -> Section:
        assert isinstance(insulation, Slab)
        in_slab = tuple(
            replace(body, shapes=tuple(self.taper.shape_in_slab(each, body.electrode) for each in body.shapes))
            for body in bodies
        )
        return Section(Slab(tuple(map(self.taper.to_slab, insulation.planes)), taper=self.taper), in_slab, axial=True)

    def tip_factor(self, shape: Shape, side: int, electrode: int | None) -> float:
        return self.taper.tip_factor(shape, side, electrode)


def unrolled(insulation: Annulus) -> Unrolled:
    """A thicker wall needs more modes, and an off-centre one reaches further on its thick side."""
    ratio = insulation.radii[-1] / insulation.radii[0]
    reach = 1.7 * insulation.thickness / (insulation.thickness - insulation.eccentricity)
    coarsest = Resolution(0.75, 4, modes=2 + (ratio > 3.5) + (ratio > 5.5) + bool(insulation.eccentricity), reach=reach)
    return replace(Unrolled(**vars(AXIAL)), coarsest=coarsest, levels=range(5))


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
AXIAL = replace(PLANAR, axial=True, void_error_factor=3.0)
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
