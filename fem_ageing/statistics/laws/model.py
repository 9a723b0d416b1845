"""A life law as a model of a table: for films, for whole cables, and under a rising stress."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array, log_sum
from fem_ageing.foundation.errors import InputError
from fem_ageing.laws.law import LifeLaw, Stress
from fem_ageing.life.shells import log_hazards, threshold
from fem_ageing.statistics.groups import group_rows
from fem_ageing.statistics.laws.experiment import Conditions, Experiment, cables_of
from fem_ageing.statistics.likelihood import Damage, Model, differences

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_MOST_STEPS = 5e6
"""Rows times steps, in a step-stress table."""


def _columns(stress: Stress, field: Array) -> Stress:
    """The stress with a row of fields for each condition."""
    return Stress(field, *(np.reshape(each, (-1, 1)) for each in list(vars(stress).values())[1:]))


class LawModel(Model):
    """x runs from 0 to 1 across each free parameter's bounds."""

    def __init__(
        self,
        law: LifeLaw,
        experiment: Experiment,
        held: Mapping[str, float],
        shell_shape: float,
        like: "LawModel | None" = None,
    ) -> None:
        """A model made `like` another keeps its bounds and its cables' reference volume."""
        self.law, self.experiment, self.held, self.shell_shape = law, experiment, dict(held), shell_shape
        self.table = table = experiment.table
        self.free = [each for each in law.parameters if each.name not in held]
        self.firsts, self.index = group_rows(table, labelled=False)
        self.conditions = {role: values[self.firsts] for role, values in table.conditions.items()}
        self._interval = np.flatnonzero(table.failed & (table.lower < table.upper))
        with np.errstate(divide="ignore"):
            self._logs = np.log(table.lower), np.log(table.upper[self._interval])
        self.lowest: Stress = like.lowest if like else self._lowest()
        self._first: dict[str, float] = (
            like._first if like else {role: float(each[0]) for role, each in table.conditions.items()}
        )
        scales = {"kV/mm": self.lowest.field, "mm/kV": 1 / self.lowest.field, "MPa": self.lowest.mechanical}
        ends = [np.multiply(each.bounds, scales.get(each.unit, 1.0)) for each in self.free]
        self._ends = [
            np.log(pair).tolist() if each.logarithmic else pair.tolist()
            for each, pair in zip(self.free, ends, strict=True)
        ]
        self.linear = np.array([each.linear for each in self.free], dtype=bool)
        self.bounds = np.array([np.where(self.linear, -np.inf, 0.0), np.where(self.linear, np.inf, 1.0)])
        self.is_linear = bool(self.linear.all()) and not (experiment.is_uneven or table.rising)
        self._design: Damage | None = None

    def _lowest(self) -> Stress:
        table = self.table
        stress = self.experiment.stress(table.conditions)
        telling = table.failed if table.failed.any() else ~table.failed
        field = (
            self.field_at(np.where(table.failed, table.upper, table.lower)[:, None])[:, 0]
            if table.rising
            else stress.field
        )
        field, mechanical = (
            np.broadcast_to(each, table.lower.shape)[telling].min() for each in (field, stress.mechanical)
        )
        return Stress(float(field) or 1.0, mechanical=float(mechanical) or 1.0)

    def on(self, experiment: Experiment) -> "LawModel":
        """The same parameters for other rows."""
        return LawModel(self.law, experiment, self.held, self.shell_shape, self)

    def with_entries(self) -> "LawModel":
        """The model of the likelihood's rows."""
        return (
            self if self.table.entry is None else self.on(replace(self.experiment, table=self.table.with_entries()[0]))
        )

    def transformed(self, index: int, x: float) -> float:
        """A free parameter, or its logarithm if it is logarithmic."""
        low, high = self._ends[index]
        return float(low + (high - low) * x)

    def value_of(self, index: int, x: float) -> float:
        place = self.transformed(index, x)
        return math.exp(min(place, 700)) if self.free[index].logarithmic else place

    def values(self, x: Array) -> dict[str, float]:
        return self.held | {
            each.name: self.value_of(index, place)
            for index, (each, place) in enumerate(zip(self.free, x.tolist(), strict=True))
        }

    def log_scale(self, x: Array, conditions: Conditions) -> Array:
        """ln B63 at each of some constant conditions."""
        if growing := self.experiment.growing:
            step = self.law.step_length(values := self.values(x)) or growing.step
            return growing.passage(conditions).log_life(self.law, values, conditions, step)
        values, stress = self.values(x), self.experiment.stress(conditions)
        if self.experiment.is_cable:
            return self._through_shells(values, stress, conditions)
        return np.broadcast_to(self.law.evaluate(values, stress), (max(map(len, conditions.values()), default=1),))

    def _through_shells(self, values: Mapping[str, float], stress: Stress, conditions: Conditions) -> Array:
        """The shell average of isothermal cables. It is integrated up to the threshold radius, to stay smooth."""
        cables, start = cables_of({role: each[:, None] for role, each in conditions.items()}), 0 * stress.field

        def log_rate(depth: Array) -> Array:
            return -self.law.evaluate(values, _columns(stress, cables.field(conditions["voltage"][:, None], depth)))

        reach = threshold(log_rate, start, start + 1, 6)
        size = conditions.get("length", 1.0) / (cables_of(self._first).area * self._first.get("length", 1.0))
        hazards = log_hazards(log_rate, cables.spread, (start, reach), self.shell_shape, 40)
        return np.asarray(-(hazards + np.log(size)) / self.shell_shape)

    def field_at(self, times: Array, rows: Any = slice(None)) -> Array:
        """The rising field of each row at its times, given as (row, time)."""
        known = {role: values[rows, None] for role, values in self.table.conditions.items()}
        gain = (
            known["ramp"] * times
            if "ramp" in known
            else known["step"] * np.maximum(np.ceil(times / known["dwell"] - 1e-9) - 1, 0)
        )
        level = known.get(self.table.rising, 0.0) + gain
        return np.asarray(level / known.get("thickness", 1.0) if self.table.rising == "voltage" else level)

    def _accumulated(self, values: Mapping[str, float], ends: Array, rows: Any) -> tuple[Array, Array]:
        """ln of ∫dt/L up to each row's end, and ln of 1/L there."""
        known, end = {role: each[rows] for role, each in self.table.conditions.items()}, ends[:, None]
        if "ramp" in known:
            times, weights = end * _NODES, end * _WEIGHTS
        else:
            dwell = known["dwell"][:, None]
            steps = math.ceil((end / dwell).max(initial=1))
            if steps * len(end) > _MOST_STEPS:
                raise InputError(f"the table has over {_MOST_STEPS:,.0f} steps in all; describe short steps as a ramp")
            edges = np.minimum(dwell * np.arange(steps + 1), end)
            times, weights = edges[:, 1:], np.diff(edges, axis=1)
        stress = _columns(self.experiment.stress(known), self.field_at(np.hstack([times, end]), rows))
        rates = -self.law.evaluate(values, stress)
        return log_sum(rates[:, :-1], weights), rates[:, -1]

    def damage(self, x: Array) -> Damage:
        with np.errstate(invalid="ignore"):
            if self.table.rising:
                values = self.values(x)
                lower, rate = self._accumulated(values, self.table.lower, slice(None))
                upper = (
                    self._accumulated(values, self.table.upper[self._interval], self._interval)[0]
                    if len(self._interval)
                    else lower[:0]
                )
                return Damage(lower, upper, np.where(np.isfinite(lower), rate - lower, 0.0))
            scale = self.log_scale(x, self.conditions)[self.index]
            return Damage(self._logs[0] - scale, self._logs[1] - scale[self._interval])

    def slopes(self, x: Array) -> Damage:
        if self.table.rising:
            joined = differences(lambda at: np.concatenate(self.damage(at)), x)  # type: ignore[arg-type]
            return Damage(*np.split(joined, np.cumsum([len(self.index), len(self._interval)])))
        if self._design is None or not self.is_linear:
            design = -differences(lambda at: self.log_scale(at, self.conditions), x, 0.5 if self.is_linear else 1e-5)
            self._design = Damage(np.asfortranarray(design[self.index]), design[self.index[self._interval]])
        return self._design

    def summarised(self, log_scales: Array) -> "LawModel":
        """The model of one row for each condition with a finite scale, weighted by its failures."""
        failures = np.bincount(self.index, self.table.count * self.table.failed)
        kept = np.isfinite(log_scales)
        rows, lives = self.firsts[kept], np.exp(log_scales[kept])
        table = replace(self.table.rows(rows), lower=lives, upper=lives, count=failures[kept])
        return self.on(replace(self.experiment, table=table))
