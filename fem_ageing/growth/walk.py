"""Passes through a history of voltages, using up one share of a life after another."""

import math
from collections.abc import Sequence

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.history import Span

_TINY = float(np.finfo(float).tiny)


def _burning(voltages: Array, onset: float, offset: float, *, before: bool) -> Array:
    """In each row: it starts at or above the onset, stops below the offset, and between them stays as it was."""
    last = np.maximum.accumulate(np.where((voltages >= onset) | (voltages < offset), np.arange(len(voltages)), -1))
    return np.where(last < 0, before, voltages[last] >= onset)


class Walk:
    """Whole periods are skipped, so that the cost does not depend on their number."""

    def __init__(self, history: Sequence[Span], time: float = 0.0, *, burning: bool = True) -> None:
        self.history, self.burning = history, burning
        self._index = next(index for index, span in enumerate(history) if span.end > time)
        self._edges = [np.append(0, np.cumsum(span.durations)) for span in history]
        self._laps, self._phase = divmod(time - history[self._index].start, float(self._edges[self._index][-1]))

    @property
    def time(self) -> float:
        return self.history[self._index].start + self._laps * float(self._edges[self._index][-1]) + self._phase

    def _finish_period(self, rate: Array, gate: tuple[float, float], need: float, last: float) -> float:
        """Go on within this period, up to the phase `last`. Returns the part of `need` that is left."""
        span, edges = self.history[self._index], self._edges[self._index]
        row = min(int(np.searchsorted(edges, self._phase, side="right")) - 1, len(rate) - 1)
        times = np.clip(edges[row:], self._phase, max(last, self._phase))
        on = _burning(span.voltages[row:], *gate, before=self.burning)
        used = np.append(0, np.cumsum(on * rate[row:] * np.diff(times)))
        if used[-1] >= need:
            k = max(int(np.searchsorted(used, need)) - 1, 0)
            self._phase, self.burning = float(times[k] + (need - used[k]) / rate[row + k]), True
            return 0.0
        passed = on[np.diff(times) > 0]
        self._phase, self.burning = max(last, self._phase), bool(passed[-1]) if len(passed) else self.burning
        return need - float(used[-1])

    def _skip_periods(self, rate: Array, gate: tuple[float, float], need: float, stop: float) -> float:
        """From the start of a period, skip all that end before `stop` and leave some `need`. Returns what is left."""
        span, period = self.history[self._index], float(self._edges[self._index][-1])
        on = _burning(span.voltages, *gate, before=self.burning)
        if on[-1] != self.burning:  # the next period will differ from this one
            return need
        gain = float((on * rate) @ span.durations)
        until_used = np.ceil(need / gain) - 1 if gain > _TINY else math.inf
        laps = max(float(min(until_used, np.ceil((stop - span.start) / period) - self._laps - 1)), 0.0)
        self._laps += laps
        if math.isinf(laps):
            return need
        left = max(need - laps * gain, _TINY)
        return min(left, gain) if math.isinf(stop) else left  # after very many, round-off leaves more than one's use

    def use(self, rates: Sequence[Array], onset: float = 0.0, offset: float = 0.0, until: float = math.inf) -> float:
        """Go on until a whole share is used, at each span's and row's rate. Returns the part that is left at
        `until`."""
        need, gate = 1.0, (onset, offset)
        while math.isfinite(self._laps):
            span, rate, period = self.history[self._index], rates[self._index], float(self._edges[self._index][-1])
            stop = min(span.end, until)
            room = stop - span.start - self._laps * period
            need = self._finish_period(rate, gate, need, min(period, room))
            if not need:
                break
            if room > period and stop - span.start > (self._laps + 1) * period:
                self._laps, self._phase = self._laps + 1, 0.0
                need = self._skip_periods(rate, gate, need, stop)
            elif until < span.end:
                break
            else:
                self._index, self._laps, self._phase = self._index + 1, 0.0, 0.0
        return need
