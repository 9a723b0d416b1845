"""A drawing's defects, sorted onto field lines. Each line is a case of its own."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem_ageing.discharge.worst_place import worst_place
from fem_ageing.fields.drawing import survey
from fem_ageing.fields.field_line import Trace, trace_through, tube_along
from fem_ageing.fields.site import Obstacle, Site
from fem_ageing.foundation.errors import InputError
from fem_ageing.model.case import Case, Frame
from fem_ageing.model.defects import CONTACT, Part, Placed, State
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.tube import Tube
from geometry.mesh import SCREEN
from geometry.shapes import INNER, OUTER

_ON_LINE = 0.1
"""Of its radius: a defect this close to another's line is solved with that one."""


def _with_worst_places(case: Case, placed: Sequence[Placed]) -> list[Placed]:
    found = list(placed)
    for index, each in enumerate(found):
        if each.point is None:
            taken = [(other.point, other.part.shape.reach) for other in found if other.point is not None]
            point = worst_place(case, each.part.shape.reach, taken, each.within)
            if point is None:
                raise InputError(
                    f"defects.{index}.place: this void fits nowhere{' there' * bool(each.within)}; make it smaller"
                )
            found[index] = each._replace(point=point)
    return found


def _on_line(tube: Tube, placed: Placed, distance: float) -> Part | None:
    """None where it does not fit."""
    part, half = placed.part, placed.part.shape.cap
    side = INNER if distance < tube.thickness / 2 else OUTER
    wall, inward = tube.faces[-side], -1 if side else 1
    if placed.is_protrusion:
        distance, part = wall, part._replace(electrodes=frozenset({side}))
    elif abs(distance - wall) < (1.1 if placed.touches else 1.0) * half:
        distance = wall + inward * half
    shape = replace(part.shape, inner=round(distance - half, 11), outer=round(distance + half, 11))
    clear = tube.insulation.to_electrode(shape, 1 - side).gap > 3 * CONTACT * half
    return (
        part._replace(shape=shape)
        if clear and tube.surfaces[0] < shape.inner < shape.outer < tube.surfaces[1]
        else None
    )


def _distance_along(tube: Tube, placed: Placed) -> float | None:
    """None unless the defect lies on the line, in the solid stretch of it."""
    starts, chords = tube.points[:-1], np.diff(tube.points)
    parts = np.clip(((placed.point - starts) * chords.conj()).real / np.maximum(np.abs(chords) ** 2, 1e-300), 0, 1)
    misses = np.abs(starts + parts * chords - placed.point)
    k = int(misses.argmin())
    distance = float(tube.taper.distances[k] + parts[k] * abs(chords[k]))
    return distance if misses[k] < _ON_LINE * placed.part.shape.smallest else None


def _obstacle(case: Case, drawing: Drawing, trace: Trace, tube: Tube) -> Obstacle | None:
    ends = [end for end, surface in zip(trace.ends, tube.surfaces, strict=True) if math.isinf(surface)]
    solid = tube.points[(tube.taper.distances >= tube.surfaces[0]) & (tube.taper.distances <= tube.surfaces[1])]
    if any(np.abs(solid - each.point).min() < drawing.corner_distance for each in drawing.corners(case.layers)):
        return Obstacle.CORNER
    if min(ends, default=0) < SCREEN:
        return Obstacle.LOST
    return Obstacle.FLOATING if any(0 <= end < len(drawing.floating) for end in ends) else None


def _reversal_ratios(case: Case, points: Sequence[complex]) -> tuple[float, ...]:
    from solvers.probing.points import probe

    found, places = survey(case), (np.array(points), np.full(len(points), -1))
    steady = probe(found.solution.field, *places)
    fast = probe(found.capacitive.field, places[0], steady.layer).gradient * case.duty.peak_voltage
    return tuple(np.nan_to_num(np.abs(1 - 2 * fast / steady.gradient)).tolist())


def _site(case: Case, waiting: dict[int, Placed], tolerance: float) -> Site:
    """Of the first defect, and of any other on its line."""
    number, first = next(iter(waiting.items()))
    assert isinstance(case.specimen, Drawing) and first.point is not None
    if (trace := trace_through(case, first.point)) is None:
        return Site((number,), None, (first.point,), Obstacle.NO_FIELD)
    tube, layers = tube_along(case, trace, first.part.shape.smallest)
    obstacle = _obstacle(case, case.specimen, trace, tube)
    if (part := _on_line(tube, first, trace.start)) is None:
        return Site((number,), None, (first.point,), obstacle or Obstacle.SHORT)
    parts = {number: part}
    for other, placed in list(waiting.items())[1:]:
        distance = _distance_along(tube, placed)
        if distance is not None and (part := _on_line(tube, placed, distance)):
            gaps = (
                max(part.shape.inner - each.shape.outer, each.shape.inner - part.shape.outer) for each in parts.values()
            )
            parts |= {other: part} if min(gaps) > -CONTACT * part.shape.smallest else {}
    numbers = tuple(sorted(parts, key=lambda each: parts[each].shape))
    on_line = State(tube, (), tube.symmetry, case.start.channel)
    start = on_line.holding(parts[each] for each in numbers).attached()
    line_case = replace(case, layers=layers, start=start, frame=Frame(numbers), tolerance=tolerance)
    inside = tuple(waiting[each].point or 0j for each in numbers)
    centres = tuple(
        complex(tube.point_at(part.shape.centre[0])) if waiting[each].is_protrusion else point
        for each, part, point in zip(numbers, start.parts, inside, strict=True)
    )
    ratios = _reversal_ratios(case, inside) if case.duty.is_dc else ()
    return Site(numbers, line_case, centres, obstacle, ratios, not case.specimen.is_polyphase)


def on_field_lines(case: Case, placed: Sequence[Placed], tolerance: float) -> tuple[Site, ...]:
    """`tolerance` is that of each site's life."""
    waiting = dict(enumerate(_with_worst_places(case, placed)))
    found = []
    while waiting:
        site = _site(case, waiting, tolerance)
        found.append(site)
        waiting = {number: each for number, each in waiting.items() if number not in site.numbers}
    return tuple(found)
