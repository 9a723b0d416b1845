"""The results of ageing without growth: by shells, and by the weakest link over a mesh."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from fem_ageing.fields.drawing import extreme_fields
from fem_ageing.fields.undisturbed import capacitive_profile, temperature_rise
from fem_ageing.foundation.progress import Progress
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.life.shells import ShellModel, hazard, percentile
from fem_ageing.life.surges import life_with_surges
from fem_ageing.life.weakest_link import weakest_link
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.reading.keys import schema
from fem_ageing.reading.study.loading import Study

_PROFILE_POINTS = 41
_USUAL_PLATES = 2e-3
"""The area in m² that holds a plaque's defects once, where the study gives none."""


class Cause(StrEnum):
    """What ends a life."""

    GROWTH = "growth"
    SHELLS = "shells"
    WEAKEST_LINK = "weakest_link"
    POPULATION = "population"
    WATER_TREE = "water_tree"
    ESCAPED_VOID = "escaped_void"

    @property
    def is_ageing(self) -> bool:
        """Whether it is the polymer's own ageing, with nothing that grows."""
        return self in (Cause.SHELLS, Cause.WEAKEST_LINK)


@dataclass(frozen=True)
class WeibullLife:
    law: str
    life_s: float
    """B63."""
    life_error_s: float
    weibull_shape: float
    percentiles_s: dict[str, float]
    """By percent failed."""
    failure_probability: float
    """Within `service.period`."""
    scaled_to_length: bool
    cautions: tuple[str, ...] = field(repr=False, metadata=INTERNAL)


@dataclass(frozen=True)
class RadialProfile:
    """Against radius. Under a load cycle, the field and the temperature are means over time."""

    radius_mm: tuple[float, ...]
    field_kV_per_mm: tuple[float, ...]
    temperature_K: tuple[float, ...]
    life_s: tuple[float, ...]


@dataclass(frozen=True)
class ShellResult(WeibullLife):
    count: int | None
    threshold_radius_mm: float | None
    """Where the insulation stops ageing; None where all of it ages, or none."""
    ageing_radii_mm: tuple[tuple[float, float], ...]
    inner_field_kV_per_mm: float
    outer_field_kV_per_mm: float
    field_inverted: bool
    """Whether a DC field is higher at the screen than at the conductor."""
    reversal_field_kV_per_mm: float | None
    """Under DC, the highest field just after a fast reversal of polarity, with the space charge still there."""
    inner_temperature_K: float
    profile: RadialProfile


@dataclass(frozen=True)
class LinkResult(WeibullLife):
    length_m: float
    """The length of cable that holds the study's defects once."""
    defect_length_mm: float
    peak_field: float = field(repr=False, metadata=INTERNAL)
    solves: int = field(repr=False, metadata=INTERNAL)


def _keys(study: Study) -> tuple[schema.ShellKeys, float]:
    """The study's [shells], and the Weibull shape."""
    return study.spec.shells or schema.ShellKeys(), study.weibull_shape


def _weibull_life(
    study: Study, case: Case, life: float, error: float, spans: list[tuple[float, float, float, float]]
) -> WeibullLife:
    """`spans` holds each layer's lowest and highest field and temperature."""
    (keys, shape), laws = _keys(study), [layer.shell_law for layer in case.layers if layer.shell_law]
    cautions = [
        caution
        for law, span in zip(laws, spans, strict=True)
        for caution in law.cautions(span[:2], span[2:], case.duty.frequency)
    ]
    scalable = all(law.specimen_volume for law in laws)
    if study.spec.cable.length and not scalable:
        cautions.append(
            "The life of sound insulation is that of the law's own test specimen: it is not scaled to "
            "cable.length, since the law has no specimen_volume."
        )
    for layer, span in zip(case.layers, spans, strict=True):
        if span[1] >= layer.strength:
            cautions.append(
                f"The field reaches {span[1]:.3g} kV/mm, above the dielectric strength; the insulation "
                "breaks down there at once, whatever the law gives."
            )
    return WeibullLife(
        law=laws[0].law.name,
        life_s=life,
        life_error_s=error,
        weibull_shape=shape,
        percentiles_s={f"{percent:g}": percentile(life, shape, percent / 100) for percent in keys.percentiles},
        failure_probability=-math.expm1(-hazard(study.spec.service.period, life, shape)),
        scaled_to_length=bool(study.length and scalable),
        cautions=tuple(cautions),
    )


