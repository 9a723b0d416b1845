"""The checks on a reading of partial discharge. They need no void that explains it."""

from typing import NamedTuple

from fem_ageing.analyses.verdict.decision import Decision, Finding, Where
from fem_ageing.discharge.charge import RoutineTest

USUAL_LIMIT = 10.0
"""In pC, where the study has no routine test."""


class Reading(NamedTuple):
    """In kV rms and pC."""

    inception: float
    charge: float
    extinction: float | None = None


def _voltages(reading: Reading, service: float, highest: float) -> Finding:
    def finding(decision: Decision, ground: str, value: float, limit: float) -> Finding:
        where = Where("reading", "service" if limit == service else "highest voltage")
        return Finding("discharge", decision, ground, value, limit, "kV", {"inception": reading.inception}, where)

    if reading.inception <= service:
        return finding(Decision.FAIL, "read inception", reading.inception, service)
    if reading.extinction is None:
        lowest = reading.inception / 2  # the charge on the walls can at most double the field
        decision, ground = (Decision.PASS, "must stop") if lowest > highest else (Decision.OPEN, "may go on")
        return finding(decision, ground, lowest, highest)
    if reading.extinction <= service:
        return finding(Decision.FAIL, "read extinction", reading.extinction, service)
    decision, ground = (
        (Decision.PASS, "read to stop") if reading.extinction > highest else (Decision.OPEN, "read highest")
    )
    return finding(decision, ground, reading.extinction, highest)


def _charge(reading: Reading, test: RoutineTest | None) -> Finding:
    name, limit = ("routine test", test.limit) if test else ("charge", USUAL_LIMIT)
    decision, ground = (Decision.PASS, "read within") if reading.charge <= limit else (Decision.OPEN, "read above")
    if test and decision == Decision.OPEN and reading.inception <= test.voltage:
        decision, ground = Decision.FAIL, "read found"
    facts = {"voltage": test and test.voltage}
    return Finding(name, decision, ground, reading.charge, limit, "pC", facts, Where("reading", "inception"))


def check_reading(
    reading: Reading, service: float, highest: float, test: RoutineTest | None
) -> tuple[Finding, Finding]:
    return _voltages(reading, service, highest), _charge(reading, test)
