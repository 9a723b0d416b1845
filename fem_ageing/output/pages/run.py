"""The page and the files of `run`."""

import math
from collections.abc import Iterator
from functools import partial

from fem_ageing.assess.ageing import WeibullLife
from fem_ageing.assess.growth import Event, GrowthResult
from fem_ageing.assess.risk import PopulationResult
from fem_ageing.assess.run import RunResult
from fem_ageing.assess.service import DesignResult, conductor_rise
from fem_ageing.life.population import Figure
from fem_ageing.output import history
from fem_ageing.output.folder import csv_bytes
from fem_ageing.output.page import (
    Block,
    Facts,
    Grid,
    Notes,
    Page,
    Plot,
    Section,
    cable_length,
    celsius,
    duration,
    life,
    measured,
    number,
    percent,
)
from fem_ageing.output.pages.defects import defect_tables
from fem_ageing.output.plots import fields, lives

_CAUSES = {
    "growth": "a cavity bridges the insulation",
    "shells": "B63 of sound insulation",
    "weakest_link": "B63 by the weakest link",
    "population": "B63 with the population of voids",
}
_EVENTS = {
    "discharge": "{} discharges",
    "conductor": "{} touches the conductor",
    "screen": "{} touches the screen",
    "merge": "{} merge",
    "interface": "{} enters the next layer",
    "stall": "{} stops, below the law's threshold",
    "failure": "the cable fails, bridged by {}",
}


def _headline(result: RunResult) -> str:
    if result.governed_by:
        return f"Life: {life(result.life_s, result.life_error_s)}; {_CAUSES[result.governed_by]}."
    onsets = [each.inception_voltage_kV for each in result.defects if each.inception_voltage_kV]
    if result.outcome == "no_inception":
        onset = f" Discharge starts at {number(min(onsets))} kV." if onsets else ""
        advice = (
            "" if result.shells or result.weakest_link else " For the ageing of the insulation itself, add [shells]."
        )
        return f"No void discharges, so none grows.{onset}{advice}"
    if result.population and result.population.discharging_fraction:
        return "Too few voids ever fail for the probability of failure to reach 63%."
    return "The life is infinite: the stress is below the law's threshold."


def _cable(result: RunResult) -> list[Block]:
    case, service = result.study.case, result.study.spec.service
    kind = "DC" if case.duty.is_dc else f"at {number(service.frequency)} Hz"
    current = f", {number(service.current)} A" if service.current else ""
    blocks: list[Block] = [
        Facts(
            [
                ("Radii", ", ".join(number(radius, 6) for radius in case.annulus.radii) + " mm"),
                ("Permittivity", ", ".join(number(layer.permittivity) for layer in case.layers)),
                (
                    "Service",
                    f"{number(case.duty.peak_voltage)} kV {kind}, {celsius(service.temperature)} outside{current}",
                ),
            ],
            brief=False,
        )
    ]
    if result.defects or result.weakest_link:
        blocks.append(
            Plot(
                "The cross-section at the start, with the defects numbered. Grey is conducting.",
                lambda figure: fields.cross_section(figure, case, *history.snapshots(result)[0][1:]),
            )
        )
    return blocks


def _event(event: Event) -> tuple[str, str]:
    time = "never" if math.isinf(event.time_s) else duration(event.time_s)
    return time, _EVENTS[event.kind].format(" and ".join(f"defect {index}" for index in event.defects))


