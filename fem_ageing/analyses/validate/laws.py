"""Life laws, their fits, and the papers' small models."""

from collections.abc import Iterator

import numpy as np

from fem_ageing.analyses.fits.law import fit
from fem_ageing.analyses.fits.trend import trend
from fem_ageing.analyses.validate.check import OWN_FORMULA, Agreement, Check, compare, differs, printed_in
from fem_ageing.foundation.constants import BOLTZMANN, HOUR, VACUUM_PERMITTIVITY
from fem_ageing.laws.closed_forms import crystallinity
from fem_ageing.laws.law import Stress
from fem_ageing.reading.parameters import named_set

_CAO_LINES = (
    ("1.837e-24", "3.728e-19", 9.183e-19, 3.726e-19),
    ("1.680e-24", "3.738e-19", 8.406e-19, 3.002e-19),
    ("1.651e-24", "3.841e-19", 8.257e-19, 3.055e-19),
)
"""At 140, 165 and 190 °C: ΔV and ΔG, as they follow from table 5.8 and as printed in table 5.9."""
_MARUNGSRI_LINES = (
    ("3.355e-25", "2.099e-19", "3.26e-25", "2.09e-19", 9.0828e-4),
    ("4.453e-25", "2.371e-19", "4.46e-25", "2.37e-19", 1.027e-3),
    ("4.580e-25", "2.297e-19", "4.58e-25", "2.30e-19", 1.0546e-3),
    ("4.629e-25", "2.235e-19", "4.63e-25", "2.23e-19", 1.218e-3),
)
"""At 23, 60, 75 and 90 °C: ΔV and ΔG from table 2, the same as printed in table 4, and table 3's slope."""


_VOLUME_AT_23 = (
    "The paper's own slope in table 3 gives 3.36e-25 m³, as we find; the printed 3.26e-25 may be a slip of one digit."
)


def values() -> Iterator[Check]:
    for name, stress, life in (
        ("cao-epr", Stress(75, 413.15, 60), "6964"),
        ("cao-printed-line", Stress(80, 343.15, 60), "1.9e7"),
        ("cooper-xlpe-cable", Stress(10, 348), "6.483e6"),
        ("cooper-lewis-pet-ac", Stress(20, 333), "1.728e5"),
        ("cooper-lewis-pet-dc", Stress(83, 427), "5089"),
    ):
        yield compare(
            f"Life, {name} at {stress.field} kV/mm and {stress.temperature:g} K",
            OWN_FORMULA,
            life,
            named_set(name).life(stress),
            1e-3,
            "s",
        )
    lewis, temperatures, fields = named_set("cooper-lewis-pet-dc"), np.arange(300, 900, 0.1), np.arange(20, 40, 1e-3)
    p, onset = lewis.values, fields[np.isfinite(lewis.life(Stress(fields, 430))).argmax()]
    energy = BOLTZMANN * (p["energy_difference"] - 430 * np.log(1 / p["critical_fraction"] - 1))
    exact = np.sqrt(energy / (1.5 * VACUUM_PERMITTIVITY * (p["breaking_volume"] + p["repair_volume"]))) / 1e6
    yield compare("Lewis DC threshold field at 430 K", OWN_FORMULA, exact, onset, 1e-4, "kV/mm")
    yield differs(
        "Lewis DC threshold temperature at 28 kV/mm",
        printed_in("Cooper, chapter 3"),
        430,
        temperatures[np.isfinite(lewis.life(Stress(28, temperatures))).argmax()],
        "K",
        Agreement.NOT_REPRODUCED,
        "Cooper gives no permittivity. With 1.5, the threshold at 430 K is 2.4% above 28 kV/mm, and the "
        "threshold temperature is very steep in the field there.",
    )


def cao_fit() -> Iterator[Check]:
    found = fit("cao-epr-films", "crine")
    for name, value in (
        ("activation_enthalpy", "1.4714e-19"),
        ("activation_entropy", "-5.1965e-22"),
        ("activation_volume", "1.7567e-24"),
    ):
        yield compare(
            f"EPR preset, {name.replace('_', ' ')}",
            OWN_FORMULA,
            value,
            found.parameters[name],
            1e-4,
            found.parameter_units[name],
        )
    for line, (volume, energy, printed_volume, printed_energy) in zip(found.lines[1:], _CAO_LINES, strict=True):
        at, source = f"Cao's line at {line.temperature_K - 273.15:.0f} °C", printed_in("Cao, table 5.9")
        yield compare(f"ΔV, {at}", OWN_FORMULA, volume, line.activation_volume_m3, 1e-3, "m^3")
        yield compare(f"ΔG, {at}", OWN_FORMULA, energy, line.line_free_energy_J, 1e-3, "J")
        yield differs(
            f"ΔV as printed, {at}",
            source,
            printed_volume,
            line.activation_volume_m3,
            "m^3",
            Agreement.KNOWN_ERROR,
            "Cao's ΔV lacks the factor 2, and is a million times too large as kV/m is taken for V/m.",
        )
        if line is found.lines[1]:
            yield compare(f"ΔG as printed, {at}", source, printed_energy, line.line_free_energy_J, 1e-3, "J")
        else:
            yield differs(
                f"ΔG as printed, {at}",
                source,
                printed_energy,
                line.line_free_energy_J,
                "J",
                Agreement.KNOWN_ERROR,
                "This printed value does not follow from the paper's own data.",
            )


