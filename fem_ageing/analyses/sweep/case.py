"""One case of a sweep: its key in the store, and what is kept of its result."""

import hashlib
import inspect
import json
import uuid
from dataclasses import asdict
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

from fem_ageing.analyses.run.run import RunResult, run
from fem_ageing.foundation.errors import ComputationError, InputError
from fem_ageing.foundation.results import versions
from fem_ageing.laws.law import LifeLaw
from fem_ageing.reading.study.study import Study

Answer = dict[str, Any]
"""Members of a sweep's row, and "warnings"."""
Job = tuple[int, Study]


@cache
def code_checksum() -> str:
    """Of the product's source, so that no change to it, released or not, meets a stale case."""
    root, digest = Path(__file__).resolve().parents[3], hashlib.sha256()
    for package in ("fem_ageing", "geometry", "solvers"):
        for path in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@cache
def _own_code(law: type[LifeLaw]) -> str:
    """The source behind a user's law. Where it cannot be read, the law's cases are never reused."""
    try:
        return "" if law.__module__.startswith("fem_ageing.") else inspect.getsource(inspect.getmodule(law) or law)
    except (OSError, TypeError):
        return uuid.uuid4().hex


def case_key(study: Study) -> str:
    laws = [law.law for layer in study.case.layers for law in (*layer.growth_laws, layer.shell_law) if law]
    parts = [study.inputs() | {"title": ""}, versions(), code_checksum(), [_own_code(type(law)) for law in laws]]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


class Status(StrEnum):
    OK = "ok"
    INVALID = "invalid"
    FAILED = "failed"
    CRASHED = "crashed"


def failure(status: Status, reason: str) -> Answer:
    return {"status": status, "reason": reason}


def evaluate(study: Study, checksum: str | None = None) -> Answer:
    """Run a case. `checksum` is that of the code which asked for it, where that is on another machine."""
    if checksum not in (None, code_checksum()):
        return failure(Status.FAILED, "this worker has another version of fem-ageing; install the same one everywhere")
    result = attempt(study)
    return answer_of(result) if isinstance(result, RunResult) else result


def attempt(study: Study) -> RunResult | Answer:
    """Its result, or the answer that says why it has none."""
    try:
        return run(study)
    except (InputError, ComputationError) as error:
        return failure(Status.FAILED, str(error))
    except Exception as error:  # one case must not stop the rest
        return failure(Status.FAILED, f"{type(error).__name__}: {error}")


def answer_of(result: RunResult) -> Answer:
    voids = [
        (each.inception_voltage_kV, each.void_field_kV_per_mm) for each in result.defects if each.inception_voltage_kV
    ]
    inception, field = min(voids, default=(None, None))
    return {
        "status": Status.OK,
        "verdict": asdict(result.verdict),
        "outcome": result.outcome,
        "life_s": result.life_s,
        "life_error_s": result.life_error_s,
        "converged": result.converged,
        "governed_by": result.governed_by,
        "void_field_kV_per_mm": field,
        "inception_voltage_kV": inception,
        "shell_life_s": result.shells.life_s if result.shells else None,
        "solves": result.solves,
        "warnings": list(result.warnings),
    }
