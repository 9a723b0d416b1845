"""What all results share: they are frozen, and they turn into strict JSON."""

import dataclasses
import io
import json
import math
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np

from fem_ageing.foundation.display import Shown
from fem_ageing.foundation.version import __version__

FORMAT = 1
INTERNAL = {"internal": True}
"""Marks a member that reports draw on, but that is neither public nor stored."""


def plain(value: Any) -> Any:
    """The value as JSON's types. What is infinite or unknown becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if dataclasses.is_dataclass(value):
        members = (each.name for each in dataclasses.fields(value) if not each.metadata.get("internal"))
        return {name: plain(getattr(value, name)) for name in members}
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value if value is None or isinstance(value, int) else str(value)


@cache
def versions() -> dict[str, str | None]:
    from importlib import metadata

    found: dict[str, str | None] = {"fem-ageing": __version__, "python": platform.python_version()}
    for name in ("numpy", "scipy", "scikit-fem", "gmsh"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = None
    return found


class Result(Shown):
    """What every analysis returns.

    A result is frozen. Its members have the names of its JSON keys, each of which ends in its unit. A notebook shows
    its verdict, its tables and its warnings.

    Attributes
    ----------
    kind : str
        The command that gives this result.

    Examples
    --------
    >>> fa.run("epr-void")
    <RunResult: Fail, by discharge: void 0 discharges from 6.14 kV, and the service voltage is 15 kV.>
    """

    kind: ClassVar[str]

    def for_report(self) -> "Result":
        """With whatever is computed only for a report."""
        return self

    def to_dict(self) -> dict[str, Any]:
        """What the JSON file holds. An infinite life is None."""
        return {"format": FORMAT, "kind": self.kind, **plain(self), "versions": dict(versions())}

    def to_json(self) -> str:
        """`to_dict` as strict JSON."""
        text = io.BytesIO()  # `dumps` would hold every token as an object: gigabytes for the largest sweep
        tokens = json.JSONEncoder(indent=2, allow_nan=False).iterencode(self.to_dict())
        text.writelines(map(str.encode, tokens))
        return text.getvalue().decode()


@dataclass(frozen=True)
class ColumnReading:
    header: str
    taken_as: str | None
    """None for a column that was not used."""
    unit: str


@dataclass(frozen=True)
class TableReading:
    """How a table was read. `failed` and `survived` count units, in a table of failures."""

    file: str
    sheet: str | None
    columns: tuple[ColumnReading, ...]
    rows: int
    skipped: int
    failed: int | None = None
    survived: int | None = None
    skipped_failures: int = 0
    """Of a register: how many of the bad rows that were left out told of a failure."""


class Settings:
    """A table's lines such as "# frequency = 60 Hz". It remembers which were asked for."""

    def __init__(self, values: Mapping[str, str] | None = None, file: str = "", misplaced: Sequence[str] = ()) -> None:
        self._values = dict(values or {})
        self._file = file
        self._misplaced = misplaced
        self._asked: set[str] = set()

    def get(self, key: str) -> str | None:
        self._asked.add(key)
        return self._values.get(key)

    def warnings(self) -> list[str]:
        unused = [f"'# {key} = {value[:40]}'" for key, value in self._values.items() if key not in self._asked]
        unused += [f"'# {key} =' below the header" for key in self._misplaced]
        return [f"{self._file}: the line(s) {', '.join(unused[:10])} are not used."] if unused else []
