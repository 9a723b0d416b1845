"""The shell model: B63 = (mean of L^−β over the volume)^(−1/β), Cooper's equation 4.35."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np

from fem_ageing.fields.undisturbed import field_profile, temperature_rise
from fem_ageing.foundation.arrays import Array, log_sum
from fem_ageing.model.case import Case, Duty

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
    return np.log([case.specimen.volume(length) / each if length and each else 1.0 for each in volumes])


@cache
def _tanh_sinh(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1] that crowd at the ends, where a threshold makes the integrand singular."""
    t = np.linspace(-3, 3, count + 1)
    nodes = 1 / (1 + np.exp(-math.pi * np.sinh(t)))
    weights = np.cosh(t) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()


def threshold(log_rate: Callable[[Array], Array], ageing: Array, resting: Array, rounds: int) -> Array:
    """Between each place that ages and one that may not, the last that does. `log_rate` takes (pair, point)."""
    width = resting - ageing
    for _ in range(rounds):
        width = width / 32
        passed = np.isfinite(log_rate(ageing[:, None] + width[:, None] * np.arange(1, 33))).cumprod(axis=1)
        ageing, width = ageing + width * passed.sum(axis=1), width * (1 - passed[:, -1])
        if not width.any():
            break
    return ageing


def log_hazards(
    log_rate: Callable[[Array], Array],
    share: Callable[[Array], Array],
    ends: tuple[Array, Array],
    shape: float,
    count: int,
) -> Array:
    """ln ∫ L^−β × share over each range of shells. Both functions take places as (range, point)."""
    (nodes, weights), width = _tanh_sinh(count), (ends[1] - ends[0])[:, None]
    places = ends[0][:, None] + width * nodes
    return log_sum(shape * log_rate(places), share(places) * width * weights)


@dataclass(frozen=True)
class ShellLife:
    life: float
    error: float
    ageing: tuple[tuple[float, float], ...]
    """The ranges of radius that are above the law's threshold."""


class ShellModel:
    """Concentric insulation, each radius at its own field and temperature."""

    def __init__(self, case: Case, duty: Duty | None = None) -> None:
        self.case, self.duty = case, duty or case.duty
        self.fields = field_profile(case, self.duty)

    def rise(self, radius: Array) -> Array:
        return temperature_rise(self.case.line, self.case.layers, radius)

    def log_rate(self, radius: Array, layer: int) -> Array:
        law = self.case.layers[layer].shell_law
        assert law is not None
        chunks = np.array_split(radius.ravel(), math.ceil(radius.size * len(self.duty.weight) / 5e5))
        rates = [self.duty.log_rate(law, self.fields(r, layer), self.rise(r)) for r in chunks]
        return np.concatenate(rates).reshape(radius.shape)

    def _ageing(self, layer: int) -> Array:
        """(range, end)."""
        radius = np.linspace(self.case.line.faces[layer], self.case.line.faces[layer + 1], 33)
        active = np.isfinite(self.log_rate(radius, layer))
        edges = radius[index := np.flatnonzero(np.diff(active))]
        if len(index):
            edges = threshold(
                partial(self.log_rate, layer=layer), radius[index + ~active[index]], radius[index + active[index]], 8
            )
        return np.concatenate([radius[:1][active[:1]], edges, radius[-1:][active[-1:]]]).reshape(-1, 2)

    def converged(self, shape: float, length: float | None) -> ShellLife:
        """The limit of many shells. With a `length` in m, the life is scaled from the law's specimen volume."""
        ranges, specimen = [self._ageing(layer) for layer in range(len(self.case.layers))], self.case.line
        ratios = log_volume_ratios(self.case, length) - math.log(specimen.area)
        life = previous = math.nan
        for count in (24, 48, 96, 192, 384):
            terms = [
                ratios[k]
                + log_hazards(partial(self.log_rate, layer=k), specimen.spread, (each[:, 0], each[:, 1]), shape, count)
                for k, each in enumerate(ranges)
                if len(each)
            ]
            previous, life = life, life_from(np.logaddexp.reduce(np.concatenate([[-np.inf], *terms])), shape)
            if math.isinf(life) or abs(life - previous) <= 0.01 * self.case.tolerance * life:
                break
        error = abs(life - previous) + 1e-9 * life if math.isfinite(life) else math.inf
        return ShellLife(life, error, tuple((low, high) for low, high in np.concatenate(ranges).tolist()))

    def counted(self, shape: float, length: float | None, count: int) -> float:
        """The life from shells of equal volume, each taken at the radius that halves it."""
        radii = self.case.line.faces
        radius = self.case.line.along(radii[0], radii[-1], (np.arange(count) + 0.5) / count, by_volume=True)
        inside = [radius[(radius >= inner) & (radius < outer)] for inner, outer in pairwise(radii)]
        ratios = log_volume_ratios(self.case, length)
        logs = [shape * self.log_rate(each, k) + ratios[k] for k, each in enumerate(inside) if len(each)]
        return life_from(float(log_sum(np.concatenate(logs), 1 / count)), shape)