def marungsri_fit() -> Iterator[Check]:
    found = fit("marungsri-xlpe-films", "crine")
    for name in found.parameter_limits:
        yield compare(
            f"XLPE preset, {name.replace('_', ' ')}",
            OWN_FORMULA,
            named_set("marungsri-xlpe").values[name],
            found.parameters[name],
            1e-4,
            found.parameter_units[name],
        )
    for line, (volume, energy, printed_volume, printed_energy, slope) in zip(
        found.lines, _MARUNGSRI_LINES, strict=True
    ):
        celsius = round(line.temperature_K - 273.15)
        at, table = f"Marungsri's line at {celsius} °C", printed_in("Marungsri, table 4")
        loose, why = (3e-2, _VOLUME_AT_23) if celsius == 23 else (3e-3, "")
        yield compare(f"ΔV, {at}", OWN_FORMULA, volume, line.activation_volume_m3, 1e-3, "m^3")
        yield compare(f"ΔG, {at}", OWN_FORMULA, energy, line.line_free_energy_J, 1e-3, "J")
        yield compare(f"ΔV as printed, {at}", table, printed_volume, line.activation_volume_m3, loose, "m^3", why=why)
        loose, why = (1 / 209, "The printed 2.09e-19 J is our 2.099e-19 cut off, not rounded.") if why else (3e-3, "")
        yield compare(f"ΔG as printed, {at}", table, printed_energy, line.line_free_energy_J, loose, "J", why=why)
        if celsius in (23, 75):
            yield compare(
                f"Slope as printed, {at}", printed_in("Marungsri, table 3"), slope, line.slope, 3e-3, "(mm/kV)^2"
            )
        else:
            yield differs(
                f"Slope as printed, {at}",
                printed_in("Marungsri, table 3"),
                slope,
                line.slope,
                "(mm/kV)^2",
                Agreement.KNOWN_ERROR,
                "This printed value does not follow from the paper's own data.",
            )


def inception_trend() -> Iterator[Check]:
    found, source = trend("cao-inception"), printed_in("Cao, chapter 6")
    yield compare("Trend, a", OWN_FORMULA, "35.374", found.initial_value, 1e-4, "kV")
    yield compare("Trend, b", source, "-4.416e-4", found.rate_per_s * HOUR, 1e-4, "1/h")
    yield compare("Trend, r²", OWN_FORMULA, "0.794", found.r_squared, 1e-3)
    yield differs(
        "Trend, r² as printed",
        source,
        0.741,
        found.r_squared,
        "",
        Agreement.NOT_REPRODUCED,
        "The printed r² does not follow from the printed averages.",
    )
    yield compare(
        "Trend, r² without 350 and 800 h",
        OWN_FORMULA,
        "0.919",
        trend("cao-inception", exclude=["350 h", "800 h"]).r_squared,
        1e-3,
    )
    yield compare("Age at 8.7 kV", OWN_FORMULA, "3176", found.life_s / HOUR, 1e-3, "h")
    for name, pair, references, printed in (
        ("the mean", found.mean_limits_s, ("2405", "5021"), (3003, 3335)),
        ("one value", found.single_limits_s, ("2273", "5153"), (2611, 3752)),
    ):
        for side, limit, reference, narrow in zip(("Lower", "Upper"), pair, references, printed, strict=True):
            yield compare(f"{side} 95% limit for {name}", OWN_FORMULA, reference, limit / HOUR, 1e-3, "h")
            yield differs(
                f"{side} limit for {name}, as printed",
                source,
                narrow,
                limit / HOUR,
                "h",
                Agreement.KNOWN_ERROR,
                "Cao's narrow limits match leaving out the term for extrapolation.",
            )
    for name, enthalpy, printed_percent in (
        ("new", 15.22, 19.0),
        ("105 °C", 3.1, 4.0),
        ("140 °C", 11.6, 14.5),
        ("190 °C", 4.35, 5.5),
    ):
        yield compare(
            f"Crystallinity, {name}",
            printed_in("Cao, tables 5.2 and 6.3"),
            printed_percent,
            100 * crystallinity(enthalpy, 80),
            0.25 / printed_percent,
            "%",
            why="Cao rounds to half a percent.",
        )
