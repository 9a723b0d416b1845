"""Ohm's law with a conductivity that rises with temperature and field. It needs no mesh."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from geometry.shapes import Array

_REFERENCE_TEMPERATURE = 293.15
MOST_ITERATIONS = 150
_Tangent = TypeVar("_Tangent")


class SolveError(RuntimeError):
    """A field could not be computed."""


class Conductivity(NamedTuple):
    """σ = σ₀ exp(a (T − 20 °C) + b E). Fields are in kV/mm.

    Above `limit`, a field at which the polymer has long broken down, σ is held, so that the last sliver
    before a contact stays solvable.
    """

    log_reference: float
    a: float
    b: float
    limit: float
    curve: tuple[tuple[float, float], ...] = ()
    """In place of b: fields, each with ln σ/σ₀. That is linear between them, and constant beyond them."""

    @property
    def _knots(self) -> Array:
        return np.array(self.curve or ((0.0, 0.0), (self.limit, self.b * self.limit))).T

    @property
    def follows_field(self) -> bool:
        return bool(np.ptp(self._knots[1]))

    def log_at(self, temperature: float | Array, field: float | Array = 0.0) -> Array:
        thermal = self.log_reference + self.a * (temperature - _REFERENCE_TEMPERATURE)
        return np.asarray(thermal + np.interp(field, *self._knots))

    def slopes(self) -> Array:
        """Below the first knot, between each two, and beyond the last."""
        fields, logs = self._knots
        return np.concatenate([[0.0], np.diff(logs) / np.diff(fields), [0.0]])

    def slope(self, field: Array) -> Array:
        """d ln σ / dE."""
        return np.asarray(self.slopes()[np.searchsorted(self._knots[0], field, "right")])

    def field(self, log_current: float | Array, temperature: float | Array) -> Array:
        """The field that drives a current density. Between two knots E exp(bE) is known, and Lambert's W gives E."""
        from scipy.special import wrightomega

        fields, logs = self._knots
        drive = log_current - self.log_at(temperature)
        piece = np.searchsorted(np.log(np.maximum(fields, 1e-300)) + logs, drive)
        b, knot = self.slopes()[piece], np.maximum(piece - 1, 0)
        drive = drive - logs[knot] + b * fields[knot]
        steep = np.maximum(b, 1e-30)
        return np.asarray(np.where(b > 0, wrightomega(drive + np.log(steep)) / steep, np.exp(np.minimum(drive, 600))))


class Conductors:
    """The law at each point of some cells. A cell of the layer -1 does not follow the field."""

    def __init__(self, laws: Sequence[Conductivity | None], layers: Array, without_field: Array) -> None:
        """`without_field` is ln σ as (cell, point)."""
        self._without_field = without_field
        self._graded = [(law, layers == index) for index, law in enumerate(laws) if law and law.follows_field]

    @property
    def is_linear(self) -> bool:
        return not self._graded

    @property
    def field_scale(self) -> float:
        """A change of the field that changes no conductivity by more than a factor of some thousands."""
        return 8 / max(float(law.slopes().max()) for law, _ in self._graded)

    def tangent(self, slope: Array) -> tuple[Array, Array]:
        """σ for a gradient (axis, cell, point); and the g for which σ counts 1 + g² times along the field."""
        field = np.sqrt((slope * slope).sum(axis=0))
        logs, rates = self._without_field.copy(), np.zeros(field.shape)
        for law, cells in self._graded:
            logs[cells] += law.log_at(0.0, field[cells]) - law.log_at(0.0)
            rates[cells] = law.slope(field[cells])
        return np.exp(logs), slope * np.sqrt(rates / np.maximum(field, 1e-30))


def newton(
    state: Callable[[Array], tuple[_Tangent, Array]],
    correction: Callable[[_Tangent, Array], Array],
    potential: Array,
    is_small: Callable[[Array], Any],
) -> tuple[Array, Array]:
    """The potential and its residual. `state` gives the tangent and the residual, and `correction` a Newton step.

    σ never falls with the field, so the energy is convex. A step is halved until it no longer overshoots the minimum
    by much.
    """
    tangent, residual = state(potential)
    for _ in range(MOST_ITERATIONS):
        change, step = correction(tangent, residual), 1.0
        while True:
            tangent, moved = state(potential + step * change)
            if moved @ change <= 0.5 * abs(residual @ change) or step < 1e-12:
                break
            step /= 2
        potential, residual = potential + step * change, moved
        if is_small(change):
            return potential, residual
    raise SolveError(
        f"the field does not settle in {MOST_ITERATIONS} rounds of Newton's method; check the conductivities"
    )
