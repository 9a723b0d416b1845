"""The results of ageing without growth: by shells, and by the weakest link over a mesh."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fem_ageing.analyses.lives.mechanism import Cause, Mechanism
from fem_ageing.fields.part import part_field
from fem_ageing.fields.undisturbed import reversal_fields
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.life.damage import Damage
from fem_ageing.life.shells import ShellModel
from fem_ageing.life.weakest_link import LinkLife, sound_life, weakest_link
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.line import Line
from fem_ageing.model.plaque import Plaque
from fem_ageing.reading.study.study import Study

_PROFILE_POINTS = 41
_USUAL_PLATES = 2e-3
"""The area in m² that holds a plaque's defects once, where the study gives none."""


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
    damage: Damage = field(repr=False, metadata=INTERNAL)
    converged: bool
    """False where the error exceeds the tolerance."""

    def mechanism(self, cause: Cause) -> Mechanism:
        return Mechanism(cause, self.life_s, self.life_error_s, self.damage.hazard, converged=self.converged)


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


def _weibull_life(
    study: Study, case: Case, damage: Damage, error: float, spans: list[tuple[float, float, float, float]]
) -> WeibullLife:
    """`error` is that without events. `spans` holds each layer's lowest and highest field and temperature."""
    life, steady = damage.life, damage.steady_life
    if life != steady:
        error = life * (error / steady if 0 < steady < math.inf else case.tolerance)
    shape, laws = study.weibull_shape, [layer.shell_law for layer in case.layers if layer.shell_law]
    spans = [spans[index] for index in case.solids]
    cautions = [
        caution
        for layer, law, span in zip(case.solids.values(), laws, spans, strict=True)
        for caution in law.cautions(span[:2], span[2:], case.duty.frequency, layer.name)
    ]
    scalable = all(law.specimen_volume for law in laws)
    if study.cable_length and not scalable:
        cautions.append(
            "The life of sound insulation is that of the law's own test specimen: it is not scaled to "
            "cable.length, since the law has no specimen_volume."
        )
    for layer, span in zip(case.solids.values(), spans, strict=True):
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
        percentiles_s={f"{percent:g}": damage.percentile(percent / 100) for percent in study.percentiles},
        failure_probability=-math.expm1(-damage.hazard(study.period)),
        scaled_to_length=bool(study.length and scalable),
        cautions=tuple(cautions),
        damage=damage,
        converged=bool(study.shell_count or not 0 < life < math.inf or error <= part_field(case).life_tolerance * life),
    )


def shell_result(study: Study, case: Case) -> ShellResult:
    shape, count, length, duty = study.weibull_shape, study.shell_count, study.length, case.duty
    shells, radii = ShellModel(case), case.line.faces
    found = shells.converged(shape, length)
    life, error = found.life, found.error
    if count:
        life = shells.counted(shape, length, count)
        error += abs(life - found.life) if math.isfinite(life) else math.inf
    if duty.coarser and math.isfinite(life):
        error += abs(ShellModel(case, duty.coarser).converged(shape, length).life - found.life)
    damage = Damage.of(case, shape, lambda varied: ShellModel(varied).converged(shape, length).life, life)
    columns, spans = [], []
    for layer in range(len(case.layers)):
        radius = np.linspace(radii[layer], radii[layer + 1], _PROFILE_POINTS)
        fields, temperatures = shells.fields(radius, layer), duty.temperatures(shells.rise(radius))
        with np.errstate(over="ignore"):
            lives = np.exp(-shells.log_rate(radius, layer))
        columns.append([radius, fields @ duty.weight, temperatures @ duty.weight, lives])
        spans.append((fields.min(), fields.max(), temperatures.min(), temperatures.max()))
    profile = RadialProfile(*(tuple(column) for column in np.concatenate(columns, axis=1).tolist()))
    inner, outer = profile.field_kV_per_mm[0], profile.field_kV_per_mm[-1]
    return ShellResult(
        **vars(_weibull_life(study, case, damage, error, spans)),
        count=count,
        threshold_radius_mm=next((edge for pair in found.ageing for edge in pair if edge not in radii.tolist()), None),
        ageing_radii_mm=found.ageing,
        inner_field_kV_per_mm=inner,
        outer_field_kV_per_mm=outer,
        field_inverted=duty.is_dc and outer > inner,
        reversal_field_kV_per_mm=float(reversal_fields(case).max()) if duty.is_dc else None,
        inner_temperature_K=profile.temperature_K[0],
        profile=profile,
    )


def _link(
    study: Study, case: Case, state: State, shape: float, length: float | None, progress: Progress = quiet
) -> tuple[LinkLife, float]:
    """And the length that holds the defects once."""
    # A life that cannot be scaled to the length must not have its defects diluted by it either.
    scalable = all(layer.shell_law and layer.shell_law.specimen_volume for layer in case.solids.values())
    piece = length if length and (scalable or not study.is_cable) else study.unit_length
    piece = _USUAL_PLATES if isinstance(case.specimen, Plaque) and not length else piece
    given = study.defect_length if state.parts and state.symmetry.endless else None
    return weakest_link(case, state, shape, piece, scaled=bool(length), defect_length=given, progress=progress), piece


def ageing_life(study: Study, case: Case, state: State, shape: float, length: float | None) -> float:
    """B63 at one voltage, with the state's defects. A defect never lengthens it."""
    sound = sound_life(case, shape, length)
    return min(sound, _link(study, case, state, shape, length)[0].life) if state.parts else sound


def link_result(study: Study, case: Case, state: State, progress: Progress) -> LinkResult:
    def life_under(varied: Case) -> float:
        return _link(study, varied, state, study.weibull_shape, study.length, progress)[0].life

    link, piece = _link(study, case, state, study.weibull_shape, study.length, progress)
    error = link.error
    if case.duty.coarser and math.isfinite(link.life):
        error += abs(life_under(replace(case, duty=case.duty.coarser)) - link.life)
    temperatures = case.duty.temperatures(part_field(case).rises.ravel())
    ranges = (
        [link.fields] * len(case.layers)
        if isinstance(case.specimen, Line)
        else np.sort(part_field(case).extremes).tolist()
    )
    spans = [(low, high, temperatures.min(), temperatures.max()) for low, high in ranges]
    common = vars(_weibull_life(study, case, Damage.of(case, study.weibull_shape, life_under, link.life), error, spans))
    return LinkResult(
        **common, length_m=piece, defect_length_mm=link.defect_length, peak_field=link.fields[1], solves=link.solves
    )
