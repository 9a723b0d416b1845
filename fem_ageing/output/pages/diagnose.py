"""The page of `diagnose`."""

import math
from functools import partial

from fem_ageing.analyses.diagnose.diagnose import Diagnosis
from fem_ageing.analyses.diagnose.voids import Candidate
from fem_ageing.analyses.verdict.sentences.life_text import shown_life
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Block, Grid, Notes, Page, Paragraph, Plot, Section
from fem_ageing.output.pages.sections.verdict import checks_section
from fem_ageing.output.plots import discharge


def _life(void: Candidate) -> str:
    if math.isfinite(void.life_s):
        return shown_life(void.life_s, void.verdict.standing)
    started = void.life_once_started_s
    return f"{shown_life(started, None)} after a surge" if math.isfinite(started) else "does not grow"


def _row(void: Candidate) -> tuple[str, ...]:
    against = f" ({void.extinction_over_measured - 1:+.0%})" if void.extinction_over_measured else ""
    return (
        f"the {void.reading} pulse",
        "{} ({} to {})".format(*(number(1e3 * size, 3) for size in (void.radius_mm, *void.radius_range_mm))),
        "{} ({} to {})".format(*(number(place, 3) for place in (void.position_mm, *void.position_range_mm))),
        number(void.extinction_voltage_kV, 3) + against,
        _life(void),
    )


def page(result: Diagnosis) -> Page:
    reading = f"{number(result.charge_pC)} pC from {number(result.inception_voltage_kV)} kV"
    header = ["Charge as", "Radius (µm)", "Position (mm)", "Extinction (kV)", "Remaining life"]
    caption = "A range holds every void with this charge whose inception voltage is within 1%."
    if result.extinction_voltage_kV:
        reading += f", down to {number(result.extinction_voltage_kV)} kV"
        caption += " The percentage compares the void's extinction voltage with the measured one."
    voids: list[Block] = [Paragraph(result.text)]
    if result.candidates:
        voids.append(Grid(header, [_row(each) for each in result.candidates], caption=caption))
    if result.curves:
        draw = partial(discharge.diagnosis, result=result)
        voids.append(Plot("All the voids that have the measured charge. A dot explains the reading.", draw))
    heading, checks = checks_section(result.verdict)
    sections: list[Section] = [
        (heading, [*checks, Paragraph(f"The reading is {reading}. {result.verdict.text}")]),
        ("Voids that could explain it", voids),
    ]
    for each in result.candidates[:1]:
        sections += [("Assumptions", [Notes(each.run.assumptions)]), ("Sources", [Notes(each.run.sources)])]
    return Page(
        result.title,
        result.headline,
        sections,
        result.warnings,
        result.inputs,
        warnings_after=2,
        decision=result.verdict.decision,
        not_checked=result.verdict.not_checked,
    )
