"""What several test files share."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

import fem_ageing
from fem_ageing.cli.app import app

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
