"""The plaque as a specimen."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.rounding import number
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Words
from geometry.insulation import Slab

_WIDTH = 1e3
"""In mm, so that a length in m is the area of the plates in m²."""


@dataclass(frozen=True)
class Plaque(Line):
    """Insulation between endless plates. s is the distance from the live one."""

    insulation: Slab
    words = Words(
        "plaque",
        "live plate",
        "earthed plate",
        "the live plate",
        "The plates are endless, so that the field at their rim is left out.",
    )

    @property
    def faces(self) -> Array:
        return np.array(self.insulation.faces)

    @property
    def uniform(self) -> bool:
        return True

    @property
    def area(self) -> float:
        return _WIDTH * self.thickness

    def spread(self, s: Any) -> Any:
        return _WIDTH + 0 * s

    def span(self, low: Any, high: Any) -> Any:
        return (high - low) / _WIDTH

    def shell_of(self, x: Any, y: Any) -> tuple[Array, Array]:
        return np.asarray(x + 0.0), np.ones_like(x)

    def extent(self, length: float) -> str:
        return f"{number(1e4 * length)} cm²"
