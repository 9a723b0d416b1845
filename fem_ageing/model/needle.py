"""The needle as a specimen."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.defects import Part
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Words
from geometry.needle import PointToPlane
from geometry.shapes import INNER, Shape


@dataclass(frozen=True)
class Needle(Line):
    """The equipotentials are confocal hyperboloids, and s is the distance of one's tip from the needle's."""

    insulation: PointToPlane
    words = Words(
        "specimen",
        "needle",
        "plane",
        "the needle's tip",
        "The needle is a hyperboloid. A conducting channel as wide as its tip is round leaves it at once, with "
        "no time for a tree to start, no branches and no space charge.",
    )

    @property
    def faces(self) -> Array:
        return np.array(self.insulation.faces)

    @property
    def area(self) -> float:
        """A needle has no length; only its channel is aged."""
        return math.nan

    def spread(self, s: Any) -> Any:
        return self.insulation.focus - (self.thickness - s) ** 2 / self.insulation.focus

    def span(self, low: Any, high: Any) -> Any:
        near, far = (np.arctanh((self.thickness - each) / self.insulation.focus) for each in (low, high))
        return near - far

    def shell_of(self, x: Any, y: Any) -> tuple[Array, Array]:
        focus, height = self.insulation.focus, self.thickness - x
        near, far = np.hypot(height - focus, y), np.hypot(height + focus, y)
        on_axis = (far - near) / 2
        return np.asarray(self.thickness - on_axis), np.sqrt((focus**2 - on_axis**2) / (near * far))

    @property
    def channel(self) -> Part:
        """As wide as the tip is round, and just about to leave it."""
        radius = self.insulation.tip_radius
        shape = Shape(0.0, -3 * radius, 1e-4 * radius, radius, radius)
        return Part(shape, void=False, conducting=True, electrodes=frozenset({INNER}))
