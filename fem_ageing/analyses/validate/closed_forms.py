"""Fields against closed forms."""

import math
from collections.abc import Iterator
from typing import Any

from fem_ageing.analyses.field import solve_field
from fem_ageing.analyses.lives.defects import describe_defects
from fem_ageing.analyses.run.run import run
from fem_ageing.analyses.validate.check import CLOSED_FORM, OWN_FORMULA, Check, compare
from fem_ageing.foundation.constants import VACUUM_PERMITTIVITY
from fem_ageing.life.weakest_link import weakest_link
from fem_ageing.reading.study.loading import load_study

_ZETA_3 = 1.2020569031595942
_EPSILON, _VOLTAGE, _INNER, _OUTER = 3.6, 15.0, 5.5, 11.0
"""Of the reference cable."""
_PICO = 2 * math.pi * VACUUM_PERMITTIVITY * 1e12


def _small_defects(dimension: int) -> Iterator[tuple[str, dict[str, Any], float]]:
    flat, metal = dimension == 2, {"kind": "contaminant", "conducting": True, "radius": "2 um"}
    yield "gas, inside", {"radius": "2 um", "position": "8 mm"}, dimension * _EPSILON / ((dimension - 1) * _EPSILON + 1)
    yield "conducting, floating", metal | {"position": "8 mm"}, dimension
    yield "conducting, on the conductor", metal | {"position": "5.502 mm"}, math.pi**2 / 4 if flat else 7 * _ZETA_3 / 2
    yield "conducting, on the screen", metal | {"position": "10.998 mm"}, math.pi**2 / 4 if flat else 7 * _ZETA_3 / 2
    yield "half-round protrusion", {"kind": "protrusion", "radius": "2 um"}, dimension
    # A spheroid's enhancement is the reciprocal of its depolarisation factor along the field.
    e = math.sqrt(1 - 1 / 9)
    yield (
        "half ellipse, h/w = 3",
        {"kind": "protrusion", "height": "3 um", "half_width": "1 um"},
        4 if flat else e**3 / ((1 - e * e) * (math.atanh(e) - e)),
    )
    dielectric = {"kind": "contaminant", "permittivity": 10.8, "radius": "2 um", "position": "8 mm"}
    yield "beside a dielectric of three times the permittivity", dielectric, 3 * dimension / (dimension + 2)
    if flat:
        ellipse = {"height": "1 um", "half_width": "4 um", "position": "8 mm"}
        yield "gas ellipse, h/w = 1/4", ellipse, 5 * _EPSILON / (_EPSILON + 4)


def _enhancements(dimension: int, tolerance: float) -> Iterator[Check]:
    for name, defect, expected in _small_defects(dimension):
        study = load_study("epr-void", {"defects": [defect], "numerics.dimension": dimension})
        (found,) = describe_defects(study, [(site, site.reader()) for site in study.sites])
        yield compare(f"Enhancement in {dimension}D, {name}", CLOSED_FORM, expected, found.enhancement, tolerance)


def small_defects_2d() -> Iterator[Check]:
    return _enhancements(2, 5e-3)


def small_defects_3d() -> Iterator[Check]:
    return _enhancements(3, 5e-3)


def cables() -> Iterator[Check]:
    a, b, offset, middle = _INNER, _OUTER, 2.0, 7.5
    layers = [{"thickness": "2 mm", "permittivity": 2.3}, {"thickness": "3.5 mm"}]
    series = math.log(middle / a) / 2.3 + math.log(b / middle) / _EPSILON
    apart = math.acosh((a * a + b * b - offset**2) / (2 * a * b))
    focus = (b * b - a * a - offset**2) / (2 * offset)
    focus -= math.sqrt(focus**2 - a * a)  # where the conductor's line charge lies
    cases: list[tuple[str, dict[str, Any], float, float]] = [
        ("coaxial", {}, _EPSILON / math.log(b / a), _VOLTAGE / (a * math.log(b / a))),
        ("layered", {"layers": layers}, 1 / series, _VOLTAGE / (2.3 * a * series)),
        (
            "eccentric",
            {"cable.eccentricity": f"{offset} mm"},
            _EPSILON / apart,
            _VOLTAGE / apart * (a + focus) / (a * (a - focus)),
        ),
    ]
    for name, keys, capacitance, peak in cases:
        found = solve_field("epr-void", {"defects": [], **keys})
        yield compare(
            f"Capacitance, {name}", CLOSED_FORM, _PICO * capacitance, found.capacitance_pF_per_m, 5e-3, "pF/m"
        )
        yield compare(f"Peak field, {name}", CLOSED_FORM, peak, found.peak_field_kV_per_mm, 5e-3, "kV/mm")


def meshed_sound_cable() -> Iterator[Check]:
    """Heat, DC and the weakest link by finite elements, where the shell model has them in closed form."""
    shells, found = run("dc-cable").shells, solve_field("dc-cable")
    assert shells
    yield compare(
        "Temperature rise on the mesh",
        OWN_FORMULA,
        shells.inner_temperature_K - 288.15,
        found.hottest_K - 288.15,
        1e-3,
        "K",
    )
    yield compare(
        "Peak DC field on the mesh",
        OWN_FORMULA,
        shells.outer_field_kV_per_mm,
        found.peak_field_kV_per_mm,
        1e-3,
        "kV/mm",
    )
    for name, study in ("AC, with a threshold", "cooper-xlpe"), ("DC under load", "dc-cable"):
        result = run(study)
        link = weakest_link(result.study.case, result.study.case.start, 3.5, 9.14, scaled=study == "cooper-xlpe")
        yield compare(
            f"Weakest link on the mesh, {name}",
            OWN_FORMULA,
            result.life_s,
            link.life,
            1e-3,
            "s",
            error=link.error + result.life_error_s,
        )
