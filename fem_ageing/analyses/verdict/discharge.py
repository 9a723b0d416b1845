"""The checks on partial discharge: of the listed voids, of a population, and of the routine test."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.defects import DefectResult, found_by, without_charge
from fem_ageing.analyses.lives.population import PopulationResult
from fem_ageing.analyses.verdict.decision import Decision, Finding, worst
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


def _one_source(source: Source, case: Case) -> Finding:
    service, stop = case.duty.peak_voltage, source.extinction
    facts = source._asdict() | {"remedy": "void" if source.label.startswith("void") else "gas"}

    def finding(decision: Decision, ground: str, value: float, **more: Any) -> Finding:
        return Finding("discharge", decision, ground, value, service, "kV", facts | more)

    if source.inception <= service * (SMALL_GAP_MARGIN if source.gap < SMALL_GAP else 1.0):
        return finding(Decision.FAIL, "starts", source.inception)
    if stop is not None and stop <= service:
        starters = [index for index, each in enumerate(case.surges) if each.voltage >= source.inception]
        if starters:
            return finding(Decision.FAIL, "event", stop, event=min(starters, key=lambda index: case.surges[index].at))
    if source.inception <= service:
        return finding(Decision.OPEN, "small gap", source.inception)
    if stop is not None and stop <= service:
        return finding(Decision.OPEN, "sustained", stop)
    if (stop or source.inception) * (1 - source.error) <= service:
        return finding(Decision.OPEN, "within error", stop or source.inception)
    return finding(Decision.PASS, "quiet" if stop is None else "stops", stop or source.inception)


def _population(study: Study, found: PopulationResult) -> Finding:
    """Of a length that has passed the routine test, where the study has one."""
    length = found.lengths[0].length_m
    chance, accepted = -math.expm1(-length * found.model.discharging_per_metre), study.accepted_chance
    decision = Decision.FAIL if chance > accepted else Decision.PASS
    return Finding("discharge", decision, f"population {decision}", chance, accepted, facts={"length": length})


def check_discharge(study: Study, lives: ComputedLives, defects: Sequence[DefectResult]) -> Finding | None:
    case = study.case
    parts = study.defects
    sources = [
        Source(
            f"void {number}",
            parts[number].shape.length,
            each.inception_voltage_kV,
            each.extinction_voltage_kV,
            (each.inception_voltage_error_kV or 0.0) / each.inception_voltage_kV,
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
            sources.append(Source(label, line.length, line.inception, stop, error))
    found = [_one_source(each, case) for each in sorted(sources, key=lambda each: each.inception)]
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
        )
    loudest = max(charges, key=charges.__getitem__, default=None)
    decision, ground = (Decision.FAIL, "finds") if found_by(test, defects) else (Decision.PASS, "passes")
    value = None if loudest is None else charges[loudest]
    return Finding(
        "routine test", decision, ground, value, test.limit, "pC", {"void": loudest, "voltage": test.voltage}
    )
