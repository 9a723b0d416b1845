"""From a reading of partial discharge to the voids that explain it, and their lives."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.analyses.run.run import RunResult, run
from fem_ageing.analyses.verdict.verdict import Verdict, shown_life
from fem_ageing.discharge.charge import Signature, small_sphere
from fem_ageing.discharge.void_grid import (
    LARGEST_VOID,
    SMALLEST_VOID,
    DischargeMap,
    VoidGrid,
    centres,
    solved_signature,
)
from fem_ageing.fields.undisturbed import face_fields
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import INTERNAL, Result
from fem_ageing.foundation.rounding import number
from fem_ageing.model.case import Case
from fem_ageing.reading.keys.types import Quantity, read_voltage
from fem_ageing.reading.study.loading import Study, StudyLike, load_study
from geometry.meshing.session import gmsh_session

RESOLUTION = 0.01
"""Voids whose inception voltages lie this close are taken to give one reading."""
_DEPTHS = (1 - np.cos(np.linspace(0, math.pi, 241))) / 2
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


class Curve(NamedTuple):
    """The voids that have one charge, by depth."""

    radii: Array
    positions: Array
    inceptions: Array
    misses: Array
    """ln of the inception voltage over the reading's; large where no size gives the charge."""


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


class _Search:
    """The closed form bounds the sizes, a grid of solves maps them, and each answer is corrected by its own solves."""

    def __init__(self, case: Case, inception: float, charge: float, progress: Progress) -> None:
        self.case, self.inception, self.charge = case, inception, charge
        sizes, (high, low) = (
            np.geomspace(SMALLEST_VOID, LARGEST_VOID * case.specimen.thickness, 600),
            face_fields(case)[0],
        )
        self._sizes, self._small = sizes, small_sphere(case, sizes, high)
        self.readings = ["least", "full"] if self._small.least.all() else ["full"]
        largest = np.interp(2.2 * charge, getattr(small_sphere(case, sizes, low), self.readings[0]), sizes)
        self._radii = np.geomspace(min(np.interp(charge / 7, self._small.full, sizes), largest / 1.5), largest, 60)
        self._map = DischargeMap(case, VoidGrid(case, self._radii, None, 0.03, 0.5, (16, 3)), progress, charges=True)
        depth, radius = (each.ravel() for each in np.meshgrid(_DEPTHS, self._radii, indexing="ij"))
        self._table = np.log(np.maximum(self._map.at(centres(case, depth, radius), radius), 1e-300)).reshape(
            4, len(_DEPTHS), -1
        )

    def closed_form(self, reading: str) -> float:
        """For a small sphere, the charge times the inception voltage gives the size wherever it lies."""
        products = np.log(getattr(self._small, reading) * self._small.inception)
        return math.exp(np.interp(math.log(self.charge * self.inception), products, np.log(self._sizes)))

    def curve(self, reading: str, charge: float, inception: float) -> Curve:
        charges, logs = self._table[Signature._fields.index(reading)], np.log(self._radii)
        radii = np.array([np.interp(math.log(charge), row, logs) for row in charges])
        onsets, reached = (
            np.array([np.interp(at, logs, row) for at, row in zip(radii, rows, strict=True)])
            for rows in (self._table[0], charges)
        )
        misses, short = onsets - math.log(inception), np.abs(reached - math.log(charge))
        return Curve(
            np.exp(radii),
            centres(self.case, _DEPTHS, np.exp(radii)),
            np.exp(onsets),
            misses + np.copysign(short, misses),
        )

    def roots(self, curve: Curve) -> list[float]:
        """As fractional indices, the one furthest from an electrode first. A reading that is only grazed counts too."""
        misses, close = curve.misses, np.flatnonzero(np.abs(curve.misses) <= RESOLUTION)
        found = []
        for run_of in np.split(close, np.flatnonzero(np.diff(close) > 1) + 1) if len(close) else []:
            near = np.arange(max(run_of[0] - 1, 0), min(run_of[-1] + 1, len(misses) - 1))
            crossed = [k + misses[k] / (misses[k] - misses[k + 1]) for k in near if misses[k] * misses[k + 1] < 0]
            found.append(float(min(crossed or [run_of[np.abs(misses[run_of]).round(4).argmin()]], key=_off_centre)))
        return sorted(found, key=_off_centre)

    def void_at(self, curve: Curve, index: float) -> tuple[float, float]:
        depth, radius = (np.interp(index, np.arange(len(_DEPTHS)), each) for each in (_DEPTHS, curve.radii))
        return round(float(centres(self.case, depth, radius)), 9), round(float(radius), 9)

    def corrected(self, reading: str, index: float) -> tuple[float, float, Signature]:
        """The map is asked again, for the reading less its own error at the last answer."""
        curve = self.curve(reading, self.charge, self.inception)
        for _ in range(4):
            position, radius = self.void_at(curve, index)
            void, mapped = (
                solved_signature(self.case, position, radius),
                self._map.at(np.array([position]), np.array([radius])),
            )
            if abs(void.inception / self.inception - 1) < 3e-4 and abs(getattr(void, reading) / self.charge - 1) < 2e-3:
                break
            charge = self.charge * getattr(mapped, reading)[0] / getattr(void, reading)
            curve = self.curve(reading, charge, self.inception * mapped.inception[0] / void.inception)
            index = min(self.roots(curve) or [index], key=lambda each: abs(each - index))
        return position, radius, void


def _off_centre(index: float) -> float:
    return abs(index - (len(_DEPTHS) - 1) / 2)


def _grown(study: Study, position: float, radius: float, progress: Progress, **keys: Any) -> RunResult:
    void = {"position": f"{position} mm", "radius": f"{radius} mm"}
    return run(study, {"defects": [void], **keys}, progress=lambda _, part: progress("Growing a void", part))


def _candidates(study: Study, search: _Search, curves: dict[str, Curve], progress: Progress) -> list[Candidate]:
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


def _shifts(study: Study, search: _Search, first: Candidate, progress: Progress) -> Iterator[Shift]:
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


def _nearest(search: _Search, curves: dict[str, Curve]) -> Nearest:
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
        voltage = read_voltage(inception, study.u0)
    with within("`charge=`"):
        size = Quantity("pC", 1e-6, 1e9).read(charge)
    with gmsh_session():
        search = _Search(study.case, voltage, size, progress)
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
