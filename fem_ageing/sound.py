"""Field and temperature of defect-free insulation, in closed form. Radii are those of the concentric cable."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from fem_ageing.constants import VACUUM_PERMITTIVITY
from fem_ageing.errors import ComputationError
from fem_ageing.laws.base import Array
from fem_ageing.model import Case, Dielectric, Duty
from geometry.section import Annulus
from solvers.ohm import Conductivity

Profile = Callable[[Array, int], Array]
"""The field (point, state) at radii within one layer."""


def temperature_rise(annulus: Annulus, layers: Sequence[Dielectric], radius: Any) -> Array:
    """Over the outside, in K for each W/m: Σ ρ_th ln(r_out / r) / 2π."""
    radii = annulus.concentric_radii
    return np.asarray(
        sum(
            layer.thermal_resistivity * np.log(outer / np.minimum(np.maximum(radius, inner), outer))
            for layer, inner, outer in zip(layers, radii, radii[1:], strict=False)
        )
        / (2 * math.pi)
    )


def _elastances(annulus: Annulus, layers: Sequence[Dielectric]) -> Array:
    return np.asarray(np.diff(np.log(annulus.concentric_radii)) / [layer.permittivity for layer in layers])


def capacitance(annulus: Annulus, layers: Sequence[Dielectric]) -> float:
    """F/m."""
    return 2 * math.pi * VACUUM_PERMITTIVITY / float(_elastances(annulus, layers).sum())


def loss_per_kv2(annulus: Annulus, layers: Sequence[Dielectric], frequency: float) -> float:
    """ωC tan δ in W/m. Each layer's tan δ counts by its share of the voltage.

    C is that of IEC 60287, εr / (18 ln(D/d)) nF/m, so that the loss is the one in a cable's rating. The 18 is
    rounded, and leaves C 0.14% low.
    """
    elastances = _elastances(annulus, layers)
    tangent = elastances @ [layer.loss_tangent for layer in layers] / elastances.sum()
    return float(2 * math.pi * frequency * 1e-9 / (18 * elastances.sum()) * tangent * 1e6)


def conductivities(case: Case) -> tuple[Conductivity, ...]:
    return tuple(layer.conductivity for layer in case.layers if layer.conductivity is not None)


@cache
def _gauss() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(32)
    return (nodes + 1) / 2, weights / 2


def _exact_dc(case: Case, duty: Duty) -> Profile:
    """The current density is I/r, and I is found from ∫E dr = V by Newton's method, for every state at once."""
    radii, laws = case.annulus.concentric_radii, conductivities(case)
    voltage = np.maximum(duty.voltage, 1e-12)

    def field(radius: Array, layer: int) -> Array:
        temperature = duty.temperatures(temperature_rise(case.annulus, case.layers, radius))
        return laws[layer].field(log_current - np.log(radius)[:, None], temperature)

    nodes, weights = _gauss()
    mean = voltage / case.annulus.thickness
    log_current = laws[-1].log_at(duty.temperature, mean) + np.log(mean * radii[-1])
    for _ in range(200):
        total, slope = np.zeros((2, len(voltage)))
        for layer, law in enumerate(laws):
            span = math.log(radii[layer + 1] / radii[layer])
            radius = radii[layer] * np.exp(span * nodes)
            fields, steps = field(radius, layer), span * weights * radius
            total += steps @ fields
            slope += steps @ (fields / (1 + law.b * fields * (fields < law.limit)))
        miss = np.log(voltage / total)
        if np.abs(miss).max() < 1e-11:
            return field
        log_current = log_current + np.clip(miss * total / slope, -2, 2)
    raise ComputationError("the DC field did not converge; check the conductivity's coefficients")


def _cooper_dc(case: Case, duty: Duty) -> Profile:
    """Cooper's equation 4.21, which takes exp(bE) for a power of E about the mean field."""
    (inner, outer), (law,) = case.annulus.radii, conductivities(case)
    gamma = law.b * duty.voltage / (outer - inner)
    delta = (law.a * duty.heat * case.layers[0].thermal_resistivity / (2 * math.pi) + gamma) / (1 + gamma)
    delta = np.where(np.abs(delta) < 1e-12, 1e-12, delta)
    outside = duty.voltage * delta / (-outer * np.expm1(delta * math.log(inner / outer)))
    return lambda radius, _: outside * (radius[:, None] / outer) ** (delta - 1)


def field_profile(case: Case, duty: Duty) -> Profile:
    if duty.is_dc:
        return (_cooper_dc if case.dc_field == "cooper" else _exact_dc)(case, duty)
    return capacitive_profile(case, duty)


def capacitive_profile(case: Case, duty: Duty) -> Profile:
    charge = duty.voltage / _elastances(case.annulus, case.layers).sum()
    return lambda radius, layer: charge / (case.layers[layer].permittivity * radius[:, None])


def face_fields(case: Case) -> Array:
    """(layer, side): the highest field without defects on each layer's inner and outer face, in any state.

    Off centre it is that at the thinnest place; under DC only nearly so.
    """
    annulus, profile = case.annulus, field_profile(case, case.duty)
    radii, stretch = annulus.to_concentric(np.add(annulus.radii, annulus.centres), np.zeros(len(annulus.radii)))
    return np.array([profile(radii[k : k + 2], k).max(axis=1) * stretch[k : k + 2] for k in range(len(case.layers))])


def undisturbed_field(case: Case, distance: float, angle: float) -> float:
    """The field without defects at one place and the peak voltage. Not for DC in an off-centre cable."""
    x, y = np.array([[distance * math.cos(angle)], [distance * math.sin(angle)]])
    radius, stretch = case.annulus.to_concentric(x, y)
    duty = case.duty
    peak = Duty.steady(duty.peak_voltage, float(duty.temperature[0]), duty.frequency, float(duty.heat[0]))
    return float(field_profile(case, peak)(radius, case.annulus.layer_at(distance, angle))[0, 0] * stretch[0])
