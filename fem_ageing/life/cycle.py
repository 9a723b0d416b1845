"""A repeating load, the thermal lag behind it, and the few states that stand for it under Miner's rule."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_ageing.laws.base import Array
from fem_ageing.model import Dielectric, Duty
from fem_ageing.sound import temperature_rise
from geometry.section import Annulus

_CONDUCTOR_HEAT_CAPACITY = 3.45e6
"""Of copper, in J/(m³·K)."""
_EDGES = np.array([0, 0.3, 0.8, 1.6, 3, 5, 9, np.inf])
"""In time constants: each row of the load is cut here, and each piece sampled at two Gauss points."""
_BIN = (0.04, 4.0, 4.0)
"""The width of a bin: in ln of the voltage, and in K of outside temperature and of temperature rise."""
_MOST_BINS = 150


def time_constant(annulus: Annulus, layers: Sequence[Dielectric], heat_capacities: Sequence[float]) -> float:
    """The insulation's thermal resistance times the heat that it and a solid copper conductor store per kelvin.

    Each ring of insulation counts in proportion to its steady temperature rise.
    """
    radii = annulus.concentric_radii
    nodes, weights = np.polynomial.legendre.leggauss(8)
    stored = math.pi * radii[0] ** 2 * _CONDUCTOR_HEAT_CAPACITY * temperature_rise(annulus, layers, radii[0])
    for inner, outer, capacity in zip(radii, radii[1:], heat_capacities, strict=False):
        radius = inner + (outer - inner) * (nodes + 1) / 2
        stored += capacity * math.pi * (outer - inner) * weights @ (radius * temperature_rise(annulus, layers, radius))
    return float(stored) * 1e-6


class Cycle(NamedTuple):
    durations: Array
    current: Array
    voltage: Array
    temperature: Array
    resistance: float
    time_constant: float

    @property
    def period(self) -> float:
        return float(self.durations.sum())

    @property
    def heat(self) -> Array:
        return np.square(self.current) * self.resistance

    def lagged_heat(self) -> Array:
        """At the start of each row, once the cycle repeats: τ dθ/dt = I²R − θ, in W/m."""
        decays = np.exp(-self.durations / self.time_constant)
        theta, from_cold = 0.0, [0.0]
        for decay, heat in zip(decays.tolist(), self.heat.tolist(), strict=True):
            from_cold.append(theta := heat + (theta - heat) * decay)
        elapsed = np.append(0, np.cumsum(self.durations[:-1]))
        first = theta / -math.expm1(-self.period / self.time_constant)
        starts: Array = np.array(from_cold[:-1]) + first * np.exp(-elapsed / self.time_constant)
        return starts

    def hottest(self, rise: float, *, lag: bool) -> float:
        """The conductor's highest temperature, given its rise in K for each W/m."""
        heat = self.heat
        if lag and self.time_constant:
            heat = np.maximum(starts := self.lagged_heat(), np.roll(starts, -1))
        return float((self.temperature + heat * rise).max())

    def _samples(self, *, lag: bool) -> tuple[Array, Array]:
        """Weights, and the states (voltage, outside temperature, heat) at quadrature points in time."""
        if not (lag and self.time_constant):
            return self.durations, np.array([self.voltage, self.temperature, self.heat])
        edges = np.minimum(_EDGES * self.time_constant, self.durations[:, None])
        row, piece = np.nonzero(np.diff(edges, axis=1))
        start, width = edges[row, piece], edges[row, piece + 1] - edges[row, piece]
        times = start + width * (0.5 + np.array([[-1], [1]]) / math.sqrt(12))
        heat = self.heat[row] + (self.lagged_heat() - self.heat)[row] * np.exp(-times / self.time_constant)
        return np.tile(width / 2, 2), np.array(
            [np.tile(self.voltage[row], 2), np.tile(self.temperature[row], 2), heat.ravel()]
        )

    def duty(self, steady: Duty, rise: float, *, lag: bool) -> Duty:
        """The cycle as a duty; its other members come from `steady`."""
        weights, states = self._samples(lag=lag)
        peak = float(self.voltage.max())
        places = np.array([np.log(np.maximum(states[0] / peak, 1e-2)), states[1], states[2] * rise])
        places = (places - places.min(axis=1, keepdims=True)) / np.array(_BIN)[:, None]
        # The finest bins that are few enough: a short table keeps each of its states as it is.
        scale = 64.0 if len(weights) <= _MOST_BINS else 4.0 if (np.ptp(places, axis=1) > 0).sum() <= 1 else 1.0
        while (bins := _bins(places * scale)).max() >= _MOST_BINS:
            scale /= 1.5

        def condensed(groups: np.typing.NDArray[np.intp]) -> Duty:
            share, (voltage, temperature, heat) = _condense(weights, states, groups)
            return replace(
                steady,
                weight=share,
                voltage=np.maximum(voltage, 0),
                temperature=temperature,
                heat=heat,
                peak_voltage=peak,
            )

        return replace(condensed(bins), coarser=condensed(_bins(places * scale / 2)))


def _bins(places: Array) -> np.typing.NDArray[np.intp]:
    """The bin of each sample, numbering the occupied ones only."""
    cells = places.astype(np.intp)
    sizes = cells.max(axis=1) + 1
    flat = (cells[0] * sizes[1] + cells[1]) * sizes[2] + cells[2]
    if sizes.prod() > 1e6:
        return np.unique(flat, return_inverse=True)[1]
    return np.asarray((np.cumsum(np.bincount(flat) > 0) - 1)[flat])


def _condense(weights: Array, states: Array, bins: np.typing.NDArray[np.intp]) -> tuple[Array, Array]:
    """For each bin, a pair of states along each principal axis that keeps the bin's mean and covariance."""
    total = np.bincount(bins, weights)
    mean = np.array([np.bincount(bins, weights * row) for row in states]) / total
    varying = np.flatnonzero(np.ptp(states, axis=1) > 1e-12 * np.abs(states).max(axis=1))
    if not len(varying):
        return np.ones(1), states[:, :1]
    offset = states[varying] - mean[varying][:, bins]
    covariance = np.array([[np.bincount(bins, weights * a * b) for a in offset] for b in offset]) / total
    variances, axes = np.linalg.eigh(covariance.T)
    spread = np.zeros((3, len(total), len(varying)))
    spread[varying] = (axes * np.sqrt(len(varying) * np.maximum(variances, 0))[:, None]).transpose(1, 0, 2)
    points = (mean[..., None] + np.concatenate([spread, -spread], axis=2)).reshape(3, -1)
    return np.repeat(total / total.sum() / (2 * len(varying)), 2 * len(varying)), points
