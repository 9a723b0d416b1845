"""The sections of `run` on partial discharge."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fem_ageing.analyses.run.discharge import RoutineResult
from fem_ageing.analyses.run.run import RunResult
from fem_ageing.foundation.rounding import chance, number, rough_life, rough_time
from fem_ageing.output.page import Block, Facts, Plot, Rows, Section
from fem_ageing.output.plots import discharge


def _pulses(result: RunResult) -> Iterator[Block]:
    for each in result.pulses:
        label = f"Void {each.defect} at {number(each.voltage_kV, 3)} kV"
        if each.pulses is None:
            yield Facts([(label, "no distinct pulses: a discharge leaves about the inception field behind")])
            continue
        yield Facts(
            [
                (
                    label,
                    f"{number(each.pulses_per_half_cycle, 3)} in a half cycle, of up to "
                    f"{number(each.largest_charge_pC, 2)} pC",
                )
            ]
        )
        yield Plot(
            f"Void {each.defect}: the phase-resolved pattern, and the charge against the voltage.",
            partial(discharge.pattern, found=each),
            3.0,
        )


def _routine(result: RunResult, test: RoutineResult) -> Iterator[Block]:
    facts = [("Test", f"at most {number(test.limit_pC)} pC at {number(test.voltage_kV)} kV")]
    if any(each.kind == "void" for each in result.defects):
        outcome = {True: "pass", False: f"fail, by void {', '.join(map(str, test.found))}", None: "not known"}
        facts.append(("The study's voids", outcome[test.passes]))
    if worst := test.worst_void:
        void = (
            f"radius {number(1e3 * worst.radius_mm, 3)} µm at {number(worst.position_mm, 3)} mm, from "
            f"{number(worst.inception_voltage_kV, 3)} kV"
        )
        facts.append(("Worst void that passes", f"{void}; life {rough_life(worst.life_s)}"))
    if screening := test.population:
        risks = (
            f"{chance(screening.risk_before.value)} untested; {chance(screening.risk_after.value)} once it has passed"
        )
        facts.append((f"Failed by voids within {rough_time(result.study.period, 4)}", risks))
        facts.append(("Chance that this length passes", chance(screening.chance_of_passing)))
    yield Facts(facts)
    if test.escapes:
        yield Plot(
            "What the test finds: each point is one spherical void.",
            partial(discharge.escapes, result=test, case=result.study.case),
        )


def discharge_sections(result: RunResult) -> Iterator[Section]:
    yield "Pulses", list(_pulses(result))
    if result.routine_test:
        yield "Routine test", list(_routine(result, result.routine_test))


def discharge_tables(result: RunResult) -> dict[str, Rows]:
    rows = [
        (each.defect, int(phase // 360), phase % 360, each.void.full * drop)
        for each in result.pulses
        if each.pulses
        for phase, drop in zip(np.degrees(each.pulses.phases).tolist(), each.pulses.drops.tolist(), strict=True)
    ]
    curves = [(each.defect, *row) for each in result.pulses if each.pulses for row in each.against_voltage.tolist()]
    found: dict[str, Rows] = {
        "pulses": (("defect", "cycle", "phase [deg]", "charge [pC]"), rows),
        "charge": (("defect", "voltage [kV]", "largest pulse [pC]", "sum over a half cycle [pC]"), curves),
    }
    return found if curves else {}
