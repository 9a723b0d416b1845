"""A stage with one moving tip: the time is ∫ dx / v along an interpolated path."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation import chebyshev
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.kinetics import INSTANT, STALLED, ageing_speed, field_error, log_speed, steepness
from fem_ageing.growth.stage import Stage
from fem_ageing.growth.tip_path import LAST_DEGREE, TipPath
from fem_ageing.model.defects import State

_DEGREE = 96
"""Of the quadrature on each smooth piece of the path."""
_MOST_ROWS = 2000
_CHUNK = 200_000


def _crossings(function: Callable[[Array], Array], x: Array, values: Array) -> list[float]:
    """Where a function that has been sampled changes sign."""
    found = []
    for index in np.flatnonzero((values[1:] >= 0) != (values[:-1] >= 0)):
        fine = np.linspace(x[index], x[index + 1], 65)
        y = function(fine)
        k = int(((y[1:] >= 0) != (y[:-1] >= 0)).argmax())
        found.append(float(fine[k] + (fine[k + 1] - fine[k]) * np.clip(y[k] / (y[k] - y[k + 1] or 1), 0, 1)))
    return found


def _sample(path: TipPath, start: float, stop: float) -> tuple[Array, Array]:
    """Quadrature points between two distances, and the derivative of x by the quadrature's coordinate."""
    low, high = path.to_u(np.array([start, stop]))
    x, slope = path.to_x(low + (high - low) * (chebyshev.points(_DEGREE) + 1) / 2)
    x[0], x[-1] = start, stop
    return x, slope * (high - low) / 2


def _survey(path: TipPath) -> tuple[list[float], tuple[int, ...]]:
    """The ends of the path's smooth pieces, and the voids whose discharge cuts it short."""
    x, _ = _sample(path, 0.0, path.length)
    field, _, margins = path.at(x)
    stop, discharging = path.length, tuple[int, ...]()
    if margins.max() >= 0:
        stop = [*_crossings(lambda at: path.at(at)[2].max(axis=1), x, margins.max(axis=1)), 0.0][0]
        there = path.at(np.array([stop]))[2][0]
        discharging = tuple(int(index) for index in np.flatnonzero(there >= there.max() - 1e-4))
    strength = path.case.layers[path.layer].strength
    edges = _crossings(lambda at: 1 - strength / path.at(at)[0], x, field - strength)
    return [0.0, *(edge for edge in edges if edge < stop), stop], discharging


def _integrate(path: TipPath) -> tuple[Stage, float]:
    """The stage with its path's error, and ∫ |d ln v / d ln E| dt."""
    edges, discharging = _survey(path)
    case, layer = path.case, path.layer
    rows, elapsed, error, sensitivity, doubt = [], 0.0, 0.0, 0.0, 0.0
    for start, stop in pairwise(edges):
        x, slope = _sample(path, start, stop)
        field, rise, _ = path.at(x)
        times, shown = np.zeros(len(x)), np.arange(0, len(x), 2)
        if field[_DEGREE // 2] < case.layers[layer].strength:
            speed = ageing_speed(case, layer, field, rise)
            pace = slope * np.exp(-np.maximum(speed, STALLED))
            if speed.min() <= STALLED:
                times = np.concatenate([[0], np.cumsum(pace[:-1] * np.diff(chebyshev.points(_DEGREE)))])
                shown = np.arange(int((speed <= STALLED).argmax()) + 1)
                times[shown[-1]] = math.inf
            else:
                times = np.maximum.accumulate(np.maximum(chebyshev.cumulative(_DEGREE) @ pace, 0))
                times[0], weights = 0.0, chebyshev.cumulative(_DEGREE // 2)[-1]
                error += abs(times[-1] - weights @ pace[::2])
                weights = weights * pace[::2] * steepness(case, layer, field[::2], rise[::2])
                sensitivity, doubt = sensitivity + weights.sum(), doubt + weights @ path.doubt(x[::2])
        else:
            shown = shown[::6]
        rows.append(np.array([elapsed + times, x, field, rise])[:, shown])
        if math.isinf(elapsed := float(rows[-1][0, -1])):
            break
    times, x, field, rise = np.concatenate(rows, axis=1)
    # The last coefficients speak for the whole path, though they may come from a part that takes no time.
    error += min(0.5 * sensitivity * path.tail, doubt)
    stage = Stage(
        path.start,
        path.state(float(x[-1])),
        times,
        path.position(x)[:, None],
        field[:, None],
        rise[:, None],
        path_error=error,
        discharging=discharging,
    )
    return stage, sensitivity


def _converged(reader: FieldReader, state: State, tolerance: float, elapsed: float) -> tuple[TipPath, Stage]:
    path = TipPath(reader, state)
    while True:
        stage, sensitivity = _integrate(path)
        if math.isinf(stage.duration):
            return path, stage
        noisy = path.tail < 3 * reader.least_error
        if stage.path_error <= 0.4 * tolerance * (elapsed + stage.duration) or noisy or path.degree >= LAST_DEGREE:
            break
        path.refine()
    if not reader.checked:
        return path, stage
    # The mesh is checked at the two solves nearest to a third and two thirds of the time.
    covered = np.interp(stage.duration * np.array([1, 2]) / 3, stage.times, stage.positions[:, 0])
    nearest = np.abs(path.position(path.nodes) - covered[:, None]).argmin(axis=1)
    if nearest[0] == nearest[1]:
        nearest[1] += 1 if nearest[1] < path.degree else -1
    errors = [field_error(reader, path.state(float(x)), state.tips, np.ones(1)) for x in path.nodes[nearest]]
    mesh_error = sensitivity * max(sum(errors) / 2, reader.least_error)
    return path, replace(stage, mesh_error=mesh_error)


def integrate_stage(reader: FieldReader, state: State, tolerance: float, elapsed: float) -> Stage:
    return _converged(reader, state, tolerance, elapsed)[1]


def sum_stage(reader: FieldReader, state: State, tolerance: float, elapsed: float, step: float) -> Stage:
    """Cao's sum: each step takes its length over the speed at its start. The last step may be shorter."""
    path, converged = _converged(reader, state, tolerance, elapsed)
    stop = _survey(path)[0][-1]
    x = np.append(np.arange(max(math.ceil(stop / step - 1e-7), 1)) * step, stop)
    pieces = []
    for chunk in np.array_split(x, math.ceil(len(x) * (len(path.case.duty.weight) + 10) / _CHUNK)):
        field, rise, _ = path.at(chunk)
        pieces.append([field, rise, log_speed(path.case, path.layer, field, rise)])
    field, rise, speed = np.concatenate(pieces, axis=1)
    pace = np.where(speed <= STALLED, math.inf, np.exp(-np.maximum(speed, STALLED)) * (speed < INSTANT))
    times = np.concatenate([[0], np.cumsum(np.maximum(np.diff(x), 1e-300) * pace[:-1])])
    last = int(np.isinf(times).argmax()) if np.isinf(times[-1]) else len(x) - 1
    shown = np.unique(np.linspace(0, last, _MOST_ROWS).astype(int))
    return replace(
        converged,
        end=path.state(float(x[last])),
        times=times[shown],
        positions=path.position(x[shown])[:, None],
        fields=field[shown, None],
        rises=rise[shown, None],
    )
