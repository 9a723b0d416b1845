"""A drawing as a specimen."""

import cmath
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.rounding import decimals_for
from fem_ageing.model.case import Dielectric
from fem_ageing.model.specimen import Specimen, Words
from fem_ageing.model.symmetry import AXIAL, PLANAR, Symmetry
from geometry.drawing.bounds import Bounds
from geometry.drawing.corners import NEAREST, exponent
from geometry.drawing.regions import Regions
from geometry.gas.arcing import arcing_ways
from geometry.gas.creepage import creepage_ways
from geometry.gas.spaces import Spaces, Way
from geometry.mesh import CONDUCTOR, NOBODY, SCREEN
from geometry.meshing.outline import Piece
from geometry.section import Body
from geometry.shapes import INNER

USUAL_CORNER_DISTANCE = 0.5
KINK = 1.05
"""A corner that raises the field by less, from `corner_distance` down to `NEAREST`, is only a kink."""


class Corner(NamedTuple):
    """A place at which the field has no finite value."""

    point: complex
    layers: frozenset[int]
    gain: float
    """The field at `NEAREST` from it, over that at `corner_distance`."""


@lru_cache(maxsize=8)
def _corners(regions: Regions, values: tuple[float, ...], distance: float) -> tuple[Corner, ...]:
    found = []
    for power, node in sorted((exponent(wedges, values), node) for node, wedges in regions.around.items()):
        layers = frozenset(each.layer for each in regions.around[node] if each.layer is not None)
        if power < 1:
            found.append(Corner(regions.nodes[node], layers, (NEAREST / distance) ** (power - 1)))
    return tuple(found)


class AirWays(NamedTuple):
    spaces: Spaces
    arcing: list[Way]
    creepage: list[Way]


@lru_cache(maxsize=4)
def _air_ways(regions: Regions, gases: tuple[int, ...], floating: int) -> AirWays:
    spaces = Spaces(regions, gases)
    if not gases:
        return AirWays(spaces, [], [])
    return AirWays(spaces, arcing_ways(spaces, range(floating)), creepage_ways(spaces, range(floating)))


@dataclass(frozen=True)
class Drawing(Specimen):
    """It has no shells and no closed form. Its layers are its materials."""

    insulation: Regions
    names: tuple[str, ...]
    """Of the materials."""
    checksum: str
    corner_distance: float
    """Closer than this to a sharp corner, no field counts."""
    live: tuple[str, ...]
    """The names that share the voltage, or else those of the phases."""
    is_polyphase: bool
    floating: tuple[str, ...]
    probes: tuple[tuple[complex, int], ...] = ()
    """Each probe's point in the solve, and its layer or -1."""
    words = Words(
        "part",
        "live electrode",
        "earth",
        "the origin",
        "An outer edge that is no electrode passes no flux.",
    )

    @property
    def conductors(self) -> tuple[Body, ...]:
        """The floating ones come first."""
        lags = [math.tau * k / len(self.live) for k in range(1, len(self.live))] if self.is_polyphase else []
        return (*(Body((), True) for _ in self.floating), *(Body((), True, INNER, lag) for lag in lags))

    def name_of(self, owner: int) -> str:
        """Of the metal that owns a wall."""
        if owner >= 0:
            return (*self.floating, *self.live[1:])[owner]
        return "earth" if owner == SCREEN else self.live[0] if self.is_polyphase or len(self.live) == 1 else "live"

    def voltage_between(self, owners: tuple[int, int]) -> float:
        """Of two conductors that do not float, as a multiple of that to earth."""
        lags = {CONDUCTOR: 0.0} | {index: body.lag for index, body in enumerate(self.conductors)}
        first, second = (0 if each == SCREEN else cmath.exp(1j * lags[each]) for each in owners)
        return abs(first - second)

    def air_ways(self, layers: Sequence[Dielectric]) -> AirWays:
        gases = tuple(index for index, layer in enumerate(layers) if layer.is_gas)
        return _air_ways(self.insulation, gases, len(self.floating))

    @property
    def interfaces(self) -> list[tuple[int, ...]]:
        """Each two materials that meet."""
        pieces = self.insulation.pieces
        pairs = {(each.left[0], each.right[0]) for each in pieces if each.left and each.right and each.owner == NOBODY}
        return sorted({tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]})

    @property
    def unnamed_faces(self) -> int:
        return len(self.insulation.unnamed)

    @property
    def layer_count(self) -> int:
        return len(self.names)

    @property
    def area(self) -> float:
        return self.insulation.size / (1e3 if self.insulation.axial else 1.0)

    @property
    def symmetry(self) -> Symmetry:
        return AXIAL if self.insulation.axial else PLANAR

    @property
    def small_void(self) -> float:
        """The radius up to which a void is small beside the drawing."""
        return self.thickness / 20

    def extent(self, length: float) -> str:
        return "one such part" if self.insulation.axial else super().extent(length)

    def solid_outline(self, layers: Sequence[Dielectric]) -> Array:
        """(point, piece) about the materials that are no gas, or about all if none is solid."""
        regions = self.insulation
        solid = [any(not layers[side[0]].is_gas for side in (each.left, each.right) if side) for each in regions.pieces]
        return regions.lines[:, solid] if any(solid) else regions.lines

    def bounds(self, solids: Collection[int]) -> Bounds:
        """Of the solid insulation: metal, gas, and edges without flux. An axis is none."""

        def is_bound(piece: Piece) -> bool:
            sides = sum(bool(side and side[0] in solids) for side in (piece.left, piece.right))
            heights = (abs(piece.stroke.at(t).imag) for t in (0, 0.5, 1))
            on_axis = self.insulation.axial and max(heights) < 1e-6 * self.thickness
            return sides > 0 and (piece.owner != NOBODY or (sides == 1 and not on_axis))

        return Bounds(self.insulation, is_bound)

    def shown(self, point: complex) -> tuple[float, float]:
        """A point of the solve, as the CAD program shows it."""
        place = self.insulation.as_drawn(point)
        return round(float(place.real), 6) + 0.0, round(float(place.imag), 6) + 0.0

    def _singular(self, layers: Sequence[Dielectric], distance: float) -> tuple[Corner, ...]:
        values = (
            math.exp(each.conductivity[0]) if each.conductivity else math.hypot(each.permittivity, each.conduction[0])
            for each in layers
        )
        return _corners(self.insulation, tuple(values), distance)

    def kinks(self, layers: Sequence[Dielectric]) -> tuple[complex, ...]:
        """A small `corner_distance` does not turn a corner into one."""
        usual = self._singular(layers, max(self.corner_distance, USUAL_CORNER_DISTANCE))
        return tuple(each.point for each in usual if each.gain < KINK)

    def corners(self, layers: Sequence[Dielectric]) -> tuple[Corner, ...]:
        """The sharpest first."""
        kinks = set(self.kinks(layers))
        return tuple(each for each in self._singular(layers, self.corner_distance) if each.point not in kinks)

    @cached_property
    def decimals(self) -> int:
        """To which a place in mm is shown."""
        return decimals_for(min(self.thickness / 10, 10 * float(self.insulation.lengths.min())))
