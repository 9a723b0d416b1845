"""Passes through a history of voltages, using up one share of a life after another."""

import math
from collections.abc import Sequence

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.history import Span


def _burning(voltages: Array, onset: float, offset: float, *, before: bool) -> Array:
    """In each row: it starts at or above the onset, stops below the offset, and between them stays as it was."""
    last = np.maximum.accumulate(np.where((voltages >= onset) | (voltages < offset), np.arange(len(voltages)), -1))
    return np.where(last < 0, before, voltages[last] >= onset)


class Walk:
    """Whole periods are skipped, so that the cost does not depend on their number."""

    def __init__(self, history: Sequence[Span], time: float = 0.0, *, burning: bool = True) -> None:
        self._history, self.burning = history, burning
        self._index = next(index for index, span in enumerate(history) if span.end > time)
        self._edges = [np.append(0, np.cumsum(span.durations)) for span in history]
        self._laps, self._phase = divmod(time - history[self._index].start, float(self._edges[self._index][-1]))

    @property
    def time(self) -> float:
        return self._history[self._index].start + self._laps * float(self._edges[self._index][-1]) + self._phase

    def use(self, rates: Sequence[Array], onset: float = 0.0, offset: float = 0.0, until: float = math.inf) -> float:
        """Go on until a whole share is used, at each span's and row's rate. Returns the part that is left at
        `until`."""
        need = 1.0
        while math.isfinite(self._laps):
            span, edges, rate = self._history[self._index], self._edges[self._index], rates[self._index]
            period, stop = float(edges[-1]), min(span.end, until)
            last = min(period, stop - span.start - self._laps * period)
            row = min(int(np.searchsorted(edges, self._phase, side="right")) - 1, len(rate) - 1)
            times = np.clip(edges[row:], self._phase, max(last, self._phase))
            on = _burning(span.voltages[row:], onset, offset, before=self.burning)
            used = np.append(0, np.cumsum(on * rate[row:] * np.diff(times)))
            if used[-1] >= need:
                k = max(int(np.searchsorted(used, need)) - 1, 0)
                self._phase, self.burning = float(times[k] + (need - used[k]) / rate[row + k]), True
                return 0.0
            need, passed = need - float(used[-1]), on[np.diff(times) > 0]
            self.burning = bool(passed[-1]) if len(passed) else self.burning
            if last < period or stop - span.start <= (self._laps + 1) * period:
                if until < span.end:
                    self._phase = max(last, self._phase)
                    return need
                self._index, self._laps, self._phase = self._index + 1, 0.0, 0.0
                continue
            self._laps, self._phase = self._laps + 1, 0.0
            on = _burning(span.voltages, onset, offset, before=self.burning)
            if on[-1] == self.burning:
                gain = float((on * rate) @ span.durations)
                laps = float(
                    min(
                        np.ceil(need / gain) - 1 if gain > 1e-300 else math.inf,
                        np.ceil((stop - span.start) / period) - self._laps - 1,
                    )
                )
                self._laps += max(laps, 0.0)
                need = max(need - max(laps, 0.0) * gain, 1e-9 * gain, 1e-300) if laps < math.inf else need
                need = min(need, gain) if laps > 1e12 and stop == math.inf else need
        return need
