"""The shell model: B63 = (mean of L^−β over the volume)^(−1/β), Cooper's equation 4.35."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from fem_ageing.laws.base import Array
from fem_ageing.model import Case, Duty, log_sum
from fem_ageing.sound import field_profile, temperature_rise

DEFAULT_SHAPE = 3.5


def life_from(log_hazard: float, shape: float) -> float:
    """B63, given ln of the mean of L^−β."""
    exponent = -log_hazard / shape
    return math.exp(exponent) if exponent < 700 else math.inf


def hazard(time: float, b63: float, shape: float) -> float:
    """The Weibull hazard, (t / B63)^β."""
    return math.exp(min(shape * math.log(time / b63), 10)) if 0 < b63 < math.inf else math.exp(10) * (b63 == 0)


def percentile(b63: float, shape: float, probability: float) -> float:
    return b63 * math.pow(-math.log1p(-probability), 1 / shape)


def log_volume_ratios(case: Case, length: float | None) -> Array:
    """For each layer, ln of the cable's volume over the volume that its law was fitted on; zero if unknown."""
    volumes = [layer.shell_law.specimen_volume if layer.shell_law else None for layer in case.layers]
    return np.log([case.annulus.area * 1e-6 * length / each if length and each else 1.0 for each in volumes])


@cache
def _tanh_sinh(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1] that crowd at the ends, where a threshold makes the integrand singular."""
    t = np.linspace(-3, 3, count + 1)
    nodes = 1 / (1 + np.exp(-math.pi * np.sinh(t)))
    weights = np.cosh(t) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()


@dataclass(frozen=True)
class ShellLife:
    life: float
    error: float
    ageing: tuple[tuple[float, float], ...]
    """The ranges of radius that are above the law's threshold."""


class Shells:
    """Concentric insulation, each radius at its own field and temperature."""

    def __init__(self, case: Case, duty: Duty | None = None) -> None:
        self.case, self.duty = case, duty or case.duty
        self.fields = field_profile(case, self.duty)

    def rise(self, radius: Array) -> Array:
        return temperature_rise(self.case.annulus, self.case.layers, radius)

    def log_rate(self, radius: Array, layer: int) -> Array:
        law = self.case.layers[layer].shell_law
        assert law is not None
        chunks = np.array_split(radius, math.ceil(len(radius) * len(self.duty.weight) / 5e5))
        return np.concatenate([self.duty.log_rate(law, self.fields(r, layer), self.rise(r)) for r in chunks])

    def _ageing(self, layer: int) -> list[tuple[float, float]]:
        radius = np.linspace(self.case.annulus.radii[layer], self.case.annulus.radii[layer + 1], 33)
        active = np.isfinite(self.log_rate(radius, layer))
        edges = [float(radius[0])] if active[0] else []
        for index in np.flatnonzero(np.diff(active)):
            low, high = radius[index : index + 2]
            for _ in range(9):
                fine = np.linspace(low, high, 17)
                changed = max(int((np.isfinite(self.log_rate(fine, layer)) != active[index]).argmax()), 1)
                low, high = fine[changed - 1 : changed + 1]
            edges.append(float(low if active[index] else high))
        edges += [float(radius[-1])] if active[-1] else []
        return list(zip(edges[::2], edges[1::2], strict=True))

    def _log_hazard(self, shape: float, ratios: Array, rule: Callable[[int], list[tuple[Array, Array]]]) -> float:
        """`rule` gives a layer's radii with their shares of the whole volume."""
        terms = [
            log_sum(shape * self.log_rate(radius, layer), share) + ratios[layer]
            for layer in range(len(self.case.layers))
            for radius, share in rule(layer)
            if len(radius)
        ]
        return float(np.logaddexp.reduce([-np.inf, *terms]))

    def converged(self, shape: float, length: float | None) -> ShellLife:
        """The limit of many shells. With a `length` in m, the life is scaled from the law's specimen volume."""
        ranges = [self._ageing(layer) for layer in range(len(self.case.layers))]
        ratios, area = log_volume_ratios(self.case, length), self.case.annulus.area
        life = previous = math.nan
        for count in (24, 48, 96, 192, 384):
            nodes, weights = _tanh_sinh(count)

            def rule(layer: int, nodes: Array = nodes, weights: Array = weights) -> list[tuple[Array, Array]]:
                rings = [(low + (high - low) * nodes, high - low) for low, high in ranges[layer]]
                return [(radius, 2 * math.pi * radius * width * weights / area) for radius, width in rings]

            previous, life = life, life_from(self._log_hazard(shape, ratios, rule), shape)
            if math.isinf(life) or abs(life - previous) <= 0.01 * self.case.tolerance * life:
                break
        error = abs(life - previous) + 1e-9 * life if math.isfinite(life) else math.inf
        return ShellLife(life, error, tuple(each for layer in ranges for each in layer))

    def counted(self, shape: float, length: float | None, count: int) -> float:
        """The life from shells of equal volume, each taken at the radius that halves it."""
        radii = self.case.annulus.radii
        radius = np.sqrt(radii[0] ** 2 + (radii[-1] ** 2 - radii[0] ** 2) * (np.arange(count) + 0.5) / count)
        inside = [radius[(radius >= inner) & (radius < outer)] for inner, outer in pairwise(radii)]
        ratios = log_volume_ratios(self.case, length)
        return life_from(
            self._log_hazard(shape, ratios, lambda k: [(inside[k], np.full(len(inside[k]), 1 / count))]), shape
        )
