"""The page and the files of `run`."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from fem_ageing.analyses.lives.ageing import WeibullLife
from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.analyses.lives.mechanism import Cause, Standing
from fem_ageing.analyses.lives.population import PopulationResult
from fem_ageing.analyses.run.design import DesignResult
from fem_ageing.analyses.run.run import RunResult
from fem_ageing.analyses.verdict.sentences.life_text import exponent_range, shown_life, stall_text
from fem_ageing.analyses.verdict.sentences.wording import shown_value
from fem_ageing.foundation.constants import B63, YEAR
from fem_ageing.foundation.rounding import (
    LONGEST_SHOWN,
    at_most,
    cable_length,
    celsius,
    chance,
    not_converged,
    number,
    percent,
    rough_life,
    rough_time,
    rounded_down,
)
from fem_ageing.life.population import SoundLife
from fem_ageing.output import history
from fem_ageing.output.page import Block, Facts, Grid, Notes, Page, Paragraph, Plot, Rows, Section, duration, life
from fem_ageing.output.pages import entered
from fem_ageing.output.pages.defects import defect_tables, on_lines
from fem_ageing.output.pages.discharge import discharge_sections, discharge_tables
from fem_ageing.output.pages.drawings.drawing import drawing_sections
from fem_ageing.output.pages.drawings.events import events_section
from fem_ageing.output.pages.grow import event_table, growth_plots
from fem_ageing.output.pages.reading import how_read
from fem_ageing.output.pages.verdict import checks_section, stresses_section
from fem_ageing.output.plots import fields, lives
from fem_ageing.output.vtu import vtu_bytes
from fem_ageing.reading.study.study import SoundLaw, Study


def _alternatives(result: RunResult) -> Iterator[Block]:
    verdict = result.verdict
    if not verdict.alternatives:
        return
    entered_as = "as entered" + (
        ", and the worst void that passes" if verdict.governed_by == Cause.ESCAPED_VOID else ""
    )
    first = result.evidence.findings.first
    rows = [(entered_as, shown_life(verdict.life_s, verdict.standing, first.missed_error if first else 0.0), "")]
    for each in verdict.alternatives:
        keys = ", ".join(f"{key}={str(value).lower()}" for key, value in each.keys.items())
        shown = "not computed" if each.reason else shown_life(each.life_s, each.standing, each.missed_error)
        rows.append((each.change, shown, keys))
    caption = (
        "Each row changes one setting that the study left at its default. The spread is not a confidence interval."
    )
    yield Grid(("With", "Life", "Set"), rows, caption=caption)
    if reasons := [f"{each.change}: {each.reason}" for each in verdict.alternatives if each.reason]:
        yield Notes(reasons)
    if verdict.shortest_life_s is not None:
        draw = partial(lives.alternatives, verdict=verdict, period=result.study.period)
        yield Plot("The life under each alternative, beside the required period.", draw, 0.9 + 0.35 * len(rows))


def _cross_section(result: RunResult) -> Plot:
    return Plot(
        "The cross-section at the start, with the defects numbered. Grey is conducting.",
        lambda figure: fields.cross_section(figure, result.study.case, *result.snapshots[0][1:]),
    )


def _numerics(result: RunResult) -> Iterator[tuple[str, str]]:
    """The arithmetic in full, unless that would put a figure before the reader which the verdict does not bear out."""
    believed = result.evidence.findings.sound_is_judged or result.governed_by == Cause.GROWTH
    if not (believed and 0 < result.life_s < LONGEST_SHOWN):
        return
    error = result.life_error_s if result.life_error_s > 1e-4 * result.life_s else None
    yield "Life as computed", life(result.life_s, error)
    parts = {"in all": result.life_error_s}
    if result.governed_by == Cause.GROWTH and (growth := result.growth):
        parts = {name: getattr(growth, f"{name}_error_s") for name in ("mesh", "path", "load", "step", "tube", "tie")}
    shown = ", ".join(f"{name} {percent(error / result.life_s, 2)}" for name, error in parts.items() if error)
    yield "Numerical error", f"{shown}; {result.solves} solves" if result.solves else shown


def _growth(result: RunResult, growth: GrowthResult) -> Iterator[Block]:
    path, several = growth.trajectory, len(result.defects) > 1
    missed = not_converged(growth.missed_error)
    facts = [("Life", rough_life(growth.life_s) + missed)] if result.verdict.life_s != growth.life_s else []
    if growth.stall:
        facts = [("Outcome", stall_text(result.evidence, growth.stall))]
    if growth.law_shares:
        facts.append(
            ("Share of the growth", ", ".join(f"{name} {each:.1%}" for name, each in growth.law_shares.items()))
        )
    if several and growth.failed_by is not None:
        facts.append(("Cause of failure", f"defect {growth.failed_by}"))
    if growth.tube_error_s:
        facts.append(
            ("Error of this life", f"± {percent(growth.life_error_s / growth.life_s, 2)}, without that of the laws")
        )
    if math.isfinite(growth.life_s):
        unit = cable_length(result.study.unit_length)
        assumed = f"if every {unit} of it holds {'these defects' if several else 'this defect'}"
        facts += [
            (f"Life of {cable_length(each.length_m)}", f"{rough_life(each.life_s)}{missed}, {assumed}")
            for each in result.lengths
        ]
    yield Facts(facts, brief=bool(path.stages))
    if path.stages:
        yield event_table(result.study, growth, brief=several or bool(result.drawing))
        yield from growth_plots(result.study, growth)
    if 0 < growth.life_s < math.inf and result.lengths:
        yield Plot(
            f"Life against the length of cable, {assumed}.", partial(lives.per_length, result=result), height=2.8
        )


def _close_ups(result: RunResult) -> Plot:
    path = result.growth.trajectory if result.growth else None
    return Plot(
        "The field close to the defects, in the plane through their centres.",
        lambda figure: fields.close_ups(figure, result.study.case, result.snapshots, path.end.bridge if path else ()),
        height=7.2 if path and path.stages else 3.6,
    )


def _weibull_facts(result: RunResult, found: WeibullLife) -> list[tuple[str, str]]:
    if not result.evidence.findings.sound_is_judged:
        return [(f"B63 ({found.law})", "none, because the law is contradicted")]
    if result.evidence.lives.gas_discharges:
        return [(f"B63 ({found.law})", "none, because the wear by the discharges in the gas is not computed")]
    bound, length = result.study.sound_law == SoundLaw.TEST, result.study.length

    def shown(time: float) -> str:
        return shown_life(time, Standing.DEMONSTRATED) if bound else rough_life(time)

    missed = not_converged(found.mechanism(Cause.SHELLS).missed_error)
    size = f" of {result.study.case.specimen.extent(length)}" if found.scaled_to_length and length else ""
    facts = [(f"B63{size} ({'passed test' if bound else found.law})", shown(found.life_s) + missed)]
    if math.isfinite(found.life_s):
        facts.append(
            (
                ", ".join(f"B{each}" for each in found.percentiles_s),
                ", ".join(map(shown, found.percentiles_s.values())) + missed,
            )
        )
    failed = (at_most if bound else chance)(found.failure_probability)
    if bound and found.failure_probability > 0.99:
        failed += ": the test is too short to bound it"
    return [*facts, (f"Failed within {rough_time(result.study.period, 4)}", failed + (missed and " (not converged)"))]


def _population(result: RunResult, found: PopulationResult) -> Iterator[Block]:
    period, first_length = result.study.period, found.lengths[0]
    judged, risk = result.evidence.findings.sound_is_judged, found.model.estimate
    sound = found.sound if judged else SoundLife()
    within = risk.estimate(lambda each: float(each.probability(np.array(period), first_length.length_m, sound)))
    rate = float(risk.risk.hazard(np.array(period), 1e5, sound)) * YEAR / period
    errors = f"sampling ± {percent(within.sampling_error, 1)}, interpolation ± {percent(within.interpolation_error, 1)}"
    shown = at_most if judged and result.study.sound_law == SoundLaw.TEST else chance
    voids = f"{number(found.expected_voids, 3)} in {cable_length(first_length.length_m)}"
    yield Facts(
        [
            ("Voids", f"{voids}; {percent(found.discharging_fraction, 2)} discharge"),
            ("Counts", "the voids and sound insulation together" if judged else "the voids alone"),
            (f"Failed within {rough_time(period, 4)}", f"{shown(within.value)} ({errors})"),
            ("Failures per 100 km·year", number(rate, 2)),
        ]
    )
    rows = []
    for each in found.lengths:
        times = (risk.risk.quantile(probability, each.length_m, sound) for probability in (0.01, 0.1, B63))
        rows.append((cable_length(each.length_m), *map(rough_life, times), (judged and each.governed_by) or "voids"))
    caption = (
        f"With the same voids in each metre; from {found.samples:,} samples and {found.solved_paths} solved paths."
    )
    yield Grid(("Length", "B1", "B10", "B63", "Governed by"), rows, caption=caption)
    yield Plot(
        "The probability of failure against time and against length.",
        partial(lives.risk, population=found, sound=sound, period=period),
    )


def _design(found: DesignResult, study: Study, *, converged: bool) -> Iterator[Block]:
    if found.highest_voltage_kV is not None:
        label = f"Highest voltage for B{100 * found.probability:.2g} ≥ {duration(found.target_life_s)}"
        answer = f"{number(rounded_down(found.highest_voltage_kV, 4))} kV"
        answer += f", in {study.case.specimen.extent(study.length)}" if study.length else ""
        if study.cable_length and any(part.grows for part in study.case.start.parts):
            answer += f" with the defects in every {cable_length(study.unit_length)}"
        yield Facts([(label, answer if converged else f"{answer} (not converged)")])
    if found.largest_quiet_voids:
        words = {0.0: "none: all discharge", math.inf: "any that fits"}
        rows = [
            (
                number(each.position_mm),
                words.get(each.radius_mm) or f"{number(rounded_down(1e3 * each.radius_mm, 3))} µm",
            )
            for each in found.largest_quiet_voids
        ]
        yield Grid(("Position (mm)", "Largest radius that does not discharge"), rows)


def _sections(result: RunResult) -> Iterator[Section]:
    yield checks_section(result.verdict, result.drawing)
    yield "Life, for information", [Paragraph(result.verdict.text), *_alternatives(result)]
    specimen = result.study.case.specimen
    yield f"{specimen.words.noun.capitalize()} and duty", entered.cable_and_duty(result)
    yield "Defects", entered.defects(result)
    if result.drawing and result.defects:
        sites, path = (
            [each.site for each in result.evidence.lives.sites],
            result.growth.trajectory if result.growth else None,
        )
        picture = on_lines(result.study.case, result.drawing, lambda: result.snapshots[0].nodal, sites, path)
        yield "Field at the defects", [*defect_tables(result.defects), picture]
    if result.drawing:
        yield from drawing_sections(result.drawing, result.study.case, lambda: result.snapshots[0].nodal)
    elif result.study.specimen_kind == "needle":
        yield "Field", [_cross_section(result), _close_ups(result)]
    elif result.defects:
        yield "Field at the defects", [*defect_tables(result.defects), _cross_section(result), _close_ups(result)]
    elif result.weakest_link:
        yield "Field", [_cross_section(result)]
    yield events_section(result.study, result.events, result.drawing)
    yield stresses_section(result)
    yield from discharge_sections(result)
    if test := result.qualification:
        facts = [
            (f"Shows for {specimen.extent(test.length_m)}", "B63 " + shown_life(test.life_s, Standing.DEMONSTRATED)),
            (f"That B63 reaches {rough_time(result.study.period, 4)} for", exponent_range(test)),
            ("Equivalent time in service", shown_value(test.equivalent_service_s / YEAR, "years")),
        ]
        yield "Passed test", [Facts(facts)]
    if result.growth and result.growth.trajectory.stages:
        yield "Growth", list(_growth(result, result.growth))
    if link := result.weakest_link:
        yield f"Weakest link, in {specimen.extent(link.length_m)}", [Facts(_weibull_facts(result, link))]
    if shells := result.shells:
        facts, judged = _weibull_facts(result, shells), result.evidence.findings.sound_is_judged
        facts += [("Field", "inverted by the load")] if shells.field_inverted else []
        facts += (
            [("Threshold radius", f"{number(shells.threshold_radius_mm)} mm")]
            if judged and shells.threshold_radius_mm
            else []
        )
        draw = partial(lives.profile, shells=shells, with_life=judged and result.study.sound_law != SoundLaw.TEST)
        plots = [Plot("The insulation from the conductor outwards.", draw, 2.8)] if result.study.is_cable else []
        yield "Sound insulation", [Facts(facts), *plots]
    if (load := result.load) and (cycle := result.study.cycle):
        believed = result.evidence.findings.sound_is_judged or result.governed_by == Cause.GROWTH
        lagged, prompt = (
            f"{rough_life(each)}{'' if result.converged else ' (not converged)'}; " if believed else ""
            for each in (load.life_s, load.life_without_lag_s)
        )
        facts = [
            ("Table", f"{load.rows:,} rows over {duration(load.period_s)}, up to {number(load.peak_current_A)} A"),
            (
                f"With a lag of {number(load.time_constant_s / 60, 3)} min",
                f"{lagged}hottest {celsius(load.hottest_K)}",
            ),
            ("Without lag", f"{prompt}hottest {celsius(load.hottest_without_lag_K)}"),
        ]
        yield (
            "Load cycle",
            [
                Facts(facts),
                Plot("One period of the load.", partial(lives.load, cycle=cycle)),
            ],
        )
    if result.population:
        yield "Population of voids", list(_population(result, result.population))
    if result.design:
        doubt = (
            result.design.target_life_s and result.study.counts_ageing and not result.evidence.findings.sound_is_judged
        )
        remark = (
            [Notes(["This voltage rests on a law of sound insulation that is contradicted. Do not rely on it."], True)]
            if doubt
            else []
        )
        yield "Design limits", [*_design(result.design, result.study, converged=result.converged), *remark]
    if tree := result.water_tree:
        grown = (
            f"Length after {duration(result.study.period)}",
            f"{number(tree.length_mm, 2)} mm at {number(tree.field_kV_per_mm, 3)} kV/mm",
        )
        yield "Water tree", [Facts([grown, ("Time to cross the insulation", rough_life(tree.time_to_cross_s))])]
    if result.study.has_cases:
        advice = "This is the base case alone. `fem-ageing sweep` runs the study's [sweep] or [uncertainty]."
        yield "Not run", [Notes([advice], brief=True)]
    for reading in result.tables:
        yield how_read(reading)
    yield "Numerics", [Facts(rows)] if (rows := list(_numerics(result))) else []
    yield "Assumptions", [Notes(result.assumptions)]
    yield "Sources", [Notes(result.sources)]


def page(result: RunResult) -> Page:
    verdict, sections = result.verdict, list(_sections(result))
    return Page(
        result.title,
        f"{verdict.headline}.",
        sections,
        result.warnings,
        result.inputs,
        warnings_after=4,
        decision=verdict.decision,
        not_checked=verdict.not_checked,
    )


def files(result: RunResult) -> dict[str, bytes]:
    return {f"field-{index}.vtu": vtu_bytes(moment.nodal) for index, moment in enumerate(result.snapshots)}


def tables(result: RunResult) -> dict[str, Rows]:
    found: dict[str, Rows] = {}
    if result.growth:
        found["history"] = (history.HEADER, history.rows(result.growth.trajectory))
    if result.shells:
        columns = vars(result.shells.profile).values()
        found["shells"] = (("radius [mm]", "field [kV/mm]", "temperature [K]", "life [s]"), zip(*columns, strict=True))
    if population := result.population:
        header = ("time [s]", *(f"failure probability, {name}" for name in population.probabilities))
        found["population"] = (header, zip(population.times_s, *population.probabilities.values(), strict=True))
    return found | discharge_tables(result)
