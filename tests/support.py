"""What several test files share."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from fem_ageing.cli.app import app

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "fem_ageing"]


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
