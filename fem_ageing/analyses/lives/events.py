"""The field without defects in each of a study's events."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fem_ageing.analyses.lives.probes import ProbeResult, probe_places, read_probes
from fem_ageing.fields.part import drawn_readings, part_field
from fem_ageing.fields.timed.cable import wall_courses
from fem_ageing.fields.timed.events import field_during
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.study.study import Study
from geometry.mesh import NOBODY


class Traces(NamedTuple):
    """Instantaneous values against the time since the event began."""

    times: Array
    voltages: Array
    peaks: dict[str, Array]
    along_interfaces: dict[str, Array]


@dataclass(frozen=True)
class EventResult:
    """Each field is the greatest size during the event: a peak in an impulse, and otherwise rms under AC."""

    name: str
    is_impulse: bool
    voltage_kV: float
    peak_field_kV_per_mm: float
    """Infinite in a drawing with sharp corners."""
    peak_away_kV_per_mm: float
    """Beyond `corner_distance` from them."""
    peak_field_error_kV_per_mm: float
    time_error_kV_per_mm: float
    """The part of that error which comes from the steps in time."""
    probes: tuple[ProbeResult, ...]
    traces: Traces | None = field(default=None, repr=False, metadata=INTERNAL)
    """Where it was followed in time."""


def _times(probes: Sequence[ProbeResult], factor: float) -> tuple[ProbeResult, ...]:
    names = ("field_kV_per_mm", "field_error_kV_per_mm", "potential_kV")
    return tuple(replace(each, **{name: factor * getattr(each, name) for name in names}) for each in probes)


def _drawn_traces(case: Case, drawing: Drawing) -> Traces:
    found = field_during(case)
    peaks = dict(zip(drawing.names, case.crest * found.readings.peaks_in_time, strict=True))
    along = {
        " | ".join(drawing.names[layer] for layer in each.seam.layers): case.crest * each.along_in_time
        for each in found.readings.seams
        if each.seam.owner == NOBODY
    }
    return Traces(found.times, found.voltages, peaks, along)


def _in_drawing(study: Study, case: Case, drawing: Drawing, base: EventResult, crest: float) -> EventResult:
    found, scale = drawn_readings(case)
    layer = int(np.nan_to_num(found.figures.peaks).argmax())
    peak, error, in_time = (
        crest * scale * float(each.peaks[layer]) for each in (found.figures, found.errors, found.time_errors)
    )
    return replace(
        base,
        peak_field_kV_per_mm=math.inf if drawing.corners(case.layers) else peak,
        peak_away_kV_per_mm=peak,
        peak_field_error_kV_per_mm=error,
        time_error_kV_per_mm=in_time,
        probes=read_probes(study, found.field, found.errors.probes, crest * scale),
        traces=_drawn_traces(case, drawing) if case.during else None,
    )


def _in_wall(study: Study, case: Case, base: EventResult) -> EventResult:
    assert case.during
    course, probes = wall_courses(case)[case.during], []
    error = course.space_error + course.time_error
    for given, (point, _) in zip(study.probes, probe_places(study), strict=True):
        place = abs(point) if study.is_cable else point.real
        layers = [k for k in range(len(case.layers)) if course.faces[k] - 1e-6 <= place <= course.faces[k + 1] + 1e-6]
        highest = max((float(np.abs(course.at(np.array([place]), k)).max()) for k in layers), default=math.nan)
        probes.append(ProbeResult(given.x, given.y, None, highest, error, math.nan))
    peaks = {each.name: np.abs(course.fields[:, k]).max(axis=1) for k, each in enumerate(study.substances)}
    if study.is_cable:
        peaks |= {"at the conductor": np.abs(course.fields[:, 0, 0]), "at the screen": np.abs(course.fields[:, -1, -1])}
    peak = float(course.highest.max())
    return replace(
        base,
        peak_field_kV_per_mm=peak,
        peak_away_kV_per_mm=peak,
        peak_field_error_kV_per_mm=error,
        time_error_kV_per_mm=course.time_error,
        probes=tuple(probes),
        traces=Traces(course.times, course.voltages, peaks, {}),
    )


def event_results(
    study: Study, peak: tuple[float, float] | None = None, probes: Sequence[ProbeResult] = ()
) -> Iterator[EventResult]:
    """Where a field only scales with the voltage, `peak` with its error and `probes` are those in service."""
    for index, event in enumerate(study.case.surges):
        case, is_impulse = study.case.in_event(index), event.is_impulse(study.case.duty.frequency)
        crest = case.crest if is_impulse else 1.0
        factor = crest * event.voltage / study.case.duty.peak_voltage
        highest, error = (factor * each for each in peak or (float(part_field(study.case).peaks.max()), 0.0))
        base = EventResult(
            event.name_as(index),
            is_impulse,
            crest * event.voltage,
            highest,
            highest,
            error,
            0.0,
            _times(probes, factor),
        )
        if isinstance(case.specimen, Drawing):
            yield _in_drawing(study, case, case.specimen, base, crest)
        else:
            yield _in_wall(study, case, base) if case.during else base
