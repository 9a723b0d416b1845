"""The fields that a cavity's tips pass through, and the life that a growth law gives along them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array, log_sum
from fem_ageing.laws.law import LifeLaw, Stress, Values

_TAIL = 0.01
"""The part of a life, at either end of its range of fields, that tells nothing of the law."""


class Passage(NamedTuple):
    """For each condition. One whose void never discharges has no distance."""

    fields: Array
    """(condition, step, tip), as is `warmer`."""
    warmer: Array
    """Than the condition's temperature, in K."""
    distances: Array
    """(condition, step): that the tips cover together, in mm."""

    def _log_paces(self, law: LifeLaw, values: Values, conditions: Mapping[str, Array]) -> Array:
        """ln of the time for one of the law's own steps."""
        others = {k: conditions[k][:, None, None] for k in ("frequency", "mechanical", "reversals") if k in conditions}
        stress = Stress(self.fields, conditions["temperature"][:, None, None] + self.warmer, **others)
        return np.asarray(-np.logaddexp.reduce(-law.evaluate(values, stress), axis=2))

    def log_life(self, law: LifeLaw, values: Values, conditions: Mapping[str, Array], step: float) -> Array:
        paces = np.where(self.distances > 0, self._log_paces(law, values, conditions), -np.inf)
        with np.errstate(all="ignore"):
            lives = log_sum(np.minimum(paces, 1e4), self.distances / step)
        return np.where(self.distances.any(axis=1) & (paces.max(axis=1) < np.inf), lives, np.inf)

    @property
    def typical_field(self) -> Array:
        """The lowest that the leading tip meets, where it spends most of its time."""
        lowest = np.where(self.distances > 0, self.fields.max(axis=2), np.inf).min(axis=1)
        return np.asarray(np.where(lowest < np.inf, lowest, self.fields[:, 0].max(axis=1)))

    def governing_fields(self, law: LifeLaw, values: Values, conditions: Mapping[str, Array]) -> Array:
        """The lowest and the highest field at which each life is spent."""
        paces, found = np.where(self.distances > 0, self._log_paces(law, values, conditions), -np.inf), []
        for pace, distance, fields in zip(paces, self.distances, self.fields.max(axis=2), strict=True):
            if np.isfinite(pace.max()):
                order = fields.argsort()[distance[fields.argsort()] > 0]
                times = (np.exp(pace - pace.max()) * distance)[order].cumsum()
                found.append(np.interp([_TAIL, 1 - _TAIL], times / times[-1], fields[order]))
        return np.ravel(found)
