"""Field and temperature of defect-free insulation, in closed form. A place is a specimen's coordinate s."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from fem_ageing.fields.timed.cable import wall_courses
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import VACUUM_PERMITTIVITY
from fem_ageing.foundation.errors import ComputationError
from fem_ageing.model.case import Case, Dielectric, Duty
from fem_ageing.model.line import Line
from solvers.ohm import Conductivity

FieldProfile = Callable[[Array, int], Array]
"""The field (point, state) at radii within one layer."""


def temperature_rise(specimen: Line, layers: Sequence[Dielectric], place: Any) -> Array:
    """Over the outside, in K for each W/m."""
    return specimen.rise([layer.thermal_resistivity for layer in layers], place)


def _elastances(specimen: Line, layers: Sequence[Dielectric]) -> Array:
    return np.asarray(specimen.span(specimen.faces[:-1], specimen.faces[1:]) / [each.permittivity for each in layers])


def capacitance(specimen: Line, layers: Sequence[Dielectric]) -> float:
    """F/m."""
    return VACUUM_PERMITTIVITY / float(_elastances(specimen, layers).sum())


def loss_per_kv2(specimen: Line, layers: Sequence[Dielectric], frequency: float) -> float:
    """ωC tan δ in W/m. Each layer's tan δ counts by its share of the voltage.

    C is that of IEC 60287, εr / (18 ln(D/d)) nF/m, so that the loss is the one in a cable's rating. The 18 is
    rounded, and leaves C 0.14% low.
    """
    elastances = _elastances(specimen, layers)
    tangent = elastances @ [layer.loss_tangent for layer in layers] / elastances.sum()
    return float(frequency * 1e-9 / (18 * elastances.sum()) * tangent * 1e6)


def conductivities(case: Case) -> tuple[Conductivity, ...]:
    return tuple(layer.conductivity for layer in case.layers if layer.conductivity is not None)


@cache
def _gauss() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(32)
    return (nodes + 1) / 2, weights / 2


def exact_dc(specimen: Line, laws: Sequence[Conductivity], resistivities: Sequence[float], duty: Duty) -> FieldProfile:
    """The current density is I / spread, and I is found from ∫E ds = V by Newton's method, for all states at once."""
    faces, voltage = specimen.faces, np.maximum(specimen.share * duty.voltage, 1e-12)

    def field(place: Array, layer: int) -> Array:
        temperature = duty.temperatures(specimen.rise(resistivities, place))
        return laws[layer].field(log_current - np.log(specimen.spread(place))[:, None], temperature)

    (nodes, weights), mean = _gauss(), voltage / specimen.thickness
    log_current = laws[-1].log_at(duty.temperature, mean) + np.log(mean * specimen.spread(faces[-1]))
    for _ in range(200):
        total, slope = np.zeros((2, len(voltage)))
        for layer, (law, low, high) in enumerate(zip(laws, faces, faces[1:], strict=False)):
            place = specimen.along(low, high, nodes, by_volume=False)
            fields, steps = field(place, layer), specimen.span(low, high) * weights * specimen.spread(place)
            total += steps @ fields
            slope += steps @ (fields / (1 + law.slope(fields) * fields))
        miss = np.log(voltage / total)
        if np.abs(miss).max() < 1e-11:
            return field
        log_current = log_current + np.clip(miss * total / slope, -2, 2)
    raise ComputationError("the DC field did not converge; check the conductivity's coefficients")


def dc_potential(specimen: Line, profile: FieldProfile, places: Array) -> Array:
    """As a part of the voltage, for a profile with one state."""
    (nodes, weights), total = _gauss(), np.zeros(len(places))
    for layer, (low, high) in enumerate(pairwise(specimen.faces)):
        start = np.clip(places, low, high)
        fields = profile((start[:, None] + (high - start)[:, None] * nodes).ravel(), layer).reshape(len(places), -1)
        total += (high - start) * (fields @ weights)
    return np.asarray(total / total.max())


def _cooper_dc(case: Case, duty: Duty) -> FieldProfile:
    """Cooper's equation 4.21, which takes exp(bE) for a power of E about the mean field."""
    (inner, outer), (law,) = case.line.faces, conductivities(case)
    gamma = law.b * duty.voltage / (outer - inner)
    delta = (law.a * duty.heat * case.layers[0].thermal_resistivity / (2 * math.pi) + gamma) / (1 + gamma)
    delta = np.where(np.abs(delta) < 1e-12, 1e-12, delta)
    outside = duty.voltage * delta / (-outer * np.expm1(delta * math.log(inner / outer)))
    return lambda radius, _: outside * (radius[:, None] / outer) ** (delta - 1)


def field_profile(case: Case, duty: Duty) -> FieldProfile:
    if case.during:
        course = wall_courses(case)[case.during]
        return lambda place, layer: np.abs(course.at(place, layer)).max(axis=0)[:, None]
    if duty.is_dc:
        if case.dc_field == "cooper":
            return _cooper_dc(case, duty)
        return exact_dc(case.line, conductivities(case), [layer.thermal_resistivity for layer in case.layers], duty)
    return capacitive_profile(case, duty)


def capacitive_profile(case: Case, duty: Duty) -> FieldProfile:
    charge = case.line.share * duty.voltage / _elastances(case.line, case.layers).sum()
    return lambda place, layer: charge / (case.layers[layer].permittivity * case.line.spread(place)[:, None])


def face_fields(case: Case) -> Array:
    """(layer, side): the highest field without defects on each layer's inner and outer face, in any state.

    Off centre it is that at the thinnest place; under DC only nearly so.
    """
    crossings = [case.line.insulation.crossing(face, 0.0) for face in range(len(case.layers) + 1)]
    (places, stretch), profile = case.line.locate(np.array(crossings), 0.0), field_profile(case, case.duty)
    return np.array([profile(places[k : k + 2], k).max(axis=1) * stretch[k : k + 2] for k in range(len(case.layers))])


def undisturbed_field(case: Case, distance: float, angle: float) -> float:
    """The field without defects at one place and the peak voltage. Not for DC in an off-centre cable."""
    (radius, stretch), duty = case.line.locate(np.array([distance]), angle), case.duty
    peak = Duty.steady(duty.peak_voltage, float(duty.temperature[0]), duty.frequency, float(duty.heat[0]))
    return float(field_profile(case, peak)(radius, case.line.insulation.layer_at(distance, angle))[0, 0] * stretch[0])


def reversed_field(case: Case, distances: Array, angle: float, layer: int) -> Array:
    """The highest in any state just after a fast reversal of polarity, with the space charge still there."""
    places, stretch = case.line.locate(distances, angle)
    steady, capacitive = (profile(case, case.duty)(places, layer) for profile in (field_profile, capacitive_profile))
    return np.asarray(np.abs(steady - 2 * capacitive).max(axis=1) * stretch)


def reversal_fields(case: Case) -> Array:
    """The highest `reversed_field` in each layer, where the insulation is thinnest."""
    crossings = [case.line.insulation.crossing(face, 0.0) for face in range(len(case.layers) + 1)]
    layers = enumerate(pairwise(crossings))
    return np.array([reversed_field(case, np.linspace(*ends, 41), 0.0, layer).max() for layer, ends in layers])
