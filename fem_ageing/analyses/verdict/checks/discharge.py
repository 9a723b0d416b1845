"""The checks on partial discharge: of the listed voids, of a population, and of the routine test."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.defects import DefectResult, found_by, without_charge
from fem_ageing.analyses.lives.population import PopulationResult
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where, worst
from fem_ageing.discharge.inception import SMALL_GAP, SMALL_GAP_MARGIN
from fem_ageing.model.case import Case
from fem_ageing.reading.study.study import Study


class Source(NamedTuple):
    """A void or a gas region. Voltages are in kV."""

    label: str
    gap: float
    inception: float
    extinction: float | None
    """None under DC."""
    error: float
    """Relative, of both voltages."""
    where: Where = Where()
    started_by: str = ""
    """The first event that starts it."""


def judge_source(source: Source, service: float, highest: float) -> Finding:
    """`highest` is the voltage at which the system may run for good."""
    start, stop = source.inception, source.extinction or source.inception
    facts = source._asdict() | {"remedy": "void" if source.label.startswith("void") else "gas"}

    def finding(
        decision: Decision, ground: str, value: float, limit: float = service, state: str = "service"
    ) -> Finding:
        return Finding("discharge", decision, ground, value, limit, "kV", facts, source.where._replace(state=state))

    if start <= service * (SMALL_GAP_MARGIN if source.gap < SMALL_GAP else 1.0):
        return finding(Decision.FAIL, "starts", start)
    if source.extinction is not None and stop <= service and source.started_by:
        return finding(Decision.FAIL, "event", stop, state=source.started_by)
    if start <= service:
        return finding(Decision.OPEN, "small gap", start)
    if stop <= service:
        return finding(Decision.OPEN, "sustained", stop)
    if stop <= highest:
        return finding(Decision.OPEN, "highest", stop, highest, "highest voltage")
    if stop * (1 - source.error) <= highest:
        return finding(Decision.OPEN, "within error", stop, highest, "highest voltage")
    return finding(Decision.PASS, "quiet" if source.extinction is None else "stops", stop, highest, "highest voltage")


def _population(study: Study, found: PopulationResult) -> Finding:
    """Of a length that has passed the routine test, where the study has one."""
    length = found.lengths[0].length_m
    chance, accepted = -math.expm1(-length * found.model.discharging_per_metre), study.accepted_chance
    decision = Decision.FAIL if chance > accepted else Decision.PASS
    return Finding(
        "discharge",
        decision,
        f"population {decision}",
        chance,
        accepted,
        facts={"length": length},
        where=Where("voids", "service"),
    )


def _first_to_start(case: Case, gains: Iterable[float]) -> str:
    """`gains` holds each event's field, over that at which the discharges start."""
    starters = [
        (each.at, each.name_as(index))
        for index, (each, gain) in enumerate(zip(case.surges, gains, strict=True))
        if gain >= 1
    ]
    return min(starters)[1] if starters else ""


def check_discharge(study: Study, lives: ComputedLives, defects: Sequence[DefectResult]) -> Finding | None:
    case = study.case
    parts, events, service = study.defects, range(len(case.surges)), case.duty.peak_voltage
    sources = [
        Source(
            f"void {number}",
            parts[number].shape.length,
            each.inception_voltage_kV,
            each.extinction_voltage_kV,
            (each.inception_voltage_error_kV or 0.0) / each.inception_voltage_kV,
            Where(f"void {number}", at_mm=lives.position_of(number)),
            _first_to_start(case, (lives.gain_at(number, k) * service / each.inception_voltage_kV for k in events)),
        )
        for number, each in enumerate(defects)
        if each.inception_voltage_kV
    ]
    if lives.drawing and (gas := lives.drawing.gas):
        for point, line in gas.lines:
            label = f"the gas at {lives.drawing.place(point)} mm"
            stop, error = (
                None if case.duty.is_dc else line.extinction,
                gas.inception_voltage_error_kV / gas.inception_voltage_kV,
            )
            where = Where(study.substances[line.layer].name, at_mm=point)
            goes_on = stop is not None and stop <= service
            starter = _first_to_start(case, (lives.gas_gain(case.in_event(k), line) for k in events)) if goes_on else ""
            sources.append(Source(label, line.length, line.inception, stop, error, where, starter))
    sources.sort(key=lambda each: each.inception)
    found = [judge_source(each, case.duty.peak_voltage, study.highest_voltage) for each in sources]
    if found and worst(found).decision == Decision.PASS:  # the first to start need not be the last to stop
        found = [replace(found[0], value=min(each.value or 0.0 for each in found))]
    found += [_population(study, lives.population)] if lives.population else []
    return worst(found) if found else None


def check_routine_test(study: Study, lives: ComputedLives, defects: Sequence[DefectResult]) -> Finding | None:
    if (test := study.routine_test) is None:
        return None
    charges = {
        k: each.charge_least_pC or 0.0
        for k, each in enumerate(defects)
        if (each.inception_voltage_kV or math.inf) <= test.voltage
    }
    unknown = [f"void {k}" for k in without_charge(test, defects)]
    if (gas := lives.drawing and lives.drawing.gas) and gas.inception_voltage_kV <= test.voltage:
        unknown.append("the gas")
    if unknown and not found_by(test, defects):
        return Finding(
            "routine test",
            Decision.OPEN,
            "no charge",
            None,
            test.limit,
            "pC",
            {"label": unknown[0], "voltage": test.voltage},
            Where(unknown[0].removeprefix("the "), "routine test"),
        )
    loudest = max(charges, key=charges.__getitem__, default=None)
    decision, ground = (Decision.FAIL, "finds") if found_by(test, defects) else (Decision.PASS, "passes")
    value = None if loudest is None else charges[loudest]
    where = Where("voids", "routine test")
    if loudest is not None:
        where = Where(f"void {loudest}", "routine test", lives.position_of(loudest))
    facts = {"void": loudest, "voltage": test.voltage}
    return Finding("routine test", decision, ground, value, test.limit, "pC", facts, where)
