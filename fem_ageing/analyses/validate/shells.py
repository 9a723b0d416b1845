"""The shell model, heat and DC fields of Cooper's cables."""

from collections.abc import Iterator
from typing import Any

from fem_ageing.analyses.lives.ageing import ShellResult
from fem_ageing.analyses.run.run import run
from fem_ageing.analyses.validate.check import OWN_FORMULA, Agreement, Check, compare, differs, printed_in
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.reading.parameters import named_set
from geometry.insulation import Annulus

_LIVES = (
    (34.6, 363, "3.7634e6", None, None),
    (26, 333, "3.3291e7", "9.538", 9.55),
    (17.3, 363, "8.6925e6", "9.232", 9.28),
    (17.3, 348, "2.6505e7", "7.445", 7.45),
    (17.3, 333, "1.1025e8", "6.346", 6.36),
)
"""kV, K, B63, and the threshold radius, recomputed and as printed."""
_DC_FIELDS = (
    (33, 0, ("2.7069", "1.4440"), ("2.7003", "1.4421")),
    (33, 1000, ("1.3741", "2.4957"), ("1.3711", "2.4929")),
    (320, 1420, ("8.8716", "30.8333"), ("8.2286", "30.0396")),
)
"""kV, A, and the inner and outer field, by Cooper's closed form and exactly."""
_COOPER = printed_in("Cooper, chapter 5")
_ENTROPY = "The two printed digits of the activation entropy leave a life open by 40%."


def _shells(study: str, keys: dict[str, Any]) -> ShellResult:
    found = run(study, keys).shells
    assert found
    return found


def shell_model() -> Iterator[Check]:
    for voltage, temperature, life, radius, printed in _LIVES:
        at = f"{voltage} kV, {temperature} K"
        keys = {"service.voltage": f"{voltage} kV", "service.temperature": f"{temperature} K"}
        found = _shells("cooper-xlpe", keys)
        yield compare(f"B63 at {at}", OWN_FORMULA, life, found.life_s, 1e-3, "s")
        if radius and printed:
            yield compare(f"Threshold radius at {at}", OWN_FORMULA, radius, found.threshold_radius_mm, 1e-3, "mm")
            why = "Her program has a hundred shells, each about half a percent of the radius thick."
            yield compare(
                f"Threshold radius as printed, {at}", _COOPER, printed, found.threshold_radius_mm, 6e-3, "mm", why=why
            )
    yield compare(f"B63 as printed, {at}", _COOPER, "1.3e8", found.life_s, 0.4, "s", why=_ENTROPY)
    thin = _shells(
        "cooper-xlpe", keys | {"cable.insulation_thickness": "0.6 mm", "cable.length": None, "shells.count": 100}
    )
    yield compare("B63 with an outer radius of 6.5 mm", OWN_FORMULA, "1.213e6", thin.life_s, 1e-3, "s")
    yield compare(
        "B63 with an outer radius of 6.5 mm, as printed", _COOPER, "1.5e6", thin.life_s, 0.4, "s", why=_ENTROPY
    )
    volume = Annulus((5.9, 10.3)).area * 1e-6 * 9.14
    yield compare(
        "Volume of the test cable", OWN_FORMULA, "2.047e-3", named_set("cooper-xlpe-cable").specimen_volume, 1e-3, "m^3"
    )
    yield differs(
        "Volume of the test cable, as printed",
        _COOPER,
        5.6e-4,
        volume,
        "m^3",
        Agreement.KNOWN_ERROR,
        "Cooper takes the thickness for the radius.",
    )


def heat_and_dc() -> Iterator[Check]:
    hot = _shells("dc-cable", {"service.current": "1930 A"}).inner_temperature_K
    yield compare("Conductor temperature at 1930 A", OWN_FORMULA, "63.29", hot - ZERO_CELSIUS, 1e-3, "degC")
    for voltage, current, *pairs in _DC_FIELDS:
        for method, (inner, outer) in zip(("cooper", "exact"), pairs, strict=True):
            found = _shells(
                "dc-cable",
                {"service.voltage": f"{voltage} kV", "service.current": f"{current} A", "shells.dc_field": method},
            )
            at = f"{method}, {voltage} kV, {current} A"
            yield compare(f"Inner DC field, {at}", OWN_FORMULA, inner, found.inner_field_kV_per_mm, 1e-3, "kV/mm")
            yield compare(f"Outer DC field, {at}", OWN_FORMULA, outer, found.outer_field_kV_per_mm, 1e-3, "kV/mm")
