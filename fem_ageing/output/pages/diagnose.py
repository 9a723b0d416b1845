"""The page of `diagnose`."""

import math
from functools import partial

from fem_ageing.analyses.diagnose import Candidate, Diagnosis
from fem_ageing.analyses.verdict.life_text import shown_life
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Block, Facts, Grid, Notes, Page, Plot, Section
from fem_ageing.output.plots import discharge


def _life(void: Candidate) -> str:
    if math.isfinite(void.life_s):
        return shown_life(void.life_s, void.verdict.standing)
    started = void.life_once_started_s
    return f"{shown_life(started, None)} after a surge" if math.isfinite(started) else "does not grow"


def page(result: Diagnosis) -> Page:
    rows = [
        (
            f"the {each.reading} pulse",
            "{} ({} to {})".format(*(number(1e3 * size, 3) for size in (each.radius_mm, *each.radius_range_mm))),
            "{} ({} to {})".format(*(number(place, 3) for place in (each.position_mm, *each.position_range_mm))),
            _life(each),
        )
        for each in result.candidates
    ]
    blocks: list[Block] = [
        Facts([("Reading", f"{number(result.charge_pC)} pC from {number(result.inception_voltage_kV)} kV")])
    ]
    caption = "A range holds every void with this charge whose inception voltage is within 1%."
    blocks += [Grid(("Charge as", "Radius (µm)", "Position (mm)", "Remaining life"), rows, caption=caption)] * bool(
        rows
    )
    blocks.append(
        Plot(
            "All the voids that have the measured charge. Dots explain the reading.",
            partial(discharge.diagnosis, result=result),
        )
    )
    sections: list[Section] = [("Voids", blocks)]
    for each in result.candidates[:1]:
        sections += [("Assumptions", [Notes(each.run.assumptions)]), ("Sources", [Notes(each.run.sources)])]
    return Page(result.title, result.headline, sections, result.warnings, result.inputs, result.text, warnings_after=1)
