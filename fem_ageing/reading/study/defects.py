"""The defects of a study as geometry, with every contradiction refused by name."""

import math
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from fem_ageing.foundation.errors import InputError, within
from fem_ageing.model.case import Frame
from fem_ageing.model.defects import CONTACT, GAS_CONDUCTIVITY, Part, State
from fem_ageing.model.line import Line
from fem_ageing.model.symmetry import AXIAL, QUARTER, unrolled
from fem_ageing.reading.bundled import beside
from fem_ageing.reading.keys.schema import Defect, Growth, StudyFile
from fem_ageing.reading.keys.types import SMALLEST_RADIUS
from fem_ageing.reading.outline import MOST_SLENDER, read_outline
from geometry.insulation import Annulus, Insulation
from geometry.outlines.profile import Profile
from geometry.outlines.revolved import can_revolve
from geometry.outlines.shape import Outlined
from geometry.section import Body
from geometry.shapes import INNER, OUTER, Shape, approach, may_be_within
from geometry.unrolling import can_unroll

_OUTLINE = {"tilt", "outline", "unit", "precision"}
_KEYS = {
    "void": {"place", "between", "material", *_OUTLINE},
    "contaminant": {*_OUTLINE, "permittivity", "conducting", "conductivity_ratio", "grows"},
    "protrusion": {"on", "grows"},
}
_IN_DRAWING, _ON_RAY = {"x", "y", "place", "between", "material"}, {"position", "angle", "on"}


def check_keys(defect: Defect, where: str, *, drawn: bool) -> None:
    given = defect.model_fields_set
    if drawn and given & _OUTLINE:
        raise InputError(
            f"{where}.{min(given & _OUTLINE)}: a defect in a drawing is round, or an upright ellipse; study another "
            "outline in a [cable] or a [plaque]"
        )
    if misplaced := given & (_ON_RAY if drawn else _IN_DRAWING):
        fix = "in a drawing, a defect's place is x and y" if drawn else "is for a [drawing]; give position and angle"
        raise InputError(f"{where}.{min(misplaced)}: {fix} instead")
    if extra := given - _KEYS[defect.kind] - {"kind", "radius", "height", "half_width", "position", "angle", "x", "y"}:
        raise InputError(f"{where}.{min(extra)}: does not apply to a {defect.kind}; remove it, or change the kind")


def semi_axes(defect: Defect, where: str) -> tuple[float, float]:
    """Along the radius, and across it."""
    if defect.radius is not None and defect.height is None and defect.half_width is None:
        return defect.radius, defect.radius
    if defect.radius is not None or defect.height is None or defect.half_width is None:
        raise InputError(f'{where}.radius: give either a radius, as in radius = "0.1 mm", or height and half_width')
    if not 1 / MOST_SLENDER <= defect.height / defect.half_width <= MOST_SLENDER:
        raise InputError(f"{where}.height: height and half_width may differ by a factor of {MOST_SLENDER} at most")
    return defect.height, defect.half_width


def _protrusion(defect: Defect, where: str, insulation: Insulation, growth: Growth) -> Part:
    height, width = semi_axes(defect, where)
    angle = math.radians(defect.angle)
    walls = [insulation.crossing(circle, angle) for circle in (0, -1)]
    side = OUTER if defect.on == "screen" else INNER
    if defect.position is not None:
        if defect.on is None and abs(defect.position - walls[OUTER]) < abs(defect.position - walls[INNER]):
            side = OUTER
        if abs(defect.position - walls[side]) > CONTACT * height:
            raise InputError(
                f"{where}.position: a protrusion stands on an electrode; leave the position out and set "
                'on = "conductor" or "screen"'
            )
    if isinstance(insulation, Annulus) and max(height, width) > 0.9 * insulation.radii[0]:
        raise InputError(f"{where}: a protrusion must be smaller than 90% of the conductor's radius")
    shape = Shape(angle, walls[side] - height, walls[side] + height, width, height)
    if insulation.to_electrode(shape, 1 - side).gap <= 2 * CONTACT * height:
        raise InputError(f"{where}.height: the protrusion crosses the insulation to the other electrode; make it lower")
    return as_protrusion(defect, shape, side, growth)


def as_protrusion(defect: Defect, shape: Shape, side: int, growth: Growth) -> Part:
    grows = growth.shape == "channel" if defect.grows is None else defect.grows
    return Part(shape, void=False, conducting=True, grows=grows, electrodes=frozenset({side}))


