"""Ohm's law with a conductivity that rises with temperature and field. It needs no mesh."""

from typing import Any, NamedTuple

import numpy as np

from geometry.shapes import Array

_REFERENCE_TEMPERATURE = 293.15


class Conductivity(NamedTuple):
    """σ = σ₀ exp(a (T − 20 °C) + b E). Fields are in kV/mm; each member may be an array.

    Above `limit`, a field at which the polymer has long broken down, σ is held, so that the last sliver
    before a contact stays solvable.
    """

    log_reference: Any
    a: Any
    b: Any
    limit: Any

    def log_at(self, temperature: float | Array, field: float | Array = 0.0) -> Array:
        thermal = self.log_reference + self.a * (temperature - _REFERENCE_TEMPERATURE)
        return np.asarray(thermal + self.b * np.minimum(field, self.limit))

    def field(self, log_current: float | Array, temperature: float | Array) -> Array:
        """The field that drives a current density: E exp(bE) = J / σ(T), by the Lambert W function."""
        from scipy.special import wrightomega

        drive = log_current - self.log_at(temperature)
        b = np.maximum(self.b, 1e-30)
        below = wrightomega(drive + np.log(b)) / b
        above = np.exp(np.minimum(drive - self.b * self.limit, 600))
        return np.asarray(np.where(below <= self.limit, below, above))
