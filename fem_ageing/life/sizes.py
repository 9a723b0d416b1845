"""Distributions of void radii."""

import math
from dataclasses import dataclass

import numpy as np

from fem_ageing.foundation.arrays import Array


@dataclass(frozen=True, eq=False)
class Sizes:
    """A distribution of radii in mm, cut off at `smallest` and `largest`."""

    kind: str
    smallest: float
    largest: float
    radius: float = 0.0
    """The median of a lognormal, or the scale of a Weibull distribution."""
    spread: float = 0.0
    """The standard deviation of ln radius, or the Weibull shape."""
    measured: tuple[Array, Array] | None = None
    """Radii and their counts."""
    harmless: float = 0.0
    """The fraction of all voids that is too small to be among these."""

    def exceeding(self, radius: float) -> float:
        """The fraction of a lognormal or Weibull distribution above a radius, before the cut-off."""
        if self.kind == "weibull":
            return math.exp(-math.exp(min(self.spread * math.log(radius / self.radius), 700)))
        return math.erfc(math.log(radius / self.radius) / self.spread / math.sqrt(2)) / 2

    def exceeded_by(self, fraction: Array) -> Array:
        """The radius that each fraction of the voids exceeds."""
        if self.measured is not None:
            radii, counts = (each[np.argsort(-self.measured[0])] for each in self.measured)
            return radii[np.minimum(np.searchsorted(np.cumsum(counts) / counts.sum(), fraction), len(radii) - 1)]
        if self.kind in ("fixed", "uniform"):
            return self.largest - fraction * (self.largest - self.smallest)
        top = self.exceeding(self.largest)
        tail = np.clip(top + fraction * (self.exceeding(self.smallest) - top), 1e-300, 1 - 1e-16)
        if self.kind == "weibull":
            radius = self.radius * (-np.log(tail)) ** (1 / self.spread)
        else:
            from scipy.special import ndtri

            radius = self.radius * np.exp(-self.spread * ndtri(tail))
        return np.asarray(np.clip(radius, self.smallest, self.largest))