def _profile(defect: Defect, where: str, folder: Path, notes: list[str]) -> Profile | None:
    """None for a circle, or for an ellipse with one axis along its ray."""
    if defect.outline is None:
        height, width = semi_axes(defect, where)
        return (
            Profile.ellipse(height, width, math.radians(defect.tilt)) if height != width and defect.tilt % 90 else None
        )
    if sizes := defect.model_fields_set & {"radius", "height", "half_width"}:
        raise InputError(f"{where}.{min(sizes)}: the outline gives the size; remove one of the two keys")
    with within(f"{where}.outline"):
        source = beside(folder, defect.outline) if isinstance(defect.outline, str) else defect.outline
        return read_outline(source, defect.unit, defect.precision, math.radians(defect.tilt), notes)


def _outlined(defect: Defect, where: str, specimen: Line, profile: Profile, *, solid: bool) -> Outlined:
    key, insulation = "outline" if defect.outline else "tilt", specimen.insulation
    profile, size = profile.standard()
    if solid and not can_revolve(profile):
        raise InputError(
            f"{where}.{key}: in 3D the {defect.kind} is turned about its radial line, so it must be symmetric about "
            "that line and have no overhang; use numerics.dimension = 2"
            + (", or a larger `precision` if it nearly is so" if defect.outline else "")
        )
    if not specimen.uniform:
        raise InputError(f"{where}.{key}: is not supported in an off-centre cable; remove it, or the eccentricity")
    if size * profile.smallest < SMALLEST_RADIUS / 2 or size * profile.reach > specimen.thickness:
        raise InputError(
            f"{where}.{key}: the {defect.kind} is {2 * size * profile.reach:.3g} mm across, in insulation that is "
            f"{specimen.thickness:g} mm thick; it must be from 1 µm to that size, so check its unit"
        )
    angle, (low, high) = math.radians(defect.angle), specimen.electrodes()
    is_flat = solid or not isinstance(insulation, Annulus)
    middle = Outlined.placed(profile, size, angle, (low + high) / 2, is_flat=is_flat)
    first, last = middle.moved_by(low - middle.inner), middle.moved_by(high - middle.outer)
    fit = f"its centroid must lie from {first.middle:.6g} to {last.middle:.6g} mm from {specimen.words.origin}"
    fit = fit if first.middle < last.middle else "it is too large to fit anywhere"
    if defect.position is None:
        raise InputError(f"{where}.position: missing; {fit}")
    if low < defect.position < high:
        shape = Outlined.placed(profile, size, angle, defect.position, is_flat=is_flat)
        if min(insulation.to_electrode(shape, side).gap for side in (INNER, OUTER)) >= -CONTACT * shape.smallest:
            return shape
    raise InputError(
        f"{where}.position: at {defect.position:g} mm the {defect.kind} crosses an electrode or lies outside the "
        f"insulation; {fit}"
    )


def _inclusion(defect: Defect, where: str, specimen: Line, dc: bool) -> Part:
    (height, width), insulation, words = semi_axes(defect, where), specimen.insulation, specimen.words
    if height != width and defect.tilt % 180:
        height, width = width, height
    angle, position = math.radians(defect.angle), defect.position
    low, high = specimen.electrodes(angle)
    if 2 * height >= (high - low) * (1 - 3 * CONTACT):
        raise InputError(
            f"{where}.{'radius' if defect.radius else 'height'}: the {defect.kind} is {2 * height:g} mm "
            f"across, but the insulation only {high - low:g} mm thick; make it smaller"
        )
    fit = f"its centre must lie from {low + height:.6g} to {high - height:.6g} mm from {words.origin}"
    if position is None:
        raise InputError(f"{where}.position: missing; {fit}")
    shape = Shape(angle, round(position - height, 11), round(position + height, 11), width, height)
    for side, electrode in (INNER, words.live), (OUTER, words.earth):
        if insulation.to_electrode(shape, side).gap < -CONTACT * shape.smallest:
            fits = low + height - 1e-9 <= position <= high - height + 1e-9
            fix = "it is too wide to fit there; make it narrower" if fits else fit
            raise InputError(
                f"{where}.position: at {position:g} mm the {defect.kind} crosses the {electrode} or lies "
                f"outside the insulation; {fix}"
            )
    return as_inclusion(defect, where, shape, dc=dc)


def as_inclusion(defect: Defect, where: str, shape: Shape, *, dc: bool) -> Part:
    if defect.kind == "void":
        return Part(shape)
    if defect.conducting:
        if defect.permittivity is not None or defect.conductivity_ratio is not None:
            raise InputError(
                f"{where}.conducting: a conducting contaminant has no permittivity or conductivity; remove one"
            )
        return Part(shape, void=False, conducting=True, grows=bool(defect.grows))
    if defect.grows:
        raise InputError(f"{where}.grows: only a metal particle can grow; add conducting = true, or remove this key")
    key = "conductivity_ratio" if dc else "permittivity"
    if getattr(defect, key) is None:
        raise InputError(
            f"{where}.{key}: missing; under {'DC' if dc else 'AC'} a contaminant needs it, or conducting = true"
        )
    ratio = defect.conductivity_ratio if dc else None
    return Part(shape, False, False, False, defect.permittivity or 1.0, ratio or GAS_CONDUCTIVITY)


