"""The page and the files of `run`."""

import math
from collections.abc import Iterator
from functools import partial

from fem_ageing.analyses.lives.growth import GrowthResult
from fem_ageing.analyses.lives.mechanism import Cause
from fem_ageing.analyses.run.run import RunResult
from fem_ageing.analyses.verdict.sentences.life_text import objection, shown_life, stall_text
from fem_ageing.analyses.verdict.sentences.one_life import one_life
from fem_ageing.foundation.rounding import LONGEST_SHOWN, cable_length, not_converged, percent, rough_life
from fem_ageing.output import history
from fem_ageing.output.page import Block, Facts, Grid, Notes, Page, Paragraph, Plot, Rows, Section, life
from fem_ageing.output.pages import entered
from fem_ageing.output.pages.discharge import discharge_sections, discharge_tables
from fem_ageing.output.pages.drawings.drawing import drawing_sections, field_plot
from fem_ageing.output.pages.drawings.events import events_section
from fem_ageing.output.pages.grow import event_table, growth_plots
from fem_ageing.output.pages.reading import how_read
from fem_ageing.output.pages.sections.defects import defect_tables, on_lines
from fem_ageing.output.pages.sections.lives import life_sections, profile_leads, profile_plot
from fem_ageing.output.pages.sections.verdict import checks_section, stresses_section
from fem_ageing.output.plots import fields, lives
from fem_ageing.output.vtu import vtu_bytes
from fem_ageing.reading.study.study import SoundLaw

_LEAST_SHOWN = 1e-4
"""Of a life: a smaller error is shown as this."""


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
    is_bound = result.study.sound_law == SoundLaw.TEST and result.governed_by and result.governed_by.is_ageing
    label = "Lower bound on B63, as computed" if is_bound else "Life as computed"
    yield label, life(result.life_s, max(result.life_error_s, _LEAST_SHOWN * result.life_s))
    parts = {"in all": result.life_error_s}
    if result.governed_by == Cause.GROWTH and (growth := result.growth):
        parts = {name: getattr(growth, f"{name}_error_s") for name in ("mesh", "path", "load", "step", "tube", "tie")}
    shares = {name: error / result.life_s for name, error in parts.items() if error >= _LEAST_SHOWN * result.life_s}
    shown = ", ".join(f"{name} {percent(share, 2)}" for name, share in shares.items())
    shown = shown or f"under {percent(_LEAST_SHOWN)}"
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
        yield from drawing_sections(
            result.drawing, result.study.case, lambda: result.snapshots[0].nodal, with_field=False
        )
    elif result.study.specimen_kind == "needle":
        yield "Field", [_close_ups(result)]
    elif result.defects:
        yield "Field at the defects", [*defect_tables(result.defects), _close_ups(result)]
    yield events_section(result.study, result.events, result.drawing)
    yield stresses_section(result)
    yield from discharge_sections(result)
    if result.growth and result.growth.trajectory.stages:
        yield "Growth", list(_growth(result, result.growth))
    yield from life_sections(result)
    if result.study.has_cases:
        advice = "This is the base case alone. `fem-ageing sweep` runs the study's [sweep] or [uncertainty]."
        yield "Not run", [Notes([advice], brief=True)]
    for reading in result.tables:
        yield how_read(reading)
    yield "Numerics", [Facts(rows)] if (rows := list(_numerics(result))) else []
    yield "Assumptions", [Notes(result.assumptions)]
    yield "Sources", [Notes(result.sources)]


def _front(result: RunResult) -> Iterator[Block]:
    """One life and one picture."""
    yield Paragraph(one_life(result.evidence))
    if result.drawing:
        yield field_plot(result.drawing, result.study.case, lambda: result.snapshots[0].nodal)
    elif result.shells and profile_leads(result):
        yield profile_plot(result.shells, with_life=False)
    elif result.defects or result.weakest_link or result.study.specimen_kind == "needle":
        yield _cross_section(result)


def _warnings(result: RunResult) -> list[str]:
    """Without those on a law of sound insulation that neither decides nor gives a life that is shown."""
    found, computed = result.evidence.findings, result.evidence.lives
    idle: set[str] = set()
    if computed.shells and computed.link:  # the same laws, over the wider range of fields beside the defects
        idle = set(computed.shells.cautions) - set(computed.link.cautions)
    if not found.sound_is_judged or computed.gas_discharges:
        idle = {caution for each in (computed.shells, computed.link) if each for caution in each.cautions}
        idle -= {caution for each in computed.growths for caution in each.cautions}
        if found.chance_of_passing is None and result.study.sound_law != SoundLaw.STUDY:
            idle.add(objection(result.study, found))
    return [each for each in result.warnings if each not in idle]


def page(result: RunResult) -> Page:
    verdict, sections = result.verdict, list(_sections(result))
    return Page(
        result.title,
        f"{verdict.headline}.",
        sections,
        _warnings(result),
        result.inputs,
        warnings_after=4,
        decision=verdict.decision,
        not_checked=verdict.not_checked,
        head=result.study.report_lines,
        front=list(_front(result)),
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
