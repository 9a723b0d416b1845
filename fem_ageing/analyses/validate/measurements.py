"""Lives that were measured, beside what the product gives for them. A poor result is shown, and fails nothing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem_ageing.analyses.fits.law import fit
from fem_ageing.analyses.run.run import run
from fem_ageing.analyses.validate.check import OWN_FORMULA, Agreement, Check, Kind, Origin, compare, differs
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.foundation.rounding import number
from fem_ageing.laws.law import Stress
from fem_ageing.reading.cells.frames import open_table
from fem_ageing.reading.cells.table import TableOptions
from fem_ageing.reading.parameters import named_set
from fem_ageing.reading.tables.experiment import read_experiment

_NEAR = 2.0
"""The factor within which a life counts as agreeing with a measurement."""
_CAO = Origin("Cao, table 5.8", Kind.MEASUREMENT, "Cao measured the B63 of 90 µm EPR films.")


def _beside(name: str, origin: Origin, measured: float, computed: float, remark: str = "") -> Check:
    factor = max(computed / measured, measured / computed)
    miss = f"{number(factor, 2)} times too {'long' if computed > measured else 'short'}."
    miss = miss if factor >= 1.05 else "Within 5%."
    verdict = Agreement.AGREES if factor <= _NEAR else Agreement.NOT_REPRODUCED
    check = differs(name, origin, measured, computed, "s", verdict, f"{miss} {remark}".strip())
    return replace(check, tolerance=_NEAR - 1)


def coopers_cable() -> Iterator[Check]:
    origin = Origin("Cooper, section 5.4.3", Kind.MEASUREMENT, "Cooper reports the B63 of aged XLPE cables.")
    dmm, crine = (run("cooper-xlpe", {"service.voltage": "17.3 kV", "shells.law": law}) for law in ("dmm", "crine"))
    name, fitted = "B63 at 17.3 kV and 333 K", "The set was fitted to this test, so it is no prediction."
    yield _beside(f"{name}, by the DMM set", origin, 1.5e8, dmm.life_s, fitted)
    name += ", by Crine's law from Marungsri's films"
    yield _beside(name, origin, 1.5e8, crine.life_s, "This is a true prediction.")
    yield compare(name, OWN_FORMULA, "1.40e7", crine.life_s, 1e-3, "s")


def _each_field_left_out(table: str, origin: Origin) -> Iterator[Check]:
    films = read_experiment(*open_table(table), TableOptions(), {}).table
    fields, temperatures, frequencies = (films.conditions[role] for role in ("field", "temperature", "frequency"))
    columns = {
        "field [kV/mm]": fields,
        "temperature [K]": temperatures,
        "frequency [Hz]": frequencies,
        "b63 [s]": films.lower,
    }
    for field in np.unique(fields).tolist():
        law = fit({name: each[fields != field] for name, each in columns.items()}, "crine").parameter_set
        beyond = "Beyond the fitted fields." * (field in (fields.min(), fields.max()))
        for row in np.flatnonzero(fields == field).tolist():
            life = float(law.life(Stress(field, temperatures[row], frequencies[row])))
            name = f"Life at {field:g} kV/mm and {temperatures[row] - ZERO_CELSIUS:.0f} °C"
            yield _beside(name, origin, float(films.lower[row]), life, beyond)


def cao_films() -> Iterator[Check]:
    yield from _each_field_left_out("cao-epr-films", _CAO)
    yield differs(
        "Life at 80 kV/mm and 70 °C, by Cao's equation 6-35",
        _CAO,
        630.6,
        float(named_set("cao-printed-line").life(Stress(80, 343.15, 60))),
        "s",
        Agreement.KNOWN_ERROR,
        "His printed 70 °C line misses the one life measured at 70 °C.",
    )


def marungsri_films() -> Iterator[Check]:
    how = "Marungsri and co-authors measured the mean life of five XLPE films."
    return _each_field_left_out("marungsri-xlpe-films", Origin("Marungsri, table 2", Kind.MEASUREMENT, how))
