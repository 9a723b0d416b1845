"""The spherical voids that explain a reading, and their lives."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fem_ageing.analyses.run.run import RunResult, run
from fem_ageing.analyses.verdict.checks.reading import Reading
from fem_ageing.analyses.verdict.verdict import Verdict
from fem_ageing.discharge.search import RESOLUTION, Curve, Search
from fem_ageing.discharge.void_grid import solved_signature, with_void
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.progress import Progress
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.growth.in_order import grow_in_order, grow_once_started
from fem_ageing.reading.study.study import Study

_ROUGH = 0.02
"""The tolerance on a life that is only a guide."""


@dataclass(frozen=True)
class Shift:
    """With the charge multiplied by `factor`. None where no void then explains the reading."""

    factor: float
    radius_mm: float | None = None
    position_mm: float | None = None
    life_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Candidate:
    reading: str
    """Whether the charge is taken for the "least" pulse or for a "full" collapse of the void's field."""
    radius_mm: float
    position_mm: float
    radius_range_mm: tuple[float, float]
    position_range_mm: tuple[float, float]
    """Of all voids with this charge whose inception voltage is within 1%."""
    ill_conditioned: bool
    """Whether a range reaches over 3% from the value: of the wall, or of the radius."""
    closed_form_radius_mm: float
    inception_voltage_kV: float
    charge_pC: float
    """Both by a solve of this void."""
    life_s: float
    """From now, at the service voltage; infinite if it does not discharge there."""
    life_error_s: float
    life_once_started_s: float
    """If a surge starts it now; infinite if it stops again at the service voltage."""
    extinction_voltage_kV: float
    extinction_over_measured: float | None
    """Where the reading has an extinction voltage."""
    verdict: Verdict
    run: RunResult = field(repr=False, metadata=INTERNAL)


@dataclass(frozen=True)
class Nearest:
    """Of the voids with about this charge, the one whose inception voltage comes nearest."""

    reading: str
    inception_voltage_kV: float
    charge_pC: float
    radius_mm: float
    position_mm: float


def _grown(study: Study, position: float, radius: float, progress: Progress) -> RunResult:
    void = {"position": f"{position} mm", "radius": f"{radius} mm"}
    return run(study, {"defects": [void]}, progress=lambda _, part: progress("Growing a void", part))


def _life_once_started(result: RunResult, life: float) -> float:
    case, void = result.study.case, result.defects[0].signature
    if not case.history and not void.extinction <= case.duty.peak_voltage < void.inception:
        return life
    return min(life, grow_once_started(replace(case, tolerance=_ROUGH)).life)


def _candidates(
    study: Study, search: Search, curves: dict[str, Curve], extinction: float | None, progress: Progress
) -> list[Candidate]:
    found, wall = [], study.case.specimen.thickness
    for reading, curve in curves.items():
        close = np.convolve(np.abs(curve.misses) <= RESOLUTION, [1, 1, 1], "same") > 0
        for order, index in enumerate(search.roots(curve)[:2]):
            position, radius, void = search.corrected(reading, index)
            radii, places = np.append(curve.radii[close], radius), np.append(curve.positions[close], position)
            result = _grown(study, position, radius, progress)
            assert result.growth
            candidate = Candidate(
                reading=reading,
                radius_mm=radius,
                position_mm=position,
                radius_range_mm=(0.99 * float(radii.min()), 1.01 * float(radii.max())),
                position_range_mm=(float(places.min()) - 0.01 * radius, float(places.max()) + 0.01 * radius),
                ill_conditioned=bool(
                    np.abs(places - position).max() > 0.03 * wall or np.abs(radii / radius - 1).max() > 0.03
                ),
                closed_form_radius_mm=search.closed_form(reading),
                inception_voltage_kV=float(void.inception),
                charge_pC=float(getattr(void, reading)),
                life_s=result.growth.life_s,
                life_error_s=result.growth.life_error_s,
                life_once_started_s=_life_once_started(result, result.growth.life_s),
                extinction_voltage_kV=float(void.extinction),
                extinction_over_measured=extinction and float(void.extinction) / extinction,
                verdict=result.verdict,
                run=result,
            )
            found.append((order, candidate))
    return [candidate for _, candidate in sorted(found, key=lambda each: each[0])]


def _shifts(study: Study, search: Search, first: Candidate) -> Iterator[Shift]:
    for factor in 0.5, 2.0:
        curve = search.curve(first.reading, factor * search.charge, search.inception)
        if voids := [search.void_at(curve, index) for index in search.roots(curve)]:
            position, radius = min(voids, key=lambda void: abs(void[0] - first.position_mm))
            case = replace(with_void(study.case, position, radius), tolerance=_ROUGH)
            yield Shift(factor, radius, position, grow_in_order(FieldReader(case, case.level)).life)
        else:
            yield Shift(factor)


def _nearest(search: Search, curves: dict[str, Curve]) -> Nearest:
    reading = min(curves, key=lambda name: np.abs(curves[name].misses).min())
    position, radius = search.void_at(curves[reading], float(np.abs(curves[reading].misses).argmin()))
    void = solved_signature(search.case, position, radius)
    return Nearest(reading, float(void.inception), float(getattr(void, reading)), radius, position)


@dataclass(frozen=True)
class Voids:
    candidates: tuple[Candidate, ...] = ()
    shifts: tuple[Shift, ...] = ()
    nearest: Nearest | None = None
    curves: dict[str, Curve] = field(default_factory=dict)


def fit_voids(study: Study, reading: Reading, progress: Progress) -> Voids:
    """`study` is in 3D, with one void that stands for those to be found."""
    search = Search(study.case, reading.inception, reading.charge, progress)
    curves = {pulse: search.curve(pulse, reading.charge, reading.inception) for pulse in search.readings}
    if not (candidates := _candidates(study, search, curves, reading.extinction, progress)):
        return Voids(nearest=_nearest(search, curves), curves=curves)
    return Voids(tuple(candidates), tuple(_shifts(study, search, candidates[0])), curves=curves)
