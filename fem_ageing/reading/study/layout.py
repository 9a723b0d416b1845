"""The layers and defects of a study as geometry, with every contradiction refused by name."""

import math
from dataclasses import replace
from itertools import accumulate, combinations, pairwise

from fem_ageing.foundation.errors import InputError
from fem_ageing.model.cable import Cable
from fem_ageing.model.case import Frame
from fem_ageing.model.defects import CONTACT, GAS_CONDUCTIVITY, Part, State
from fem_ageing.model.symmetry import QUARTER, unrolled
from fem_ageing.reading.keys.schema import Defect, Growth, StudyFile
from fem_ageing.reading.keys.usage import unrecorded
from geometry.insulation import Annulus
from geometry.section import Body
from geometry.shapes import INNER, OUTER, Shape, approach, may_be_within
from geometry.unrolling import can_unroll

MOST_SLENDER = 50
_THINNEST = 2e-3
"""A layer's least thickness, over its radius."""
_KEYS = {
    "void": {"position"},
    "contaminant": {"position", "permittivity", "conducting", "conductivity_ratio", "grows"},
    "protrusion": {"on", "position", "grows"},
}


def screen_thicknesses(spec: StudyFile) -> tuple[float, float]:
    """Of the conductor's screen and of the insulation's; zero where the study lists none."""
    layers = spec.layers
    for index, layer in enumerate(layers):
        if layer.kind == "screen" and 0 < index < len(layers) - 1:
            raise InputError(f"layers.{index}: a screen can only be the first or the last layer; reorder the layers")
        if layer.kind == "screen" and (extra := layer.model_fields_set - {"kind", "thickness", "thermal_resistivity"}):
            raise InputError(
                f"layers.{index}.{min(extra)}: a screen is a conductor and takes only a thickness and a "
                "thermal_resistivity; remove it"
            )
    if layers and all(layer.kind == "screen" for layer in layers):
        raise InputError("layers: all are screens; add a dielectric layer between them")
    first, last = (layers[end].thickness if layers and layers[end].kind == "screen" else 0.0 for end in (0, -1))
    return first, last


def _inner_radius(spec: StudyFile, thicknesses: list[float]) -> float:
    cable = spec.cable
    if radius := cable.conductor_radius or (cable.conductor_diameter or 0.0) / 2:
        return radius + screen_thicknesses(spec)[0]
    if not (cable.insulation_diameter and thicknesses):
        raise InputError('cable.conductor_diameter: missing; add it, as in conductor_diameter = "33 mm", or the radius')
    if (radius := cable.insulation_diameter / 2 - sum(thicknesses)) < screen_thicknesses(spec)[0] + 0.01:
        raise InputError("cable.insulation_diameter: leaves no room for a conductor inside the insulation; correct it")
    return radius


def read_annulus(spec: StudyFile) -> Annulus:
    """The insulation. A semiconducting screen is an equipotential, and so part of its electrode."""
    cable, screens = spec.cable, screen_thicknesses(spec)
    layered = [layer.thickness for layer in spec.layers if layer.kind == "dielectric"]
    inner = _inner_radius(spec, layered or ([cable.insulation_thickness] if cable.insulation_thickness else []))
    key, thickness = "insulation_thickness", cable.insulation_thickness
    if cable.insulation_diameter and not thickness:
        key, thickness = "insulation_diameter", cable.insulation_diameter / 2 - inner
        if thickness < 0.01:
            given = "conductor_radius" if cable.conductor_radius else "conductor_diameter"
            raise InputError(
                f"cable.insulation_diameter: {cable.insulation_diameter:g} mm must exceed the {2 * inner:g} mm over "
                f"the conductor that cable.{given} gives; correct one, or swap them"
            )
    if not (thicknesses := layered or ([thickness] if thickness else [])):
        raise InputError(
            'cable.insulation_thickness: missing; add it, as in insulation_thickness = "5.5 mm", or insulation_diameter'
        )
    if thickness and not math.isclose(sum(thicknesses), thickness, rel_tol=1e-6):
        raise InputError(
            f"cable.{key}: {getattr(cable, key):g} mm contradicts the dielectric layers, which add up to "
            f"{sum(thicknesses):g} mm and end at a diameter of {2 * (inner + sum(thicknesses)):g} mm; correct one, or "
            "leave this key out"
        )
    radii = tuple(round(radius, 11) for radius in accumulate([inner, *thicknesses]))
    with unrecorded():
        if (cable.cross_section or 0.0) > 1.01 * (room := math.pi * (inner - screens[0]) ** 2):
            raise InputError(
                f"cable.cross_section: {cable.cross_section:g} mm² does not fit a conductor whose diameter holds "
                f"{room:.4g} mm²; check it, and cable.conductor_diameter or conductor_radius"
            )
    if cable.eccentricity > 0.9 * sum(thicknesses):
        raise InputError(
            f"cable.eccentricity: must be at most 90% of the insulation's thickness, {0.9 * sum(thicknesses):g} mm"
        )
    return Annulus(radii, cable.eccentricity)


