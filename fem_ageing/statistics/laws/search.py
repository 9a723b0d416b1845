"""First guesses for a law's parameters, from a seeded search that needs none."""

from dataclasses import replace

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.statistics.groups import CommonShape, typical_times
from fem_ageing.statistics.laws.model import LawModel

_MOST_ROWS = 200
_IMPOSSIBLE = 1e3
"""The residual of a failure below the law's threshold."""


def _condensed(model: LawModel, common: CommonShape | None) -> LawModel:
    """A small model of failures alone, which least squares can fit."""
    table = model.table
    if table.rising:
        times = typical_times(table)
        model = model.on(replace(model.experiment, table=replace(table, lower=times, upper=times).rows(table.failed)))
    elif common:
        model = model.summarised(common.log_scales)
    else:
        failures = table.count * table.failed
        totals = np.bincount(model.index, failures)
        means = np.bincount(model.index, failures * np.log(typical_times(table))) / np.maximum(totals, 1)
        model = model.summarised(np.where(totals > 0, means, np.inf))
    rows = len(model.table.lower)
    if rows > _MOST_ROWS:
        model = model.on(
            replace(model.experiment, table=model.table.rows(np.linspace(0, rows - 1, _MOST_ROWS).astype(int)))
        )
    return model


class _Projection:
    """The residuals as a function of the searched parameters alone; the linear ones are solved for."""

    def __init__(self, model: LawModel) -> None:
        self.model, self._weights = model, np.sqrt(model.table.count)
        thermal = all(each.name.startswith(("activation", "log_")) for each in model.free if each.linear)
        # Behind a shell average or a ramp, a parameter that multiplies the field is only nearly linear.
        self._rounds = 1 if thermal or not (model.experiment.is_uneven or model.table.rising) else 5

    def _raw(self, x: Array) -> Array:
        return np.asarray(self._weights * self.model.damage(x).lower)

    def solve(self, searched: Array) -> tuple[Array, Array]:
        """All of x, and the residuals."""
        linear = self.model.linear
        x = np.full(len(linear), 0.5)
        x[~linear] = searched
        residuals, step = self._raw(x), 1.0 if self._rounds == 1 else 1e-4
        for _ in range(self._rounds if linear.any() else 0):
            if not np.isfinite(residuals).all():
                break
            design = np.array([self._raw(x + step * shift) - residuals for shift in np.eye(len(x))[linear]]).T / step
            if not np.isfinite(design).all():
                break
            x[linear] += (change := np.linalg.lstsq(design, -residuals, rcond=1e-12)[0])
            residuals = residuals + design @ change if self._rounds == 1 else self._raw(x)
        return x, residuals if np.isfinite(residuals).all() else np.full(len(residuals), _IMPOSSIBLE)


def first_guesses(model: LawModel, common: CommonShape | None, seed: int) -> list[Array]:
    """The best few points of a random search over the nonlinear parameters, each polished by least squares."""
    projection, size = _Projection(_condensed(model, common)), int((~model.linear).sum())
    if not size:
        return [projection.solve(np.empty(0))[0]]
    from scipy.optimize import least_squares

    count = 40 * size**2
    random = np.random.default_rng(seed)
    # A Latin hypercube. Importing SciPy's takes 0.6 s, longer than most fits.
    points = (random.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T + random.random((count, size))) / count
    costs = np.array([np.sum(projection.solve(point)[1] ** 2) for point in points])
    polished = [
        least_squares(lambda at: projection.solve(at)[1], point, bounds=(0, 1), diff_step=1e-6, max_nfev=60, ftol=1e-6)
        for point in points[np.argsort(costs)[: 1 + 2 * size]]
    ]
    return [projection.solve(each.x)[0] for each in sorted(polished, key=lambda each: each.cost)[:3]]
