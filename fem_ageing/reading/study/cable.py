"""A cable's layers as geometry, with every contradiction refused by name."""

import math
from itertools import accumulate, pairwise

from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.keys.schema import StudyFile
from fem_ageing.reading.keys.usage import unrecorded
from geometry.insulation import Annulus, Outline

_THINNEST = 2e-3
"""A layer's least thickness, over its radius."""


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


def check_meshable(insulation: Outline) -> None:
    if not isinstance(insulation, Annulus):
        return
    radii = insulation.radii
    if any(outer - inner < _THINNEST * outer for inner, outer in pairwise(radii)):
        raise InputError(f"cable: finite elements need each layer to be at least {_THINNEST:.1%} of its radius thick")
    if radii[-1] > 1000 * radii[0]:
        raise InputError("cable.conductor_radius: finite elements need at least a thousandth of the outer radius")