def check_meshable(annulus: Annulus) -> None:
    radii = annulus.radii
    if any(outer - inner < _THINNEST * outer for inner, outer in pairwise(radii)):
        raise InputError(f"cable: finite elements need each layer to be at least {_THINNEST:.1%} of its radius thick")
    if radii[-1] > 1000 * radii[0]:
        raise InputError("cable.conductor_radius: finite elements need at least a thousandth of the outer radius")


def _semi_axes(defect: Defect, where: str) -> tuple[float, float]:
    """Along the radius, and across it."""
    if defect.radius is not None and defect.height is None and defect.half_width is None:
        return defect.radius, defect.radius
    if defect.radius is not None or defect.height is None or defect.half_width is None:
        raise InputError(f'{where}.radius: give either a radius, as in radius = "0.1 mm", or height and half_width')
    if not 1 / MOST_SLENDER <= defect.height / defect.half_width <= MOST_SLENDER:
        raise InputError(f"{where}.height: height and half_width may differ by a factor of {MOST_SLENDER} at most")
    return defect.height, defect.half_width


def _protrusion(defect: Defect, where: str, annulus: Annulus, growth: Growth) -> Part:
    height, width = _semi_axes(defect, where)
    angle = math.radians(defect.angle)
    walls = [annulus.crossing(circle, angle) for circle in (0, -1)]
    side = OUTER if defect.on == "screen" else INNER
    if defect.position is not None:
        if defect.on is None and abs(defect.position - walls[OUTER]) < abs(defect.position - walls[INNER]):
            side = OUTER
        if abs(defect.position - walls[side]) > CONTACT * height:
            raise InputError(
                f"{where}.position: a protrusion stands on an electrode; leave the position out and set "
                'on = "conductor" or "screen"'
            )
    if max(height, width) > 0.9 * annulus.radii[0]:
        raise InputError(f"{where}: a protrusion must be smaller than 90% of the conductor's radius")
    shape = Shape(angle, walls[side] - height, walls[side] + height, width, height)
    if annulus.to_electrode(shape, 1 - side).gap <= 2 * CONTACT * height:
        raise InputError(f"{where}.height: the protrusion crosses the insulation to the other electrode; make it lower")
    grows = growth.shape == "channel" if defect.grows is None else defect.grows
    return Part(shape, void=False, conducting=True, grows=grows, electrodes=frozenset({side}))


