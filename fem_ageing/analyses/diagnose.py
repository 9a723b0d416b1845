"""From a reading of partial discharge to the voids that explain it, and their lives."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from fem_ageing.analyses.run.run import RunResult, run
from fem_ageing.analyses.verdict.life_text import shown_life
from fem_ageing.analyses.verdict.verdict import Verdict
from fem_ageing.discharge.search import RESOLUTION, Curve, Search
from fem_ageing.discharge.void_grid import solved_signature
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import INTERNAL, Result
from fem_ageing.foundation.rounding import number
from fem_ageing.reading.keys.types import Quantity, Supply, read_voltage
from fem_ageing.reading.study.loading import load_study
from fem_ageing.reading.study.study import Study, StudyLike
from geometry.meshing.session import gmsh_session

_ROUGH = {"numerics.tolerance": 0.02}
_OTHER_CAUSES = (
    "Other causes are a flat void or a gap along a screen, several voids, a tree, discharge in a joint or termination, "
    "corona in the test circuit, and a charge that was attenuated or badly calibrated."
)


class Finding(StrEnum):
    EXPLAINED = "explained"
    UNEXPLAINED = "unexplained"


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


@dataclass(frozen=True, kw_only=True)
class Diagnosis(Result):
    kind = "diagnose"
    title: str
    outcome: Finding
    inception_voltage_kV: float
    charge_pC: float
    candidates: tuple[Candidate, ...]
    """One for each way to read the charge, and then any twin beside an electrode."""
    shifts: tuple[Shift, ...]
    """Of the first candidate."""
    nearest: Nearest | None
    headline: str
    text: str
    warnings: tuple[str, ...]
    inputs: dict[str, Any]
    curves: dict[str, Curve] = field(repr=False, metadata=INTERNAL)
    study: Study = field(repr=False, metadata=INTERNAL)


def _grown(study: Study, position: float, radius: float, progress: Progress, **keys: Any) -> RunResult:
    void = {"position": f"{position} mm", "radius": f"{radius} mm"}
    return run(study, {"defects": [void], **keys}, progress=lambda _, part: progress("Growing a void", part))


def _candidates(study: Study, search: Search, curves: dict[str, Curve], progress: Progress) -> list[Candidate]:
    found, wall = [], study.case.specimen.thickness
    for reading, curve in curves.items():
        close = np.convolve(np.abs(curve.misses) <= RESOLUTION, [1, 1, 1], "same") > 0
        for order, index in enumerate(search.roots(curve)[:2]):
            position, radius, void = search.corrected(reading, index)
            radii, places = np.append(curve.radii[close], radius), np.append(curve.positions[close], position)
            result = _grown(study, position, radius, progress)
            started, own = result, result.defects[0].signature
            if own.extinction <= study.case.duty.peak_voltage < own.inception and not study.case.history:
                surge = {"duration": "1 s", "voltage": f"{1.02 * own.inception} kV"}
                started = _grown(study, position, radius, progress, events=[surge], **_ROUGH)
            assert result.growth and started.growth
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
                life_once_started_s=started.growth.life_s,
                extinction_voltage_kV=float(void.extinction),
                verdict=result.verdict,
                run=result,
            )
            found.append((order, candidate))
    return [candidate for _, candidate in sorted(found, key=lambda each: each[0])]


def _shifts(study: Study, search: Search, first: Candidate, progress: Progress) -> Iterator[Shift]:
    for factor in 0.5, 2.0:
        curve = search.curve(first.reading, factor * search.charge, search.inception)
        if voids := [search.void_at(curve, index) for index in search.roots(curve)]:
            position, radius = min(voids, key=lambda void: abs(void[0] - first.position_mm))
            growth = _grown(study, position, radius, progress, **_ROUGH).growth
            yield Shift(factor, radius, position, growth.life_s if growth else None)
        else:
            yield Shift(factor)


def _words(study: Study, candidates: list[Candidate], shifts: tuple[Shift, ...]) -> tuple[str, str]:
    worst, first = min(candidates, key=lambda each: (each.life_s, each.life_once_started_s)), candidates[0]
    low, high = (number(1e3 * each(one.radius_mm for one in candidates), 2) for each in (min, max))
    size, service = low if low == high else f"{low} to {high}", study.case.duty.peak_voltage
    headline = f"A void of radius {size} µm explains the reading. At worst: {worst.verdict.headline}."
    sentences = [
        worst.verdict.text.partition(" Next,")[0],
        "A reading cannot settle whether its charge is the least pulse or a full collapse, nor the void's shape, "
        "nor whether it is a void at all.",
    ]
    if math.isinf(worst.life_s):
        sentences[0] = f"At the {number(service, 3)} kV of service such a void does not start."
        if math.isfinite(started := worst.life_once_started_s):
            sentences[0] += (
                f" But it stops only below {number(worst.extinction_voltage_kV, 3)} kV, so one surge would set it "
                f"going for good. The life is then {shown_life(started, None)}, as a rough guide."
            )
    if first.ill_conditioned:
        start, end = (number(each, 3) for each in first.position_range_mm)
        sentences.append(f"Nor does it settle the place: voids from {start} to {end} mm give it to within 1%.")
    for each in shifts:
        start = "Half" if each.factor < 1 else "Twice"
        if each.radius_mm and each.life_s is not None:
            life = f", and a life of {shown_life(each.life_s, None)}" * math.isfinite(each.life_s)
            sentences.append(
                f"{start} the charge gives a radius of {number(1e3 * each.radius_mm, 2)} µm at "
                f"{number(each.position_mm, 3)} mm{life}."
            )
        else:
            sentences.append(f"{start} the charge fits no void, read that way.")
    return headline, " ".join(sentences)


def _nearest(search: Search, curves: dict[str, Curve]) -> Nearest:
    reading = min(curves, key=lambda name: np.abs(curves[name].misses).min())
    position, radius = search.void_at(curves[reading], float(np.abs(curves[reading].misses).argmin()))
    void = solved_signature(search.case, position, radius)
    return Nearest(reading, float(void.inception), float(getattr(void, reading)), radius, position)


def _as_blank(study: StudyLike, overrides: Mapping[str, Any] | None) -> tuple[Study, list[str]]:
    """In 3D, with one void in place of whatever the study says of defects."""
    study = load_study(study, overrides)
    spec, specimen = study.spec, study.case.specimen
    if study.case.duty.is_dc:
        raise InputError(
            f"{study.name}: service.frequency: an apparent charge needs AC, and DC pulses are not modelled"
        )
    if not specimen.uniform or len(study.case.layers) > 1:
        raise InputError(f"{study.name}: a diagnosis needs a concentric cable or a plaque, of one dielectric")
    dropped = [key for key in ("defects", "population", "routine_test", "design") if dict(spec)[key]]
    void = {"position": f"{sum(specimen.electrodes()) / 2} mm", "radius": f"{specimen.thickness / 10} mm"}
    keys = dict.fromkeys(dropped) | {"defects": [void], "numerics.dimension": 3}
    notes = [f"The study's {' and '.join(dropped)} are left out: the reading takes their place."] * bool(dropped)
    return load_study(study, keys), notes


def diagnose(
    study: StudyLike,
    overrides: Mapping[str, Any] | None = None,
    *,
    inception: Any,
    charge: Any,
    progress: Progress = quiet,
) -> Diagnosis:
    """Find the voids that explain a reading of partial discharge, and their remaining lives.

    Parameters
    ----------
    study : str, Path, mapping or Study
        A study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
        It needs AC, and a concentric cable or a plaque of one dielectric. Its own defects are left out.
    overrides : mapping, optional
        Single keys to set, as for `load_study`.
    inception : quantity
        The rms voltage at which discharges start, such as "13.8 kV" or "1.15 U0".
    charge : quantity
        Their apparent charge, such as "12 pC".
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        Each of its `candidates` has `radius_mm`, `position_mm`, their ranges, `life_s` and a `verdict`. Where no void
        explains the reading there is none, and `nearest` holds the nearest possible reading.

    Notes
    -----
    The model is one spherical void of air. Its charge is the capacitance that it adds when it conducts, times the
    voltage at inception; the manual's page on the method gives the equations.

    Examples
    --------
    >>> void = fa.diagnose("discharging-void", inception="13.8 kV", charge="12.5 pC").candidates[0]
    >>> round(void.radius_mm, 1), round(void.position_mm)
    (0.5, 12)
    """
    study, notes = _as_blank(study, overrides)
    with within("`inception=`"):
        voltage = read_voltage(inception, Supply(study.u0))
    with within("`charge=`"):
        size = Quantity("pC", 1e-6, 1e9).read(charge)
    with gmsh_session():
        search = Search(study.case, voltage, size, progress)
        curves = {reading: search.curve(reading, size, voltage) for reading in search.readings}
        candidates, nearest = _candidates(study, search, curves, progress), None
        shifts = tuple(_shifts(study, search, candidates[0], progress)) if candidates else ()
        if candidates:
            headline, text = _words(study, candidates, shifts)
        else:
            nearest, headline = (
                _nearest(search, curves),
                "No single spherical void in this insulation explains the reading.",
            )
            text = (
                f"The nearest possible reading is {number(nearest.charge_pC, 3)} pC from "
                f"{number(nearest.inception_voltage_kV, 3)} kV, "
                f"by a void of radius {number(1e3 * nearest.radius_mm, 2)} µm at "
                f"{number(nearest.position_mm, 3)} mm. {_OTHER_CAUSES}"
            )
    return Diagnosis(
        title=study.title,
        outcome=Finding.EXPLAINED if candidates else Finding.UNEXPLAINED,
        inception_voltage_kV=voltage,
        charge_pC=size,
        candidates=tuple(candidates),
        shifts=shifts,
        nearest=nearest,
        headline=headline,
        text=text,
        warnings=(*notes, *(min(candidates, key=lambda each: each.life_s).run.warnings if candidates else study.notes)),
        inputs={key: each for key, each in study.inputs().items() if key != "defects"},
        curves=curves,
        study=study,
    )
