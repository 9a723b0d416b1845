"""The one likelihood: a unit has failed with probability 1 − exp(−D^β) once it has taken the damage D.

At constant stress D = t/L, which is the Weibull distribution with scale L. Under a rising stress D = ∫dt/L.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.statistics.failures import FailureTable

Function = Callable[[Array], Any]
LOG_SHAPE_BOUNDS = (math.log(0.01), math.log(1e5))


class Damage(NamedTuple):
    """For each row: ln D at its two ends, and ln of the rate of ln D at the first.

    Their derivatives take the same form, as (row, x).
    """

    lower: Array
    upper: Array
    rate: Array | None = None
    """None where it does not depend on the parameters, and so is −ln t."""


class Model(ABC):
    """The damage of a table's rows, as a function of parameters x that are scaled to about one."""

    table: FailureTable
    bounds: Array
    """(2, x)."""

    @abstractmethod
    def damage(self, x: Array) -> Damage: ...

    @abstractmethod
    def slopes(self, x: Array) -> Damage: ...


def differences(function: Function, x: Array, step: float = 1e-5) -> Array:
    """The Jacobian by central differences; one-sided beside a threshold, and zero beyond it."""
    columns, centre = [], None
    with np.errstate(invalid="ignore"):
        for shift in np.eye(len(x)) * step:
            ahead, behind = function(x + shift), function(x - shift)
            slope = (ahead - behind) / (2 * step)
            if not np.isfinite(slope).all():
                centre = function(x) if centre is None else centre
                sided = np.where(np.isfinite(ahead), ahead - centre, centre - behind) / step
                slope = np.where(np.isfinite(slope), slope, np.where(np.isfinite(sided), sided, 0.0))
            columns.append(slope)
    return np.stack(columns, axis=-1) if columns else np.empty((*np.shape(function(x)), 0))


class Terms(NamedTuple):
    """Each row's log-likelihood in z = β ln D, and its derivatives by z at the lower (l) and upper (u) end."""

    value: Array
    l: Array  # noqa: E741
    ll: Array
    u: Array
    uu: Array
    lu: Array
    """`u`, `uu` and `lu` cover only the rows that failed within an interval."""


class Rows:
    """A table's rows by the kind of their censoring."""

    def __init__(self, table: FailureTable) -> None:
        self.count = table.count
        self.exact = table.count * (table.lower == table.upper)
        self.interval = np.flatnonzero(table.failed & (table.lower < table.upper))
        self._timed = np.flatnonzero(self.exact)

    def terms(self, lower: Array, upper: Array) -> Terms:
        """`upper` holds z for the interval rows only."""
        hazard = self.count * np.exp(np.minimum(lower, 600))
        value, slope, bend = -hazard, self.exact - hazard, -hazard
        value[self._timed] += (self.exact * lower.clip(-1e300))[self._timed]
        if not len(self.interval):
            return Terms(value, slope, bend, upper, upper, upper)
        count = self.count[self.interval]
        start = np.exp(np.minimum(lower[self.interval], 600))
        end = np.exp(np.minimum(upper, 600))
        with np.errstate(all="ignore"):
            value[self.interval] += count * np.log(-np.expm1(start - end))
            odds = 1 / np.expm1(end - start)
            by_start, by_end = start * odds, end * odds
            slope[self.interval] -= count * by_start
            bend[self.interval] -= count * (by_start + by_start * (start + by_start))
            return Terms(
                value,
                slope,
                bend,
                count * by_end,
                count * (by_end - by_end * (end + by_end)),
                count * by_end * (start + by_start),
            )


class Objective(ABC):
    """A function to maximise within bounds."""

    bounds: Array

    @abstractmethod
    def value(self, x: Array) -> float: ...

    @abstractmethod
    def derivatives(self, x: Array) -> tuple[Array, Array]:
        """The gradient, and the information: minus the Hessian, without the law's own curvature."""


class Likelihood(Objective):
    """Its x is the model's, followed by ln β unless the shape is fixed. Densities are for the table's inner unit."""

    def __init__(self, model: Model, shape: float | None = None) -> None:
        self.model, self.fixed, self._rows = model, shape, Rows(model.table)
        self.bounds = model.bounds if shape else np.column_stack([model.bounds, LOG_SHAPE_BOUNDS])
        self._timed = np.flatnonzero(self._rows.exact)
        self._constant = -float(self._rows.exact[self._timed] @ np.log(model.table.lower[self._timed]))
        self._last: tuple[bytes, float, Array, Array, Terms] | None = None

    def split(self, x: Array) -> tuple[Array, float]:
        return (x, self.fixed) if self.fixed else (x[:-1], math.exp(x[-1]))

    def _evaluate(self, x: Array) -> tuple[bytes, float, Array, Array, Terms]:
        if self._last is None or self._last[0] != x.tobytes():
            (parameters, shape), rows = self.split(x), self._rows
            damage = self.model.damage(parameters)
            lower, upper = shape * damage.lower, shape * damage.upper
            with np.errstate(all="ignore"):
                terms = rows.terms(lower, upper)
                rate = self._constant if damage.rate is None else rows.exact[self._timed] @ damage.rate[self._timed]
                value = float(terms.value.sum() + rows.exact.sum() * math.log(shape) + rate)
            self._last = (
                x.tobytes(),
                value if value > -1e250 and math.isfinite(value) else -math.inf,
                lower,
                upper,
                terms,
            )
        return self._last

    def value(self, x: Array) -> float:
        return self._evaluate(x)[1]

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        (parameters, shape), rows = self.split(x), self._rows
        _, _, lower, upper, terms = self._evaluate(x)
        slopes = self.model.slopes(parameters)
        # z = β ln D, so that its derivative by ln β is z itself.
        first = np.vstack([shape * slopes.lower.T, np.where(np.isfinite(lower), lower, 0.0)])
        gradient, hessian = first @ terms.l, (first * terms.ll) @ first.T
        if len(rows.interval):
            second = np.vstack([shape * slopes.upper.T, upper])
            cross = (first[:, rows.interval] * terms.lu) @ second.T
            gradient, hessian = gradient + second @ terms.u, hessian + (second * terms.uu) @ second.T + cross + cross.T
        hessian[-1] += gradient
        hessian[:-1, -1] += gradient[:-1]
        gradient[-1] += rows.exact.sum()
        if slopes.rate is not None:
            gradient[:-1] += rows.exact @ slopes.rate
        size = len(x)
        return gradient[:size], -hessian[:size, :size]

    def start(self, parameters: Array) -> Array:
        """A first x for given parameters of the model, with a shape at which no term is extreme."""
        if self.fixed:
            return parameters
        damage = self.model.damage(parameters).lower
        damage = damage[np.isfinite(damage)]
        spread = max(float(np.sqrt(np.mean(damage**2))), float(damage.max()) / 3, 1e-4) if len(damage) else 1.0
        return np.append(parameters, max(-math.log(spread), LOG_SHAPE_BOUNDS[0] + 1))


class Squares(Objective):
    """Least squares on ln t, as the likelihood of normal errors with a given variance."""

    def __init__(self, model: Model, variance: float = 1.0) -> None:
        self.model, self.bounds, self._weights = model, model.bounds, model.table.count / variance

    def value(self, x: Array) -> float:
        total = float(self._weights @ self.model.damage(x).lower ** 2)
        return -total / 2 if math.isfinite(total) else -math.inf

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        slopes = self.model.slopes(x).lower.T
        return -slopes @ (self._weights * self.model.damage(x).lower), (slopes * self._weights) @ slopes.T
