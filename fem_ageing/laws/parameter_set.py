"""A law together with its parameter values and where they come from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import NoNumberError
from fem_ageing.foundation.rounding import celsius, number
from fem_ageing.laws.law import LifeLaw, Stress
from fem_ageing.laws.tested import ANY, Range, Span


@dataclass(frozen=True)
class ParameterSet:
    """A law with values for its parameters, and the experiment behind them.

    Parameters
    ----------
    law : LifeLaw
        An instance.
    values : mapping
        For each parameter, in its own unit.
    source : str, optional
        The work that results cite.
    caution : str, optional
        A warning that goes with every use.
    specimen_thickness : float, optional
        In mm: how far a cavity grows in one life.
    specimen_volume : float, optional
        In m³: the volume that a life belongs to.
    weibull_shape : float, optional
        Of the tested lives.
    tested_field : (float, float), optional
        In kV/mm.
    tested_temperature : (float, float), optional
        In K.
    tested_frequency : float, optional
        In Hz.
    stress : {"field", "voltage"}
        "voltage" where the law was fitted to voltages, which then stand in for the field, in kV.
    covariance : mapping, optional
        Of the fitted parameters; of the logarithm, for a logarithmic one.

    Examples
    --------
    >>> fa.parameter_set("cooper-xlpe-cable").life(fa.Stress(1, 333)) == float("inf")
    np.True_
    """

    law: LifeLaw
    values: Mapping[str, float]
    source: str = ""
    caution: str = ""
    specimen_thickness: float | None = None
    specimen_volume: float | None = None
    weibull_shape: float | None = None
    tested_field: Span | None = None
    tested_temperature: Span | None = None
    tested_frequency: float | None = None
    stress: str = "field"
    covariance: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def log_life(self, stress: Stress) -> Array:
        result = self.law.evaluate(self.values, stress)
        if np.isnan(result).any():
            raise self._no_number(stress, np.atleast_1d(np.isnan(result)))
        return result

    def _no_number(self, stress: Stress, missing: Array) -> NoNumberError:
        first = np.unravel_index(missing.argmax(), missing.shape)
        field = float(np.broadcast_to(stress.field, missing.shape)[first])
        temperature = float(np.broadcast_to(stress.temperature, missing.shape)[first])
        error = NoNumberError(
            f"the law '{self.law.name}' gives no number at {number(field)} {unit_for('kV/mm', self.stress)} and "
            f"{celsius(temperature)}; check its parameters"
        )
        error.point = int(first[0])
        return error

    def life(self, stress: Stress) -> Any:
        """The life in seconds; infinite below a threshold."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_life(stress))

    @property
    def step_length(self) -> float | None:
        """The distance in mm that a cavity grows in one life."""
        return self.law.step_length(self.values) or self.specimen_thickness

    def tested_range(self, frequency: float) -> Range:
        """For a use at that frequency."""
        spans = {"field": self.tested_field, "temperature": self.tested_temperature}
        unrecorded = tuple(f"{name}s" for name, span in spans.items() if not span and name in self.law.stresses)
        fields, temperatures = (span or ANY for span in spans.values())
        return Range(fields, temperatures, unrecorded, self.other_frequency(frequency))

    def departures(self, fields: Span, temperatures: Span, frequency: float) -> Iterator[str]:
        """How a use over these ranges leaves the law's tests, each as words that follow "is used"."""
        return self.tested_range(frequency).departures(fields, temperatures)

    def other_frequency(self, frequency: float) -> str:
        """How a frequency leaves the law's tests, as words that follow "is used"; empty if it does not."""
        if (tested := self.tested_frequency) is not None and (tested > 0) != (frequency > 0):
            return "under DC, though fitted under AC" if tested else "under AC, though fitted under DC"
        if tested and not self.law.uses_frequency and not 0.8 <= frequency / tested <= 1.25:
            return f"at {frequency:g} Hz, though fitted at {tested:g} Hz"
        return ""

    def cautions(self, fields: Span, temperatures: Span, frequency: float, material: str = "") -> Iterator[str]:
        """Warnings for a use over these ranges of field and temperature."""
        name = f"The {self.law.name} law"
        if self.caution:
            yield f"{name}: {self.caution}"
        tested = self.tested_range(frequency)
        where = f" (in {material})" if material else ""
        yield from (f"{name} is used {each}{where}." for each in tested.excursions(fields, temperatures))
        if not tested.other_frequency:
            return
        if self.tested_frequency and frequency:
            yield (
                f"{name} was fitted at {self.tested_frequency:g} Hz and has no frequency in it, but is used at "
                f"{frequency:g} Hz."
            )
        else:
            fitted, used = ("DC", "AC") if frequency else ("AC", "DC")
            yield f"{name} has parameters fitted to {fitted} tests but is used for {used}; they may not apply."


def unit_for(unit: str, stress: str) -> str:
    """A unit as it reads where a voltage stands in for the field."""
    return (
        unit.replace("kV/mm", "kV").replace("*mm/kV", "/kV").replace("mm/kV", "1/kV") if stress == "voltage" else unit
    )
