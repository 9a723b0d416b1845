"""The cable as a specimen."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Words
from geometry.insulation import Annulus


@dataclass(frozen=True)
class Cable(Line):
    """s is the radius in the concentric cable onto which it maps conformally."""

    insulation: Annulus
    words = Words("cable", "conductor", "screen", "the conductor's axis")

    @property
    def faces(self) -> Array:
        return self.insulation.concentric_radii

    @property
    def uniform(self) -> bool:
        return not self.insulation.eccentricity

    @property
    def area(self) -> float:
        return self.insulation.area

    def spread(self, s: Any) -> Any:
        return 2 * math.pi * s

    def span(self, low: Any, high: Any) -> Any:
        return np.log(high / low) / (2 * math.pi)

    def along(self, low: Any, high: Any, part: Any, *, by_volume: bool) -> Any:
        return np.sqrt(low**2 + part * (high**2 - low**2)) if by_volume else low * (high / low) ** part

    def shell_of(self, x: Any, y: Any) -> tuple[Array, Array]:
        return self.insulation.to_concentric(x, y)


class CableSamples(NamedTuple):
    """The concentric cables of a life test, as arrays."""

    radius: Array
    thickness: Array

    @property
    def area(self) -> Array:
        return np.asarray(math.pi * self.thickness * (2 * self.radius + self.thickness))

    def field(self, voltage: Any, depth: Any = 0.0) -> Array:
        """`depth` runs from 0 at the conductor to 1 at the screen."""
        return np.asarray(voltage / ((self.radius + depth * self.thickness) * np.log1p(self.thickness / self.radius)))

    def spread(self, depth: Any) -> Array:
        """The area for each unit of depth."""
        return np.asarray(2 * math.pi * (self.radius + depth * self.thickness) * self.thickness)
