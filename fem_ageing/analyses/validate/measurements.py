"""What was measured, beside what the product gives for it. A poor result is shown, and fails nothing."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem_ageing.analyses.field import solve_field
from fem_ageing.analyses.fits.law import fit
from fem_ageing.analyses.lives.defects import DefectResult
from fem_ageing.analyses.run.run import run
from fem_ageing.analyses.validate.check import OWN_FORMULA, Agreement, Check, Kind, Origin, compare, differs
from fem_ageing.discharge.gas import streamer_voltages
from fem_ageing.discharge.inception import RESIDUAL_RATIO, Streamer
from fem_ageing.foundation.constants import ZERO_CELSIUS
from fem_ageing.foundation.rounding import number
from fem_ageing.laws.law import Stress
from fem_ageing.reading.cells.frames import open_table
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.parameters import named_set
from fem_ageing.reading.tables.experiment import read_experiment

_NEAR = 2.0
"""The factor within which a life or a charge counts as agreeing with a measurement."""
_NEAR_VOLTAGE = 0.2
"""The margin that the verdict gives the streamer criterion in a small gap."""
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
        beyond = "Beyond the fitted fields." if field in (fields.min(), fields.max()) else ""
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


_DOUDA = Origin(
    "Douda, tables 3 to 5",
    Kind.MEASUREMENT,
    "V. Douda (bachelor's thesis, Czech Technical University in Prague, 2021) measured printed PETG discs, 4 mm thick "
    "with εr 3.2, each with an ellipsoidal void 3 mm high. The sizes are as designed. We assume 101 kPa, and take his "
    "voltages as rms, which he does not state. His smaller electrode is 8.5 mm across, and our plates are endless. "
    "His inception voltages are after conditioning, and the void 2 mm wide gave none that lasted. The residual ratio "
    "is not fitted to these values, but they are why we chose it. So only the inception voltage is a blind test.",
)
_DOUDA_VOIDS = {3: (7.535, 6.445, 1.30), 6: (6.661, 4.990, 3.15), 2: (None, None, 0.87)}
"""By width in mm: the inception and the extinction voltage in kV, and the least charge in nC."""


def doudas_void(width: float, residual_ratio: float = RESIDUAL_RATIO) -> DefectResult:
    study = {
        "plaque": {"thickness": "4 mm"},
        "material": {"permittivity": 3.2},
        "service": {"voltage": "1 kV", "frequency": "50 Hz", "temperature": "20 degC"},
        "defects": [{"position": "2 mm", "height": "1.5 mm", "half_width": f"{width / 2} mm"}],
        "growth": {"pressure": "101 kPa", "residual_ratio": residual_ratio},
        "numerics": {"dimension": 3},
    }
    return solve_field(study).defects[0]


def _near(
    name: str, origin: Origin, measured: float, computed: float, unit: str, agrees: bool, tolerance: float
) -> Check:
    miss = f"{abs(computed / measured - 1):.0%} too {'high' if computed > measured else 'low'}."
    verdict = Agreement.AGREES if agrees else Agreement.NOT_REPRODUCED
    return replace(differs(name, origin, measured, computed, unit, verdict, miss), tolerance=tolerance)


def doudas_voids() -> Iterator[Check]:
    for width, (*voltages, charge) in _DOUDA_VOIDS.items():
        void, name = doudas_void(width).signature, f"of a void {width} mm wide"
        for label, measured, computed in zip(("Inception", "Extinction"), voltages, void[:2], strict=True):
            if measured:
                agrees = abs(computed / measured - 1) <= _NEAR_VOLTAGE
                yield _near(f"{label} {name}", _DOUDA, measured, computed, "kV", agrees, _NEAR_VOLTAGE)
        agrees = 1 / _NEAR <= void.least / 1e3 / charge <= _NEAR
        yield _near(f"Least charge {name}", _DOUDA, charge, void.least / 1e3, "nC", agrees, _NEAR - 1)


def corona() -> Iterator[Check]:
    how = (
        "F. W. Peek fitted the corona onset that he measured on smooth wires: 3.0 (1 + 0.301 / √(r in cm)) kV/mm, peak."
    )
    for radius in 0.5, 2, 5, 20:
        edges = np.geomspace(radius, 100 * radius, 2000)[:, None]
        onset = float(
            streamer_voltages(Streamer(), radius / np.sqrt(edges[1:] * edges[:-1]), np.diff(edges, axis=0))[0]
        )
        measured = round(3.0 * (1 + 0.301 / math.sqrt(radius / 10)), 3)
        agrees, origin = abs(onset / measured - 1) <= _NEAR_VOLTAGE, Origin("Peek's fit", Kind.MEASUREMENT, how)
        yield _near(f"Onset on a wire of radius {radius:g} mm", origin, measured, onset, "kV/mm", agrees, _NEAR_VOLTAGE)
