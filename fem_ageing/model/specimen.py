"""What is aged: insulation between two electrodes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.rounding import cable_length
from fem_ageing.model.symmetry import PLANAR, Symmetry
from geometry.insulation import Insulation


class Words(NamedTuple):
    """What a specimen and its parts are called."""

    noun: str
    live: str
    earth: str
    origin: str
    """From where a position is measured."""


class Specimen(ABC):
    """Without defects, its equipotentials are shells with a coordinate s, and a flux Q gives a density Q / spread(s).

    Defects lie and grow on rays, each at an angle, and a place on one is a distance. Lengths are in mm.
    """

    insulation: Insulation
    """The outline, for meshes and for contacts."""
    words: ClassVar[Words]

    @property
    @abstractmethod
    def faces(self) -> Array:
        """The s of the live electrode, of each interface, and of the earthed electrode."""

    @property
    @abstractmethod
    def uniform(self) -> bool:
        """Whether each shell has one field, so that s is the distance and sound insulation needs no mesh."""

    @property
    @abstractmethod
    def area(self) -> float:
        """The volume in each unit of length."""

    @abstractmethod
    def spread(self, s: Any) -> Any: ...

    @abstractmethod
    def span(self, low: Any, high: Any) -> Any:
        """∫ ds / spread."""

    def along(self, low: Any, high: Any, part: Any, *, by_volume: bool) -> Any:
        """The s that lies a part of the way from one shell to another: by volume, or else by span."""
        return low + part * (high - low)

    @abstractmethod
    def shell_of(self, x: Any, y: Any) -> tuple[Array, Array]:
        """The s of a point, and the factor by which its field exceeds that of the shell."""

    def locate(self, distance: Any, angle: float) -> tuple[Array, Array]:
        """`shell_of` a place on a ray."""
        return self.shell_of(distance * math.cos(angle), distance * math.sin(angle))

    def drop(self, resistivities: Sequence[float], place: Any) -> Array:
        """From a shell to the earthed electrode, the fall in potential or temperature for a unit flux."""
        rings = zip(resistivities, self.faces, self.faces[1:], strict=False)
        return np.asarray(
            sum(each * self.span(np.minimum(np.maximum(place, low), high), high) for each, low, high in rings)
        )

    @property
    def thickness(self) -> float:
        return self.insulation.thickness

    def electrodes(self, angle: float = 0.0) -> tuple[float, float]:
        """Where a ray meets them. The insulation is thinnest at an angle of zero."""
        return self.insulation.crossing(0, angle), self.insulation.crossing(-1, angle)

    @property
    def symmetry(self) -> Symmetry:
        """In which it is meshed without defects."""
        return PLANAR

    def extent(self, length: float) -> str:
        """So much of it, in words."""
        return cable_length(length)

    def volume(self, length: float) -> float:
        """In m³, for a length in m."""
        return self.area * 1e-6 * length
