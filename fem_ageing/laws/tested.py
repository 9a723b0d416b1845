"""The stresses at which a law was tested. This is the one place that says whether a stress lies among them."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.foundation.rounding import number

Span = tuple[float, float]

ANY = (0.0, math.inf)
FIELD_MARGIN = 1e-3
"""Relative. A field this far outside still counts as inside, since ranges are stored rounded."""
TEMPERATURE_MARGIN = 0.5
"""The same in K."""


class Range(NamedTuple):
    """Without a record, it holds every stress."""

    fields: Span = ANY
    temperatures: Span = ANY
    unrecorded: tuple[str, ...] = ()
    """Of "fields" and "temperatures", those that the law depends on and has no record of."""
    other_frequency: str = ""
    """How the frequency in use leaves the tests, as words that follow "is used"."""

    @property
    def is_known(self) -> bool:
        """For each stress that the law has, and for this kind of voltage."""
        return not (self.unrecorded or self.other_frequency)

    def _field_sides(self, low: Any, high: Any) -> tuple[Any, Any]:
        return low < self.fields[0] * (1 - FIELD_MARGIN), high > self.fields[1] * (1 + FIELD_MARGIN)

    def _temperature_sides(self, low: Any, high: Any) -> tuple[Any, Any]:
        return low < self.temperatures[0] - TEMPERATURE_MARGIN, high > self.temperatures[1] + TEMPERATURE_MARGIN

    def below(self, field: Any, temperature: Any) -> Any:
        return self._field_sides(field, field)[0] | self._temperature_sides(temperature, temperature)[0]

    def above(self, field: Any, temperature: Any) -> Any:
        return self._field_sides(field, field)[1] | self._temperature_sides(temperature, temperature)[1]

    def departures(self, fields: Span, temperatures: Span) -> Iterator[str]:
        """How a use over these spans leaves the range, each as words that follow "is used"."""
        if "fields" in self.unrecorded:
            yield "with no record of the fields at which it was tested"
        if any(self._field_sides(*fields)):
            below = self.fields[0] / max(fields[0], 1e-9)
            above = fields[1] / self.fields[1]
            factor = number(max(below, above), 2 if max(below, above) > 1.1 else 4)
            yield f"at a field up to {factor} times {'below' if below > above else 'above'} those of its tests"
        if "temperatures" in self.unrecorded:
            yield "with no record of the temperatures at which it was tested"
        if any(self._temperature_sides(*temperatures)):
            below = self.temperatures[0] - temperatures[0]
            above = temperatures[1] - self.temperatures[1]
            yield f"{number(max(below, above), 2)} K {'colder' if below > above else 'hotter'} than it was tested"
        if self.other_frequency:
            yield self.other_frequency

    def excursions(self, fields: Span, temperatures: Span) -> Iterator[str]:
        """The same for the recorded ranges, with their figures."""
        if any(self._field_sides(*fields)):
            yield f"at {_span(fields)} kV/mm, outside its tested range of {_span(self.fields)} kV/mm"
        if any(self._temperature_sides(*temperatures)):
            used, tested = (_span(span, ZERO_CELSIUS) for span in (temperatures, self.temperatures))
            yield f"at {used} °C, outside its tested range of {tested} °C"


def _span(span: Span, offset: float = 0.0) -> str:
    low, high = (f"{float(f'{value - offset:.3g}'):g}" for value in span)
    return low if low == high else f"{low} to {high}"