def _growth(result: RunResult, growth: GrowthResult) -> Iterator[Block]:
    path, several = growth.trajectory, len(result.defects) > 1
    facts = [("Life", life(growth.life_s, growth.life_error_s))] if result.governed_by != "growth" else []
    if 0 < growth.life_s < math.inf:
        parts = {
            "mesh": growth.mesh_error_s,
            "path": growth.path_error_s,
            "load": growth.load_error_s,
            "step": growth.step_error_s,
        }
        shown = ", ".join(f"{name} {percent(error / growth.life_s, 2)}" for name, error in parts.items() if error)
        facts.append(("Numerical error", f"{shown}; {result.solves} solves"))
    if growth.law_shares:
        facts.append(
            ("Share of the growth", ", ".join(f"{name} {each:.1%}" for name, each in growth.law_shares.items()))
        )
    if several and growth.failed_by is not None:
        facts.append(("Cause of failure", f"defect {growth.failed_by}"))
    if math.isfinite(growth.life_s):
        facts += [
            (f"Life of {cable_length(each.length_m)}", life(each.life_s, each.life_error_s)) for each in result.lengths
        ]
    yield Facts(facts, brief=bool(path.stages))
    if path.stages:
        yield Grid(("Time", "Event"), [_event(event) for event in growth.events], brief=several)
        yield Plot("Cavity length against time, and the tip field along the path.", partial(lives.growth, path=path))
    if 0 < growth.life_s < math.inf and result.lengths:
        yield Plot("Life against the length of cable.", partial(lives.per_length, result=result), height=2.8)


def _close_ups(result: RunResult) -> Plot:
    path = result.growth.trajectory if result.growth else None
    return Plot(
        "The field close to the defects"
        + (", in the plane through their centres." if result.study.case.start.dimension == 3 else "."),
        lambda figure: fields.close_ups(
            figure, result.study.case, history.snapshots(result), path.end.bridge if path else ()
        ),
        height=7.2 if path and path.stages else 3.6,
    )


def _weibull_facts(result: RunResult, found: WeibullLife) -> list[tuple[str, str]]:
    facts = [(f"B63 ({found.law})", life(found.life_s, found.life_error_s))]
    if math.isfinite(found.life_s):
        facts.append(
            (
                ", ".join(f"B{each}" for each in found.percentiles_s),
                ", ".join(map(duration, found.percentiles_s.values())),
            )
        )
    return [*facts, (f"Failed within {duration(result.study.spec.service.period)}", percent(found.failure_probability))]


def _population(result: RunResult, found: PopulationResult) -> Iterator[Block]:
    def time(figure: Figure) -> str:
        return duration(figure.value, figure.sampling_error + figure.interpolation_error)

    period, rate, own = result.study.spec.service.period, found.failures_per_100km_year, found.lengths[0]
    chance = own.failure_probability
    yield Facts(
        [
            (
                "Voids",
                (
                    f"{number(found.expected_voids)} in {cable_length(own.length_m)}; "
                    f"{percent(found.discharging_fraction)} discharge"
                ),
            ),
            (
                f"Failed within {duration(period)}",
                f"{percent(chance.value)} ± {percent(chance.sampling_error, 2)} sampling "
                f"± {percent(chance.interpolation_error, 2)} interpolation",
            ),
            ("Failures per 100 km·year", measured(rate.value, rate.sampling_error + rate.interpolation_error)),
            (
                "B63 of each risk alone",
                f"voids {duration(own.voids_b63_s)}, sound insulation {duration(own.sound_b63_s)}",
            ),
        ]
    )
    yield Grid(
        ("Length", "B1", "B10", "B63", "Governed by"),
        [
            (cable_length(r.length_m), time(r.b1_s), time(r.b10_s), time(r.b63_s), r.governed_by or "–")
            for r in found.lengths
        ],
        caption=f"From {found.samples:,} sampled voids and {found.solved_paths} solved paths.",
    )
    yield Plot(
        "The probability of failure against time and against length.",
        partial(lives.risk, population=found, period=period),
    )


def _design(found: DesignResult) -> Iterator[Block]:
    if found.highest_voltage_kV is not None:
        label = f"Highest voltage for B{100 * found.probability:.2g} ≥ {duration(found.target_life_s)}"
        yield Facts([(label, measured(found.highest_voltage_kV, found.highest_voltage_error_kV, "kV"))])
    if found.largest_quiet_voids:
        words = {0.0: "none: all discharge", math.inf: "any that fits"}
        rows = [
            (number(each.position_mm), words.get(each.radius_mm) or f"{number(1e3 * each.radius_mm, 3)} µm")
            for each in found.largest_quiet_voids
        ]
        yield Grid(("Position (mm)", "Largest radius that does not discharge"), rows)


