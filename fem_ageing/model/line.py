"""A line of growth: layers one after another, with an undisturbed field and temperature at each place."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.specimen import Specimen
from geometry.insulation import Insulation
from geometry.shapes import Shape


class Line(Specimen):
    """Without defects, the equipotentials are shells with a coordinate s, and a flux Q has the density Q / spread(s).

    Defects lie and grow on rays, each at an angle, and a place on one is a distance.
    """

    insulation: Insulation
    share: float = 1.0
    """Of the service voltage, that lies between its ends."""
    surfaces: tuple[float, float] = (-math.inf, math.inf)
    """Where it leaves the solid for a gas, on each side of its defects."""

    @property
    def layer_count(self) -> int:
        return len(self.insulation.faces) - 1

    @property
    @abstractmethod
    def faces(self) -> Array:
        """The s of the live electrode, of each interface, and of the earthed electrode."""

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

    def rise(self, resistivities: Sequence[float], place: Any) -> Array:
        """Of the temperature over the earthed electrode, for a unit of the duty's heat."""
        return self.drop(resistivities, place)

    def material(self, layer: int) -> int:
        """The study's index of a layer."""
        return layer

    def model_error(self, shapes: Iterable[Shape], side: int | None = None) -> Array:
        """The relative error of the field in each shape, or at one tip, from taking the part for this line."""
        return np.zeros(len(list(shapes)))

    def electrodes(self, angle: float = 0.0) -> tuple[float, float]:
        """Where a ray meets them. The insulation is thinnest at an angle of zero."""
        return self.insulation.crossing(0, angle), self.insulation.crossing(-1, angle)
