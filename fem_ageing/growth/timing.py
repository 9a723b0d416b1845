"""Times a path that was traced under a steady duty by the voltages that come while each of its steps lasts."""

import math
from collections.abc import Sequence
from copy import copy
from itertools import pairwise

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.kinetics import NO_FIELD, STALLED, AtTips, ageing_speed
from fem_ageing.growth.stage import SAME_MARGIN, Stage
from fem_ageing.growth.trajectory import Steps, Trajectory
from fem_ageing.growth.walk import Walk
from fem_ageing.laws.law import Stress
from fem_ageing.model.case import Case
from fem_ageing.model.history import Span, first_reached

AT_ONCE = 1e30
"""Steps in a second, where the field reaches the dielectric strength."""
_PIECES = 64
"""Into which a step is cut if a void may start within it."""


class _Pace:
    """How many times faster each row of the history grows a step of the path than the duty that it was traced by."""

    def __init__(self, case: Case, history: Sequence[Span]) -> None:
        self._case = case
        order = case.duty.order
        if order:
            rows = np.column_stack([order.voltage, order.temperature.round(1), order.heat.round(1)])
            states, index = np.unique(rows, axis=0, return_inverse=True)
            voltages, self._temperatures, self._heat = states.T
            self._index = [index.ravel()]
        else:
            levels = np.unique(np.concatenate([span.voltages for span in history]))
            voltages = np.append(levels, case.duty.peak_voltage)
            self._index = [np.searchsorted(levels, span.voltages) for span in history]
        self._scales = voltages / case.duty.peak_voltage

    def _log_speeds(self, layer: int, fields: Array, tip: AtTips) -> Array:
        duty = self._case.duty
        if not duty.order:
            return ageing_speed(self._case, layer, fields, AtTips(*(np.full(len(fields), each) for each in tip)))
        fields = np.minimum(fields, self._case.layers[layer].strength)
        temperatures = self._temperatures + self._heat * tip.rises
        stress = Stress(fields, temperatures, duty.frequency, duty.mechanical, duty.reversals, tip.lengths, tip.radii)
        laws = self._case.layers[layer].growth_laws
        return np.asarray(np.logaddexp.reduce([math.log(law.step_length or 0) - law.log_life(stress) for law in laws]))

    def rates(self, steps: Steps, step: int, seconds: float) -> list[Array]:
        speeds = np.full(len(self._scales), -np.inf)
        instant = np.zeros(len(self._scales), bool)
        for tip in np.flatnonzero(steps.fields[step]).tolist():
            layer = int(steps.layers[step, tip])
            fields = np.maximum(steps.fields[step, tip] * self._scales, NO_FIELD)
            speeds = np.logaddexp(speeds, self._log_speeds(layer, fields, steps.at_tips.pick((step, tip))))
            instant |= fields >= self._case.layers[layer].strength
        speeds = np.exp(np.maximum(speeds - max(speeds.max(), STALLED), STALLED))
        order = self._case.duty.order
        usual = np.average(speeds[self._index[0]], weights=order.weight) if order else speeds[-1]
        with np.errstate(over="ignore"):
            rates = np.where(instant, AT_ONCE, np.minimum(speeds / usual / max(seconds, 1 / AT_ONCE), AT_ONCE))
        return [rates[index] for index in self._index]


class Watch:
    """Finds when a higher voltage starts a void that the path leaves quiet. The cavities change its inception voltage.

    A walk stops at `time`, and `voids` then start. There are none if that is the `latest` time.
    """

    def __init__(self, path: Trajectory, traced_at: float, latest: float) -> None:
        """The path itself starts each void that discharges at the voltage `traced_at`."""
        margins = [ends for stage in path.stages for ends in pairwise(stage.margins)]
        self._inceptions = traced_at / np.clip(np.add(margins, 1), NO_FIELD, 1 - SAME_MARGIN)
        self._latest = latest
        self.time = latest
        self.voids: list[int] = []

    def _look_ahead(self, walk: Walk, inceptions: Array) -> None:
        reached, voltage = first_reached(walk.history, inceptions.min(), walk.time)
        self.time = min(reached, self._latest)
        self.voids = np.flatnonzero(inceptions <= voltage).tolist() if reached == self.time else []

    def through(self, walk: Walk, step: int, rates: list[Array], gate: tuple[float, float]) -> float:
        """Walk through a step. Returns the part of it that is left when the walk stops."""
        first, last = self._inceptions[step]
        self._look_ahead(walk, np.minimum(first, last))
        may_start = self.voids and copy(walk).use(rates, *gate, self.time)
        count = _PIECES if may_start else 1
        in_piece = [count * each for each in rates]
        for piece in range(count):
            self._look_ahead(walk, first + (last - first) * (piece + 0.5) / count)
            if left := walk.use(in_piece, *gate, self.time):
                return (count - 1 - piece + left) / count
        return 0.0


def timed(path: Trajectory, walk: Walk, gates: Array, watch: Watch | None = None, slower: float = 1.0) -> list[Stage]:
    """The stages, with times from the start of service. They end early where the watch or the growth stops.

    `gates` holds the inception and the extinction voltage of the cavity in each step.
    """
    steps = path.steps
    pace = _Pace(path.case, walk.history)
    found: list[Stage] = []
    for index, stage in enumerate(path.stages):
        times = [walk.time]
        for step in np.flatnonzero(steps.stage == index).tolist():
            rates = pace.rates(steps, step, steps.durations[step] * slower)
            gate = tuple(gates[step])
            left = watch.through(walk, step, rates, gate) if watch else walk.use(rates, *gate)
            times.append(walk.time)
            if left:
                kept = slice(len(times))
                end = steps.state(step, 1 - left)
                places = np.vstack([stage.positions[kept][:-1], [end.position(tip) for tip in stage.tips]])
                return [*found, Stage(stage.start, end, np.array(times), places, stage.fields[kept], stage.rises[kept])]
        found.append(Stage(stage.start, stage.end, np.array(times), stage.positions, stage.fields, stage.rises))
    return found