def _standard_order(parts: list[Part], angles: list[float], turn: bool) -> tuple[list[Part], Frame]:
    """The order, rotation and reflection that sort first, so that equivalent studies are solved identically."""
    traits = [(p.shape.inner, p.shape.outer, p.shape.half_width, *p[1:6]) for p in parts]
    pivots = {angle for angle, trait in zip(angles, traits, strict=True) if trait == min(traits)} if turn else {0.0}
    options = []
    for pivot in sorted(pivots):
        for sign in (1, -1) if all(part.shape.is_symmetric for part in parts) else (1,):
            turned = [round(sign * (angle - pivot) % 360, 8) % 360 for angle in angles]
            entries = sorted(zip(traits, turned, range(len(parts)), strict=True))
            options.append(([entry[:2] for entry in entries], sign < 0, pivot, entries))
    _, mirrored, pivot, entries = min(options)
    placed = [parts[i]._replace(shape=replace(parts[i].shape, angle=math.radians(angle))) for _, angle, i in entries]
    return placed, Frame(tuple(index for _, _, index in entries), math.radians(pivot), mirrored)


def _in_3d(spec: StudyFile, state: State) -> State:
    """A cable is unrolled if that can hold every shape to come, and else meshed with tetrahedra."""
    if not spec.is_cable:
        return replace(state, symmetry=AXIAL)
    annulus, (low, high) = state.section.annulus, state.line.electrodes()
    shapes = [part.shape for part in state.parts]
    if vars(spec.growth)["shape"] == "round":
        shapes += [
            part.shape.moved(INNER, min(low, part.shape.inner)).moved(OUTER, max(high, part.shape.outer))
            for part in state.parts
            if part.grows
        ]
    if spec.population or spec.design or spec.routine_test:
        shapes.append(Shape.circle(((low + high) / 2, 0.0), (high - low) / 2))
    symmetry = unrolled(annulus)
    section = symmetry.section(annulus, tuple(Body((shape,), conducting=True) for shape in shapes))
    ordinary = not (annulus.eccentricity and spec.service.frequency == 0) and annulus.radii[-1] <= 8 * annulus.radii[0]
    fits = ordinary and not any(shape.angle for shape in shapes) and can_unroll(section)
    if not fits and any(isinstance(shape, Outlined) for shape in shapes):
        raise InputError(
            "numerics.dimension: in 3D an outline needs all defects at one angle, and must not grow much wider than "
            "the conductor; use dimension = 2"
        )
    return replace(state, symmetry=symmetry if fits else QUARTER)


def read_defects(
    spec: StudyFile, specimen: Line, folder: Path, notes: list[str], *, lives: bool
) -> tuple[State, Frame]:
    sought = bool(spec.population or spec.design or spec.routine_test)
    meshed = spec.defects or sought or not specimen.uniform or not lives
    parts, solid = [], bool(meshed) and (spec.numerics.dimension == 3 or bool(spec.routine_test))
    for index, defect in enumerate(spec.defects):
        where = f"defects.{index}"
        check_keys(defect, where, drawn=False)
        if not spec.is_cable and defect.angle:
            raise InputError(f"{where}.angle: a plaque's defects lie on one line across it; remove this key")
        if defect.kind == "protrusion":
            parts.append(_protrusion(defect, where, specimen.insulation, spec.growth))
        elif profile := _profile(defect, where, folder, notes):
            shape = _outlined(defect, where, specimen, profile, solid=solid)
            parts.append(as_inclusion(defect, where, shape, dc=spec.service.frequency == 0))
        else:
            parts.append(_inclusion(defect, where, specimen, spec.service.frequency == 0))
    if not parts:
        return _in_3d(spec, State(specimen)) if solid and sought else State(specimen), Frame()
    for (i, first), (j, second) in combinations(enumerate(parts), 2):
        if may_be_within(first.shape, second.shape, 0):
            gap, size = approach(first.shape, second.shape).gap, min(first.shape.smallest, second.shape.smallest)
            if gap < -CONTACT * size:
                raise InputError(
                    f"defects.{j}: overlaps defects.{i} by {-gap:.3g} mm; move them apart, or model them as one"
                )
    placed, frame = _standard_order(parts, [defect.angle for defect in spec.defects], specimen.uniform)
    state = State.of(specimen, placed).attached()
    if solid and not state.section.mirrored:
        raise InputError(
            "numerics.dimension: 3D needs every defect on one diameter, and in an off-centre cable at an "
            "angle of 0 or 180 deg; align the defects, or use dimension = 2"
        )
    return _in_3d(spec, state) if solid else state, frame
