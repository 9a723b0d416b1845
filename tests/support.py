"""What several test files share."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

import fem_ageing
from fem_ageing.cli.app import app
from fem_ageing.fields.reader import FieldReader, FieldReading

ROOT = Path(__file__).resolve().parents[1]
INPUTS = ROOT / "tests/inputs"
COMMAND = [sys.executable, "-m", "fem_ageing"]


YEAR = 365.25 * 86400
CABLE_132 = {
    "cable": {"conductor_radius": "16.5 mm", "insulation_thickness": "16 mm"},
    "material": {"preset": "xlpe"},
    "service": {"voltage": "76 kV", "frequency": "50 Hz", "temperature": "70 degC"},
}
TESTED_132 = CABLE_132 | {
    "cable": CABLE_132["cable"] | {"length": "1 km"},
    "qualification": {"voltage": "129.2 kV", "duration": "1 year", "temperature": "90 degC", "length": "100 m"},
}


def summary(result):
    """On one line."""
    return " ".join(fem_ageing.summary(result).split())


def cli(*arguments):
    """The command, in this process."""
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def _refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


def cli_json(*arguments, status=0):
    done = cli(*arguments, "--json", "--no-report")
    assert done.exit_code == status, done.stderr
    return json.loads(done.stdout, parse_constant=_refuse)


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120, check=False)


def write(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return str(name)


def write_columns(name, columns):
    """A table from a mapping of each header to its values."""
    rows = np.column_stack(np.broadcast_arrays(*columns.values())).astype(float)
    np.savetxt(name, rows, "%.12g", ",", header=",".join(columns), comments="")
    return str(name)


def void(position, radius, angle=0):
    return {"position": f"{position} mm", "radius": f"{radius} mm", "angle": f"{angle} deg"}


class FormulaReader(FieldReader):
    """Fields at 10 kV from formulas: `tip(state, (part, side))`, and `inside(state, part)` of a gas void.

    `rise(state, tip)` is the temperature rise that a DC solve would give.
    """

    least_error = 0.0

    def __init__(self, case, tip, inside=None, mesh_error=lambda level: 0.0, rise=lambda *_: 0.0):
        super().__init__(case)
        self.formulas = tip, inside, mesh_error, rise
        self.states, self.checked, self.adopted = [], [], []

    @property
    def solves(self):
        return len(self.states) + sum(each.solves for each in self.adopted)

    def adopt(self, other):
        self.adopted.append(other)

    def read(self, state, detail=None):
        self.states.append(state)
        tip, in_void, _, rise = self.formulas
        (tips, rises), inside = np.zeros((2, len(state.parts), 2)), np.zeros(len(state.parts))
        for each in state.tips:
            tips[each], rises[each] = tip(state, each), rise(state, each)
        for index, part in enumerate(state.parts):
            if not part.conducting:
                inside[index] = in_void(state, index) if in_void else 1e3
        scale, gaps = self.case.duty.peak_voltage / 10, np.array([part.shape.length for part in state.parts])
        return FieldReading(scale * tips, rises, scale * inside, 0 * inside, 0, gaps)

    def error(self, state, figure):
        self.checked.append(state)
        return np.full(np.shape(figure(self.read(state))), self.formulas[2](self.level))


def towards_plate(state, tip):
    """10 kV over the gap of `power_law_case`, so that the time from a gap g is g⁵ / 5e4."""
    return 10 / (10 - state.position(tip))


def power_law_cable(*defects, **keys):
    """A wall from 5 to 15 mm, with the material and the voltage of `power_law_case`."""
    sizes = {"plaque": None, "cable": {"conductor_radius": "5 mm", "insulation_thickness": "10 mm"}}
    return power_law_case(defects=list(defects), **sizes, **keys)


def on_conductor(radius, angle=0):
    return void(5 + radius, radius, angle)


def started(case):
    """Its first state, once every void conducts."""
    return case.start.discharged(range(len(case.start.parts))).attached()


def power_law_case(*voids, exponent=4, law="inverse-power", values=(), **keys):
    """A plaque of 10 mm, in which a tip at 1 kV/mm covers 1 mm in a second. Its strength is 100 kV/mm."""
    table = {"log_prefactor": 0, "exponent": exponent, "specimen_thickness": "1 mm", **dict(values)}
    study = {
        "plaque": {"thickness": "10 mm"},
        "material": {"permittivity": 2, "strength": "100 kV/mm", law: table},
        "service": {"voltage": "10 kV", "frequency": "50 Hz", "temperature": "20 degC"},
        "defects": [{"position": f"{position} mm", "radius": f"{radius} mm"} for position, radius in voids],
        "growth": {"laws": [law], "inception": "3 kV/mm"},
    }
    return fem_ageing.load_study(study, keys).case
