"""The checks on a reading of partial discharge. They need no void that explains it."""

from typing import NamedTuple

from fem_ageing.analyses.verdict.decision import Decision, Finding
from fem_ageing.discharge.charge import RoutineTest

USUAL_LIMIT = 10.0
"""In pC, where the study has no routine test."""


class Reading(NamedTuple):
    """In kV rms and pC."""

    inception: float
    charge: float
    extinction: float | None = None


def _voltages(reading: Reading, service: float) -> Finding:
    def finding(decision: Decision, ground: str, value: float) -> Finding:
        return Finding("discharge", decision, ground, value, service, "kV", {"inception": reading.inception})

    if reading.inception <= service:
        return finding(Decision.FAIL, "read inception", reading.inception)
    if reading.extinction is not None:
        if reading.extinction <= service:
            return finding(Decision.FAIL, "read extinction", reading.extinction)
        return finding(Decision.PASS, "read to stop", reading.extinction)
    lowest = reading.inception / 2  # the charge on the walls can at most double the field
    return (
        finding(Decision.PASS, "must stop", lowest) if lowest > service else finding(Decision.OPEN, "may go on", lowest)
    )


def _charge(reading: Reading, test: RoutineTest | None) -> Finding:
    name, limit = ("routine test", test.limit) if test else ("charge", USUAL_LIMIT)
    decision, ground = (Decision.PASS, "read within") if reading.charge <= limit else (Decision.OPEN, "read above")
    if test and decision == Decision.OPEN and reading.inception <= test.voltage:
        decision, ground = Decision.FAIL, "read found"
    return Finding(name, decision, ground, reading.charge, limit, "pC", {"voltage": test and test.voltage})


def check_reading(reading: Reading, service: float, test: RoutineTest | None) -> tuple[Finding, Finding]:
    return _voltages(reading, service), _charge(reading, test)