def _sections(result: RunResult) -> Iterator[Section]:
    yield "Cable", _cable(result)
    if result.defects:
        yield "Defects", [*defect_tables(result.defects), _close_ups(result)]
    if result.growth and result.growth.trajectory.stages:
        yield "Growth", list(_growth(result, result.growth))
    if link := result.weakest_link:
        yield f"Weakest link, in {cable_length(link.length_m)}", [Facts(_weibull_facts(result, link))]
    if shells := result.shells:
        inverted = "; inverted by the load" if shells.field_inverted else ""
        facts = [
            *_weibull_facts(result, shells),
            (
                "Field, inner and outer",
                f"{number(shells.inner_field_kV_per_mm)} and {number(shells.outer_field_kV_per_mm)} kV/mm{inverted}",
            ),
            ("Conductor temperature", celsius(shells.inner_temperature_K) + (", mean" if result.load else "")),
            ("Threshold radius", f"{number(shells.threshold_radius_mm)} mm" if shells.threshold_radius_mm else "none"),
        ]
        yield (
            "Sound insulation",
            [
                Facts(facts),
                Plot("Field, temperature and life against radius.", partial(lives.profile, shells=shells), 2.8),
            ],
        )
    if (load := result.load) and (cycle := result.study.cycle):
        facts = [
            ("Table", f"{load.rows:,} rows over {duration(load.period_s)}, up to {number(load.peak_current_A)} A"),
            (
                f"With a lag of {number(load.time_constant_s / 60, 3)} min",
                f"{life(load.life_s)}; hottest {celsius(load.hottest_K)}",
            ),
            ("Without lag", f"{life(load.life_without_lag_s)}; hottest {celsius(load.hottest_without_lag_K)}"),
        ]
        yield (
            "Load cycle",
            [
                Facts(facts),
                Plot("One period of the load.", partial(lives.load, cycle=cycle, rise=conductor_rise(result.study))),
            ],
        )
    if result.population:
        yield "Population of voids", list(_population(result, result.population))
    if result.design:
        yield "Design limits", list(_design(result.design))
    if tree := result.water_tree:
        grown = (
            f"Length after {duration(result.study.spec.service.period)}",
            f"{number(tree.length_mm)} mm at {number(tree.field_kV_per_mm)} kV/mm",
        )
        yield "Water tree", [Facts([grown, ("Time to cross the insulation", life(tree.time_to_cross_s))])]
    if result.study.spec.sweep or result.study.spec.uncertainty:
        advice = "This is the base case alone. `fem-ageing sweep` runs the study's [sweep] or [uncertainty]."
        yield "Not run", [Notes([advice], brief=True)]
    yield "Assumptions", [Notes(result.assumptions)]
    yield "Sources", [Notes(result.sources)]


def page(result: RunResult) -> Page:
    return Page(result.title, _headline(result), list(_sections(result)), result.warnings, result.inputs)


def files(result: RunResult) -> dict[str, bytes]:
    found = {f"field-{index}.vtu": moment.nodal.to_vtu() for index, moment in enumerate(history.snapshots(result))}
    if result.growth:
        found["history.csv"] = csv_bytes(history.HEADER, history.rows(result.growth.trajectory))
    if result.shells:
        columns = vars(result.shells.profile).values()
        found["shells.csv"] = csv_bytes(
            ("radius [mm]", "field [kV/mm]", "temperature [K]", "life [s]"), zip(*columns, strict=True)
        )
    if population := result.population:
        header = ("time [s]", *(f"failure probability, {name}" for name in population.probabilities))
        found["population.csv"] = csv_bytes(
            header, zip(population.times_s, *population.probabilities.values(), strict=True)
        )
    return found