def _surged(case: Case, life: float, error: float, life_under: Callable[[Case], float]) -> tuple[float, float]:
    shorter = life_with_surges(case, life, life_under)
    return shorter, error if shorter == life else shorter * (error / life if 0 < life < math.inf else case.tolerance)


def shell_result(study: Study, case: Case) -> ShellResult:
    (keys, shape), length, duty = _keys(study), study.length, case.duty
    shells, radii = ShellModel(case), case.specimen.faces
    found = shells.converged(shape, length)
    life, error = found.life, found.error
    if keys.count:
        life = shells.counted(shape, length, keys.count)
        error += abs(life - found.life) if math.isfinite(life) else math.inf
    if duty.coarser and math.isfinite(life):
        error += abs(ShellModel(case, duty.coarser).converged(shape, length).life - found.life)
    life, error = _surged(case, life, error, lambda own: ShellModel(own).converged(shape, length).life)
    columns, spans, reversals = [], [], []
    for layer in range(len(case.layers)):
        radius = np.linspace(radii[layer], radii[layer + 1], _PROFILE_POINTS)
        fields, temperatures = shells.fields(radius, layer), duty.temperatures(shells.rise(radius))
        with np.errstate(over="ignore"):
            lives = np.exp(-shells.log_rate(radius, layer))
        columns.append([radius, fields @ duty.weight, temperatures @ duty.weight, lives])
        spans.append((fields.min(), fields.max(), temperatures.min(), temperatures.max()))
        reversals.append(float(np.abs(fields - 2 * capacitive_profile(case, duty)(radius, layer)).max()))
    profile = RadialProfile(*(tuple(column) for column in np.concatenate(columns, axis=1).tolist()))
    inner, outer = profile.field_kV_per_mm[0], profile.field_kV_per_mm[-1]
    return ShellResult(
        **vars(_weibull_life(study, case, life, error, spans)),
        count=keys.count,
        threshold_radius_mm=next((edge for pair in found.ageing for edge in pair if edge not in radii.tolist()), None),
        ageing_radii_mm=found.ageing,
        inner_field_kV_per_mm=inner,
        outer_field_kV_per_mm=outer,
        field_inverted=duty.is_dc and outer > inner,
        reversal_field_kV_per_mm=max(reversals) if duty.is_dc else None,
        inner_temperature_K=profile.temperature_K[0],
        profile=profile,
    )


def link_result(study: Study, case: Case, state: State, progress: Progress) -> LinkResult:
    (keys, shape), length = _keys(study), study.length
    # A life that cannot be scaled to the length must not have its defects diluted by it either.
    scalable = all(layer.shell_law and layer.shell_law.specimen_volume for layer in case.layers)
    piece = length if length and (scalable or not study.spec.is_cable) else study.spec.length.unit
    piece = _USUAL_PLATES if study.spec.plaque and not length else piece
    given = keys.defect_length if state.parts and state.symmetry.endless else None

    def average(case: Case) -> tuple[float, float, float, tuple[float, float], int]:
        link = weakest_link(case, state, shape, piece, scaled=bool(length), defect_length=given, progress=progress)
        return link.life, link.error, link.defect_length, link.fields, link.solves

    life, error, defect_length, fields, solves = average(case)
    if case.duty.coarser and math.isfinite(life):
        error += abs(average(replace(case, duty=case.duty.coarser))[0] - life)
    life, error = _surged(case, life, error, lambda own: average(own)[0])
    temperatures = case.duty.temperatures(temperature_rise(case.specimen, case.layers, case.specimen.faces))
    ranges = np.sort(extreme_fields(case)).tolist() if study.spec.drawing else [fields] * len(case.layers)
    spans = [(low, high, temperatures.min(), temperatures.max()) for low, high in ranges]
    common = vars(_weibull_life(study, case, life, error, spans))
    return LinkResult(**common, length_m=piece, defect_length_mm=defect_length, peak_field=fields[1], solves=solves)
