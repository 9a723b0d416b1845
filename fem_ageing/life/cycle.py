"""A repeating load, the thermal lag behind it, and the few states that stand for it under Miner's rule."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem_ageing.fields.heat import HeatPath
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Duty

_EDGES = np.array([0, 0.3, 0.8, 1.6, 3, 5, 9, np.inf])
"""In time constants: each row of the load is cut here, and each piece sampled at two Gauss points."""
_BIN = (0.04, 4.0, 4.0)
"""The width of a bin: in ln of the voltage, and in K of outside temperature and of temperature rise."""
_MOST_BINS = 150


@dataclass(frozen=True, eq=False)
class Cycle:
    """Rows of load that repeat. Steady service is a cycle of one row."""

    durations: Array
    current: Array
    voltage: Array
    temperature: Array
    """Of the surroundings, where `path` ends."""
    path: HeatPath
    time_constant: float = 0.0
    held: Array | None = None
    """Where the study gives the conductor's temperature: one for each row, or else the highest of the cycle."""

    @property
    def period(self) -> float:
        return float(self.durations.sum())

    @property
    def loss(self) -> Array:
        """The conductor's I²R in each row, if that row lasted for ever."""
        return np.asarray(self.path.steady_loss(self.temperature, self.current, self.voltage))

    @property
    def lags(self) -> Array:
        """Each row's time constant, which a resistance that rises with the temperature lengthens."""
        return np.asarray(self.time_constant / (1 - self.path.feedback(self.current)))

    def settled(self) -> "Cycle":
        """With the surroundings at the temperature that gives the conductor the one that is `held`."""
        if self.held is None:
            return self
        loss = self.current**2 * self.path.resistance_at(self.held)
        around = self.held - self.path.conductor(0.0, loss, self.voltage)
        if len(self.held) == len(around):
            return replace(self, temperature=around)
        cycle, gain = replace(self, temperature=0 * around + around.min()), 1 - self.path.feedback(self.current).max()
        for _ in range(100):
            if abs(miss := float(self.held[0]) - cycle.hottest(lag=True)) < 1e-10:
                break
            cycle = replace(cycle, temperature=cycle.temperature + gain * miss)
        return cycle

    def at_voltage(self, peak: float) -> "Cycle":
        return replace(self, voltage=self.voltage / self.voltage.max() * peak).settled()

    @cached_property
    def lagged_loss(self) -> Array:
        """At the start of each row, once the cycle repeats: τ dθ/dt = I²R − θ, in W/m."""
        spans = self.durations / self.lags
        theta, from_cold = 0.0, [0.0]
        for decay, loss in zip(np.exp(-spans).tolist(), self.loss.tolist(), strict=True):
            from_cold.append(theta := loss + (theta - loss) * decay)
        first = theta / -math.expm1(-spans.sum())
        starts: Array = np.array(from_cold[:-1]) + first * np.exp(-np.append(0, np.cumsum(spans[:-1])))
        return starts

    def highest_loss(self, *, lag: bool) -> Array:
        if lag and self.time_constant:
            return np.asarray(np.maximum(starts := self.lagged_loss, np.roll(starts, -1)))
        return self.loss

    def hottest(self, *, lag: bool, below: float = 0.0) -> float:
        """The highest temperature of the conductor, or of a place that many K·m/W further out."""
        loss = self.highest_loss(lag=lag)
        drop = below * self.path.through(loss, self.voltage)
        return float((self.path.conductor(self.temperature, loss, self.voltage) - drop).max())

    def _states(self, row: Array | slice, loss: Array) -> Array:
        """The voltage, the temperature at the outside of the insulation, and the heat through it."""
        voltage = self.voltage[row]
        heat = self.path.through(loss, voltage)
        outside = self.path.outside(self.temperature[row], loss, voltage) + heat * self.path.outer_screen
        return np.array([voltage, outside, heat])

    def _samples(self, *, lag: bool) -> tuple[Array, Array]:
        """Weights, and the states at quadrature points in time."""
        if not (lag and self.time_constant):
            return self.durations, self._states(slice(None), self.loss)
        lags, steady = self.lags, self.loss
        edges = np.minimum(_EDGES * lags[:, None], self.durations[:, None])
        row, piece = np.nonzero(np.diff(edges, axis=1))
        start, width = edges[row, piece], edges[row, piece + 1] - edges[row, piece]
        times = start + width * (0.5 + np.array([[-1], [1]]) / math.sqrt(12))
        loss = steady[row] + (self.lagged_loss - steady)[row] * np.exp(-times / lags[row])
        return np.tile(width / 2, 2), self._states(np.tile(row, 2), loss.ravel())

    def duty(self, steady: Duty, *, lag: bool = True) -> Duty:
        """The cycle as a duty; its other members come from `steady`."""
        weights, states = self._samples(lag=lag and len(self.durations) > 1)
        peak, rise, steady = float(self.voltage.max()), self.path.insulation, replace(steady, order=None)
        if len(weights) == 1:
            return replace(steady, voltage=states[0], temperature=states[1], heat=states[2], peak_voltage=peak)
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

        order = None
        if np.ptp(self.voltage) > 0:
            loss, spans = self.loss, self.durations / self.lags if lag and self.time_constant else None
            mean = loss if spans is None else loss - (self.lagged_loss - loss) * np.expm1(-spans) / spans
            voltage, temperature, heat = self._states(slice(None), mean)
            order = replace(
                steady, weight=self.durations, voltage=voltage, temperature=temperature, heat=heat, peak_voltage=peak
            )
        return replace(condensed(bins), coarser=condensed(_bins(places * scale / 2)), order=order)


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
