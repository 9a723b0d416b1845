"""A stage with one moving tip: the time is ∫ dx / v along an interpolated path."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation import chebyshev
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import NoNumberError
from fem_ageing.growth.kinetics import STALLED, AtTips, field_error, log_speed, pace, steepness
from fem_ageing.growth.stage import Stage, discharging_together
from fem_ageing.growth.tip_path import TipPath
from fem_ageing.model.defects import State

PATH_SHARE = 0.4
"""Of the tolerance, for the interpolation. The rest is left for the mesh."""
LAST_DEGREE = 48
"""Of the interpolation. An error that remains then comes from the mesh, and more solves do not mend it."""
MOST_ROWS = 2000
"""That a sum of a million steps keeps, since each is a row of the history."""
_DEGREE = 96
"""Of the quadrature on each smooth piece of the path."""
_CHUNK = 200_000
"""Stresses that a law gets at once."""


def _crossings(function: Callable[[Array], Array], x: Array) -> list[float]:
    """Where a function changes sign between the points x."""
    found = []
    for index in np.flatnonzero(np.diff(function(x) >= 0)):
        fine = np.linspace(x[index], x[index + 1], 65)
        y = function(fine)
        k = int(np.diff(y >= 0).argmax())
        found.append(float(fine[k] + (fine[k + 1] - fine[k]) * np.clip(y[k] / (y[k] - y[k + 1] or 1), 0, 1)))
    return found


def _sample(path: TipPath, start: float, stop: float) -> tuple[Array, Array]:
    """Quadrature points between two distances, and the derivative of x by the quadrature's coordinate."""
    low, high = path.to_u(np.array([start, stop]))
    x, slope = path.to_x(low + (high - low) * (chebyshev.points(_DEGREE) + 1) / 2)
    x[[0, -1]] = start, stop
    return x, slope * (high - low) / 2


def _survey(path: TipPath) -> tuple[list[float], tuple[int, ...]]:
    """The ends of the path's smooth pieces, and the voids whose discharge cuts it short."""
    x, _ = _sample(path, 0.0, path.length)
    stop = path.length
    discharging = tuple[int, ...]()
    if path.at(x)[2].max() >= 0:
        stop = [*_crossings(lambda at: path.at(at)[2].max(axis=1), x), 0.0][0]
        discharging = discharging_together(path.at(np.array([stop]))[2][0])
    strength = path.case.layers[path.layer].strength
    edges = _crossings(lambda at: 1 - strength / path.at(at)[0], x)
    return [0.0, *(edge for edge in edges if edge < stop), stop], discharging


def _speeds(path: TipPath, field: Array, tips: AtTips) -> Array:
    """In the order of the path. The tip never passes a stall, so a law need give no number beyond one."""
    try:
        return log_speed(path.case, path.layer, field, tips)
    except NoNumberError as error:
        before = _speeds(path, field[: error.point], tips.pick(slice(error.point)))
        if (before > STALLED).all():
            raise
        return np.pad(before, (0, len(field) - len(before)), constant_values=STALLED)


def _up_to_stall(path: TipPath, x: Array, times: Array, speed: Array) -> Array:
    """The rows of a piece in which the tip stalls."""
    count = int((speed <= STALLED).argmax())
    last = np.linspace(x[max(count - 1, 0)], x[count], 65)
    stall = last[(_speeds(path, *path.exposure(last)) <= STALLED).argmax()]
    x = np.append(x[: max(count, 1)], stall)
    return np.array([np.append(times[: len(x) - 1], math.inf), x, *path.at(x)[:2]])


