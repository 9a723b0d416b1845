"""The decision on a reading of partial discharge, and the voids behind it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from fem_ageing.analyses.diagnose.voids import Candidate, Nearest, Shift, Voids, fit_voids
from fem_ageing.analyses.diagnose.wording import voids_text
from fem_ageing.analyses.run.notes import heat_warnings
from fem_ageing.analyses.verdict.checks.reading import Reading, check_reading
from fem_ageing.analyses.verdict.verdict import Verdict
from fem_ageing.discharge.search import Curve
from fem_ageing.foundation.errors import ComputationError, InputError, within
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import INTERNAL, Result
from fem_ageing.foundation.units import as_text
from fem_ageing.reading.keys.types import Quantity, Supply, read_voltage
from fem_ageing.reading.study.loading import load_study
from fem_ageing.reading.study.study import Study, StudyLike
from geometry.meshing.session import gmsh_session


class Explanation(StrEnum):
    EXPLAINED = "explained"
    UNEXPLAINED = "unexplained"
    NOT_SOUGHT = "not_sought"


@dataclass(frozen=True, kw_only=True)
class Diagnosis(Result):
    kind = "diagnose"
    title: str
    verdict: Verdict
    """Of the reading alone."""
    outcome: Explanation
    inception_voltage_kV: float
    charge_pC: float
    extinction_voltage_kV: float | None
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


def _reading(study: Study, inception: Any, charge: Any, extinction: Any) -> Reading:
    if study.case.duty.is_dc:
        raise InputError(
            f"{study.name}: service.frequency: an apparent charge needs AC, and DC pulses are not modelled"
        )
    with within("`inception=`"):
        starts = read_voltage(inception, Supply(study.u0))
    with within("`charge=`"):
        if re.search(r"\d\s*(?:[mµμu]?V|dB\w*)\s*$", str(as_text(charge))):
            raise InputError(f"'{charge}' is a signal level, not a charge; calibrate the circuit, and give it in pC")
        size = Quantity("pC", 1e-6, 1e9).read(charge)
    with within("`extinction=`"):
        stops = None if extinction is None else read_voltage(extinction, Supply(study.u0))
        if stops and stops > starts:
            raise InputError(
                f"{stops:.4g} kV is above the inception voltage of {starts:.4g} kV. Discharges stop at or below the "
                "voltage at which they start; check both, or swap them"
            )
    return Reading(starts, size, stops)


def _with_one_void(study: Study) -> Study:
    """In 3D, in place of whatever the study says of defects."""
    specimen = study.case.line
    void = {"position": f"{sum(specimen.electrodes()) / 2} mm", "radius": f"{specimen.thickness / 10} mm"}
    dropped = dict.fromkeys(("population", "routine_test", "design"))
    return load_study(study, dropped | {"defects": [void], "numerics.dimension": 3})


def diagnose(
    study: StudyLike,
    overrides: Mapping[str, Any] | None = None,
    *,
    inception: Any,
    charge: Any,
    extinction: Any = None,
    progress: Progress = quiet,
) -> Diagnosis:
    """Judge a reading of partial discharge, and find the voids that explain it.

    Parameters
    ----------
    study : str, Path, mapping or Study
        A study file, a bundled name, a mapping of the file's keys, or what `load_study` gave.
        It needs AC. Voids are fitted in a concentric cable or a plaque of one dielectric.
    overrides : mapping, optional
        Single keys to set, as for `load_study`.
    inception : quantity
        The rms voltage at which discharges start, such as "13.8 kV" or "1.15 U0".
    charge : quantity
        Their apparent charge, such as "12 pC".
    extinction : quantity, optional
        The rms voltage at which they stop, where it was measured.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        Its `verdict` judges the reading. Each of its `candidates` has `radius_mm`, `position_mm`, their ranges,
        `life_s` and a `verdict`. Where no void
        explains the reading there is none, and `nearest` holds the nearest possible reading.

    Notes
    -----
    The model is one spherical void of air. Its charge is the capacitance that it adds when it conducts, times the
    voltage at inception; the manual's page on the method gives the equations.

    Examples
    --------
    >>> void = fa.diagnose("discharging-void", inception="13.8 kV", charge="22 pC").candidates[0]
    >>> round(void.radius_mm, 1), round(void.position_mm)
    (0.5, 12)
    """
    study = load_study(study, overrides)
    reading, service = _reading(study, inception, charge, extinction), study.case.duty.peak_voltage
    checks = check_reading(reading, service, study.highest_voltage, study.routine_test)
    routine_test = {key: each for key, each in study.inputs().items() if key == "routine_test"}
    dropped = [key for key in ("defects", "population", "design") if study.data.get(key)]
    warnings = [f"The study's {' and '.join(dropped)} are left out: the reading takes their place."] if dropped else []

    voids, obstacle = Voids(), "that needs a concentric cable or a plaque of one dielectric"
    if study.case.specimen.uniform and len(study.case.layers) == 1:
        try:
            with gmsh_session():
                voids = fit_voids(study := _with_one_void(study), reading, progress)
        except (InputError, ComputationError) as error:
            obstacle = f"it could not be computed ({str(error).removeprefix(f'{study.name}: ')})"
    if voids.candidates:
        outcome = Explanation.EXPLAINED
        warnings += min(voids.candidates, key=lambda each: each.life_s).run.warnings
    else:
        outcome = Explanation.UNEXPLAINED if voids.nearest else Explanation.NOT_SOUGHT
        warnings += [*study.notes, *heat_warnings(study)]
    left_out = ["The field, the heat and the ageing are not checked here. `run` checks them."]
    verdict = Verdict.by_checks(checks, "This judges the reading alone.", left_out)
    return Diagnosis(
        title=study.title,
        verdict=verdict,
        outcome=outcome,
        inception_voltage_kV=reading.inception,
        charge_pC=reading.charge,
        extinction_voltage_kV=reading.extinction,
        candidates=voids.candidates,
        shifts=voids.shifts,
        nearest=voids.nearest,
        headline=f"{verdict.headline}.",
        text=voids_text(voids, service, obstacle),
        warnings=tuple(warnings),
        inputs={key: each for key, each in study.inputs().items() if key != "defects"} | routine_test,
        curves=voids.curves,
        study=study,
    )
