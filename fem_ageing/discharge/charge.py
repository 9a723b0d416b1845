"""What a meter sees of a void: the voltages at which it starts and stops, and its apparent charge."""

import math
from typing import Any, NamedTuple

from fem_ageing.foundation.constants import VACUUM_PERMITTIVITY
from fem_ageing.model.case import Case


class Signature(NamedTuple):
    """In kV rms and pC; numbers or arrays."""

    inception: Any
    extinction: Any
    least: Any
    """Of a pulse that leaves the residual field behind."""
    full: Any
    """Of one that leaves none."""


class RoutineTest(NamedTuple):
    voltage: float
    limit: float

    def finds(self, void: Signature) -> Any:
        """Only the least pulse is sure to come."""
        return (void.inception <= self.voltage) & (void.least > self.limit)


def signature_of(case: Case, diameter: Any, field: Any, capacitance: Any) -> Signature:
    """From the void's field at the case's peak voltage, and the pF that it adds when it conducts."""
    needed = case.inception.field(diameter)
    left, crest = case.inception.residual(diameter) / needed, case.duty.peak_voltage * needed / field
    full = 1e3 * capacitance * crest
    return Signature(crest / case.crest, crest / case.crest * (1 + left) / 2, full * (1 - left), full)


def small_sphere_capacitance(case: Case, radius: Any, sound: Any) -> Any:
    """The pF that a small spherical void adds when it conducts, in an undisturbed field at the case's peak voltage."""
    permittivity = case.layers[0].permittivity
    gain = 12 * math.pi * permittivity**2 / (2 * permittivity + 1)
    return 1e9 * VACUUM_PERMITTIVITY * gain * radius**3 * (sound / case.duty.peak_voltage) ** 2


def small_sphere(case: Case, radius: Any, sound: Any) -> Signature:
    permittivity = case.layers[0].permittivity
    field = 3 * permittivity / (2 * permittivity + 1) * sound
    return signature_of(case, 2 * radius, field, small_sphere_capacitance(case, radius, sound))
