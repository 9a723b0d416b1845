"""The sections of `run` on lives other than that of a listed defect."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from fem_ageing.analyses.lives.ageing import ShellResult, WeibullLife
from fem_ageing.analyses.lives.mechanism import Cause, Standing
from fem_ageing.analyses.lives.population import PopulationResult
from fem_ageing.analyses.run.design import DesignResult
from fem_ageing.analyses.run.run import RunResult
from fem_ageing.analyses.verdict.sentences.life_text import exponent_range, shown_life
from fem_ageing.analyses.verdict.sentences.wording import shown_value
from fem_ageing.foundation.constants import B63, YEAR
from fem_ageing.foundation.rounding import (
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
from fem_ageing.output.page import Block, Facts, Grid, Notes, Plot, Section, duration
from fem_ageing.output.plots import lives
from fem_ageing.reading.study.study import SoundLaw, Study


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
    if bound and found.failure_probability > 0.99:
        return facts
    failed = (at_most if bound else chance)(found.failure_probability)
    return [
        *facts,
        (f"Failed by this cause within {rough_time(result.study.period, 4)}", failed + (missed and " (not converged)")),
    ]


def _population(result: RunResult, found: PopulationResult) -> Iterator[Block]:
    period, first_length = result.study.period, found.lengths[0]
    judged, risk = result.evidence.findings.sound_is_judged, found.model.estimate
    sound = found.sound if judged else SoundLife()
    within = risk.estimate(lambda each: float(each.probability(np.array(period), first_length.length_m, sound)))
    rate = float(risk.risk.hazard(np.array(period), 1e5, sound)) * YEAR / period
    sampling, interpolation = (
        percent(max(each, 1e-4), 1) for each in (within.sampling_error, within.interpolation_error)
    )
    errors = f"sampling ± {sampling}, interpolation ± {interpolation}"
    is_bound = judged and result.study.sound_law == SoundLaw.TEST
    shown = f"{(at_most if is_bound else chance)(within.value)} ({errors})"
    if is_bound and within.value > 0.99:
        shown = "the test is too short to tell"
    voids = f"{number(found.expected_voids, 3)} in {cable_length(first_length.length_m)}"
    yield Facts(
        [
            ("Voids", f"{voids}; {percent(found.discharging_fraction, 2)} discharge"),
            ("Counts", "the voids and sound insulation together" if judged else "the voids alone"),
            (f"Failed within {rough_time(period, 4)}", shown),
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


def profile_plot(shells: ShellResult, *, with_life: bool) -> Plot:
    draw = partial(lives.profile, shells=shells, with_life=with_life)
    return Plot("The insulation from the conductor outwards.", draw, 2.8)


def profile_leads(result: RunResult) -> bool:
    """Whether the profile is the first page's picture."""
    return result.study.is_cable and not (result.defects or result.weakest_link)


def life_sections(result: RunResult) -> Iterator[Section]:
    specimen = result.study.case.specimen
    if test := result.qualification:
        facts = [
            (
                f"B63 of {specimen.extent(test.length_m)} in service",
                shown_life(test.life_s, Standing.DEMONSTRATED),
            ),
            (f"That B63 reaches {rough_time(result.study.period, 4)} for", exponent_range(test)),
            (
                "Service that equals the test, for the tested length",
                shown_value(test.equivalent_service_s / YEAR, "years"),
            ),
        ]
        yield "Passed test", [Facts(facts)]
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
        with_life = judged and result.study.sound_law != SoundLaw.TEST
        is_news = with_life or not profile_leads(result)
        plots = [profile_plot(shells, with_life=with_life)] if result.study.is_cable and is_news else []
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