def _inclusion(defect: Defect, where: str, annulus: Annulus, dc: bool) -> Part:
    height, width = _semi_axes(defect, where)
    angle, position = math.radians(defect.angle), defect.position
    low, high = (annulus.crossing(circle, angle) for circle in (0, -1))
    if 2 * height >= (high - low) * (1 - 3 * CONTACT):
        raise InputError(
            f"{where}.{'radius' if defect.radius else 'height'}: the {defect.kind} is {2 * height:g} mm "
            f"across, but the insulation only {high - low:g} mm thick; make it smaller"
        )
    fit = f"its centre must lie from {low + height:.6g} to {high - height:.6g} mm from the conductor's axis"
    if position is None:
        raise InputError(f"{where}.position: missing; {fit}")
    shape = Shape(angle, round(position - height, 11), round(position + height, 11), width, height)
    for side, electrode in (INNER, "conductor"), (OUTER, "screen"):
        if annulus.to_electrode(shape, side).gap < -CONTACT * shape.smallest:
            fits = low + height - 1e-9 <= position <= high - height + 1e-9
            fix = "it is too wide to fit there; make it narrower" if fits else fit
            raise InputError(
                f"{where}.position: at {position:g} mm the {defect.kind} crosses the {electrode} or lies "
                f"outside the insulation; {fix}"
            )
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
        for sign in (1, -1):
            turned = [round(sign * (angle - pivot) % 360, 8) % 360 for angle in angles]
            entries = sorted(zip(traits, turned, range(len(parts)), strict=True))
            options.append(([entry[:2] for entry in entries], sign < 0, pivot, entries))
    _, mirrored, pivot, entries = min(options)
    placed = [parts[i]._replace(shape=replace(parts[i].shape, angle=math.radians(angle))) for _, angle, i in entries]
    return placed, Frame(tuple(index for _, _, index in entries), math.radians(pivot), mirrored)


def _in_3d(spec: StudyFile, state: State) -> State:
    """On an unrolled cable if that can hold every shape to come, and else on tetrahedra."""
    annulus, (low, high) = state.section.annulus, state.specimen.electrodes()
    shapes = [part.shape for part in state.parts]
    if dict(spec.growth)["shape"] == "round":
        shapes += [
            part.shape.moved(INNER, min(low, part.shape.inner)).moved(OUTER, max(high, part.shape.outer))
            for part in state.parts
            if part.grows
        ]
    if spec.population or spec.design:
        shapes.append(Shape.circle(((low + high) / 2, 0.0), (high - low) / 2))
    symmetry = unrolled(annulus)
    section = symmetry.section(annulus, tuple(Body((shape,), conducting=True) for shape in shapes))
    plain = not (annulus.eccentricity and spec.service.frequency == 0) and annulus.radii[-1] <= 8 * annulus.radii[0]
    fits = plain and not any(shape.angle for shape in shapes) and can_unroll(section)
    return replace(state, symmetry=symmetry if fits else QUARTER)


def read_defects(spec: StudyFile, annulus: Annulus, *, lives: bool) -> tuple[State, Frame]:
    meshed = spec.defects or spec.population or spec.design or annulus.eccentricity or not lives
    parts, solid = [], bool(meshed) and spec.numerics.dimension == 3
    for index, defect in enumerate(spec.defects):
        where = f"defects.{index}"
        allowed = _KEYS[defect.kind] | {"kind", "radius", "height", "half_width", "angle"}
        if extra := defect.model_fields_set - allowed:
            raise InputError(f"{where}.{min(extra)}: does not apply to a {defect.kind}; remove it, or change the kind")
        if defect.kind == "protrusion":
            parts.append(_protrusion(defect, where, annulus, spec.growth))
        else:
            parts.append(_inclusion(defect, where, annulus, spec.service.frequency == 0))
    if not parts:
        sought = solid and bool(spec.population or spec.design)  # else there is nothing that is not endless
        return _in_3d(spec, State(Cable(annulus))) if sought else State(Cable(annulus)), Frame()
    for (i, first), (j, second) in combinations(enumerate(parts), 2):
        if may_be_within(first.shape, second.shape, 0):
            gap, size = approach(first.shape, second.shape).gap, min(first.shape.smallest, second.shape.smallest)
            if gap < -CONTACT * size:
                raise InputError(
                    f"defects.{j}: overlaps defects.{i} by {-gap:.3g} mm; move them apart, or model them as one"
                )
    placed, frame = _standard_order(parts, [defect.angle for defect in spec.defects], not annulus.eccentricity)
    state = State.of(Cable(annulus), placed).attached()
    if solid and not state.section.mirrored:
        raise InputError(
            "numerics.dimension: 3D needs every defect on one diameter, and in an off-centre cable at an "
            "angle of 0 or 180 deg; align the defects, or use dimension = 2"
        )
    return _in_3d(spec, state) if solid else state, frame