def _integrate(path: TipPath) -> tuple[Stage, float]:
    """The stage with its path's error, and ∫ |d ln v / d ln E| dt."""
    edges, discharging = _survey(path)
    strength = path.case.layers[path.layer].strength
    rows = []
    elapsed = error = sensitivity = doubt = 0.0
    for start, stop in pairwise(edges):
        x, slope = _sample(path, start, stop)
        field, tips = path.exposure(x)
        if field[_DEGREE // 2] >= strength:
            rows.append(np.array([np.full(len(x), elapsed), x, field, tips.rises])[:, ::12])
            continue
        ageing = np.minimum(field, np.nextafter(strength, 0))
        speed = _speeds(path, ageing, tips)
        integrand = slope * np.exp(-np.maximum(speed, STALLED))
        if speed.min() <= STALLED:
            times = np.append(0, np.cumsum(integrand[:-1] * np.diff(chebyshev.points(_DEGREE))))
            rows.append(_up_to_stall(path, x, elapsed + times, speed))
            break
        times = np.maximum.accumulate(np.append(0, chebyshev.cumulative(_DEGREE)[1:] @ integrand))
        rough = chebyshev.cumulative(_DEGREE // 2)[-1] * integrand[::2]
        error += abs(times[-1] - rough.sum())
        weights = rough * steepness(path.case, path.layer, ageing[::2], tips.pick(slice(None, None, 2)))
        sensitivity += weights.sum()
        doubt += weights @ path.doubt(x[::2])
        rows.append(np.array([elapsed + times, x, field, tips.rises])[:, ::2])
        elapsed += times[-1]
    times, x, field, rise = np.concatenate(rows, axis=1)
    # The last coefficients speak for the whole path, though they may come from a part that takes no time.
    error += min(0.5 * sensitivity * path.tail, doubt)
    if discharging and 0 < elapsed == times[-1]:
        error += path.onset_error(x[-1], discharging[0]) * (times[-1] - times[-2]) / (x[-1] - x[-2])
    stage = Stage(path.start, path.state(float(x[-1])), times, path.position(x)[:, None], field[:, None], rise[:, None])
    return replace(stage, path_error=error, discharging=discharging, margins=path.at(x)[2]), sensitivity


def _converged(reader: FieldReader, state: State, tolerance: float, elapsed: float) -> tuple[TipPath, Stage]:
    path = TipPath(reader, state)
    stage, sensitivity = _integrate(path)
    while path.degree < LAST_DEGREE:
        # A stall has no time to judge the error by, but its place depends on the field.
        error, scale = (path.tail, 1.0) if math.isinf(stage.duration) else (stage.path_error, elapsed + stage.duration)
        if error <= PATH_SHARE * tolerance * scale:
            break
        path.refine()
        stage, sensitivity = _integrate(path)
    if math.isinf(stage.duration):
        return path, stage
    # The mesh is checked at the two solves nearest to a third and two thirds of the time.
    covered = np.interp(stage.duration * np.array([1, 2]) / 3, stage.times, stage.positions[:, 0])
    nearest = np.abs(path.position(path.nodes) - covered[:, None]).argmin(axis=1)
    if nearest[0] == nearest[1]:
        nearest[1] += 1 if nearest[1] < path.degree else -1
    errors = [field_error(reader, path.state(float(x)), state.tips, np.ones(1)) for x in path.nodes[nearest]]
    return path, replace(stage, mesh_error=sensitivity * max(sum(errors) / 2, reader.least_error))


def integrate_stage(reader: FieldReader, state: State, tolerance: float, elapsed: float) -> Stage:
    return _converged(reader, state, tolerance, elapsed)[1]


def sum_stage(reader: FieldReader, state: State, tolerance: float, elapsed: float, step: float) -> Stage:
    """Cao's sum: each step takes its length over the speed at its start. The last step may be shorter."""
    path, converged = _converged(reader, state, tolerance, elapsed)
    stop = _survey(path)[0][-1]
    count = max(math.ceil(round(stop / step, 7)), 1)
    x = np.append(np.arange(count) * step, stop)
    pieces = []
    for chunk in np.array_split(x, math.ceil(len(x) * (len(path.case.duty.weight) + 10) / _CHUNK)):
        field, tips = path.exposure(chunk)
        pieces.append([field, tips.rises, pace(_speeds(path, field, tips))])
        if np.isinf(pieces[-1][2]).any():
            break
    field, rise, paces = np.concatenate(pieces, axis=1)
    lengths = np.maximum(np.diff(x[: len(paces)]), np.finfo(float).tiny)
    times = np.append(0, np.cumsum(lengths * paces[:-1]))
    times[-1] = math.inf if len(paces) < len(x) else times[-1]
    last = int(np.isinf(times).argmax()) if np.isinf(times[-1]) else len(x) - 1
    shown = np.unique(np.linspace(0, last, MOST_ROWS).astype(int))
    return replace(
        converged,
        end=path.state(float(x[last])),
        times=times[shown],
        positions=path.position(x[shown])[:, None],
        fields=field[shown, None],
        rises=rise[shown, None],
        margins=path.at(x[shown])[2],
    )
