"""The section on events, which `run` and `field` share."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from fem_ageing.analyses.lives.drawing import DrawingResult
from fem_ageing.analyses.lives.events import EventResult
from fem_ageing.fields.nodal import Nodal
from fem_ageing.fields.places import Place, place_fields
from fem_ageing.fields.timed.cable import wall_courses
from fem_ageing.foundation.rounding import number
from fem_ageing.output.page import Block, Grid, Plot, Section, measured
from fem_ageing.output.pages.drawings.drawing import arc_note
from fem_ageing.output.plots import drawings, in_time
from fem_ageing.reading.study.study import Study

_MOST_PLOTTED = 6


def _table(events: Sequence[EventResult]) -> Grid:
    rows = []
    for each in events:
        peak = " peak" * each.is_impulse
        field = measured(each.peak_away_kV_per_mm, each.peak_field_error_kV_per_mm) + peak
        field += "" if each.peak_field_kV_per_mm == each.peak_away_kV_per_mm else ", away from corners"
        in_time = number(each.time_error_kV_per_mm, 1) if each.time_error_kV_per_mm else "–"
        probes = ", ".join(number(probe.field_kV_per_mm) for probe in each.probes[:8])
        rows.append((each.name, number(each.voltage_kV) + peak, field, in_time, *([probes] if probes else [])))
    header = "Event", "Voltage (kV)", "Highest field (kV/mm)", "Error from the steps in time", "At the probes (kV/mm)"
    return Grid(header[: len(rows[0])], rows)


def worst_moment(study: Study, events: Sequence[EventResult], found: DrawingResult | None) -> Iterator[Plot]:
    """Of the highest impulse, or else of the highest event."""
    index = max(range(len(events)), key=lambda each: (events[each].is_impulse, events[each].peak_away_kV_per_mm))
    case, caption = study.case.in_event(index), f"The field at the worst moment of {events[index].name}."
    if found and case.solids:
        places = place_fields(case)
        peaks = [places[Place((layer,))] for layer in case.solids if Place((layer,)) in places]
        top = case.crest * max((each.field for each in peaks), default=1.0)

        def draw(figure: Any) -> None:
            points, nodal = [each.point for each in peaks], Nodal.at_worst(case)
            drawings.field_with_peaks(figure, case, found, nodal, points, top, "field (kV/mm, peak)")

        yield Plot(f"{caption} Stars mark each material's peak.{arc_note(found)}", draw, drawings.height(case))
    elif case.during and not found:
        label = "radius (mm)" if study.is_cable else "distance from the live plate (mm)"
        yield Plot(caption, partial(in_time.across_wall, course=wall_courses(case)[case.during], label=label), 2.6)


def events_section(study: Study, events: Sequence[EventResult], found: DrawingResult | None) -> Section:
    if not (events and (found or study.case.duty.is_dc or events[0].probes)):
        return "Events", []
    blocks: list[Block] = [_table(events), *worst_moment(study, events, found)]
    followed = sorted((each for each in events if each.traces), key=lambda each: -each.peak_away_kV_per_mm)
    for each in followed[:_MOST_PLOTTED]:
        assert each.traces
        height = 4.6 if each.traces.along_interfaces else 3.2
        blocks.append(
            Plot(
                f"The voltage and the highest fields during {each.name}.",
                partial(in_time.traces, found=each.traces),
                height,
            )
        )
    return "Events", blocks
