"""The axes of a sweep."""

import math
import re
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.units import conversion, converts, split_quantity
from fem_ageing.laws.registry import get_law
from fem_ageing.reading.keys.overrides import as_keys, key_path, parse_value
from fem_ageing.reading.keys.schema import Material, StudyFile
from fem_ageing.reading.keys.types import Keys
from fem_ageing.reading.parameters import table_keys

MOST_CASES = 1_000_000
_SHARING = re.compile(r"service\.|length\.|shells\.|growth\.(laws|step)|material\.(?!permittivity|preset)|title")
"""Keys that leave the meshes of an AC study alone."""
_SIZES = re.compile(
    r"cable\.(conductor_(radius|diameter)|insulation_\w+|eccentricity)|layers(\.\d+(\.thickness)?)?"
    r"|plaque(\.\w+)?|drawing\.(file|unit)"
)


@dataclass(frozen=True)
class Axis:
    """Keys that change together; mostly one."""

    keys: tuple[str, ...]
    values: Sequence[tuple[Any, ...]]

    @property
    def shares_solves(self) -> bool:
        return all(_SHARING.match(key) for key in self.keys)


def model_in(annotation: Any) -> type[Keys] | None:
    if isinstance(annotation, type) and issubclass(annotation, Keys):
        return annotation
    return next(filter(None, map(model_in, typing.get_args(annotation))), None)


def check_key(key: str, data: Mapping[str, Any]) -> str:
    """A key in its standard spelling, if a study can have it."""
    steps = key_path(key)
    model: type[Keys] | None = StudyFile
    rest = list(steps)
    if steps[0] in ("sweep", "uncertainty", "format"):
        raise InputError(f"{key}: cannot be varied")
    while rest:
        step = rest.pop(0)
        if model is None:
            if step.isdecimal() or "columns" in steps:
                break
            raise InputError(f"{key}: unknown key; what comes before '{step}' is a value, not a table")
        if step == "materials" and len(rest) > 1 and "materials" in model.model_fields:
            model, rest = Material, rest[1:]
            continue
        if step in model.other_keys():
            if rest and (len(rest) > 1 or rest[0] not in table_keys(get_law(step))):
                raise InputError(f"{key}: unknown key. {suggest(rest[0], table_keys(get_law(step)))}")
            break
        if step not in model.model_fields:
            raise InputError(f"{key}: unknown key. {suggest(step, [*model.model_fields, *model.other_keys()])}")
        if model is StudyFile and step in ("defects", "layers", "events", "probes") and rest:
            count, index = len(data.get(step, ())), rest.pop(0)
            if not index.isdecimal() or int(index) >= count:
                raise InputError(f"{key}: unknown key; the study has {count} {step}, numbered from 0, as in {step}.0")
        model = model_in(model.model_fields[step].annotation)
    return ".".join(steps)


def in_common_unit(values: Sequence[Any], *, differences: Sequence[bool] = ()) -> tuple[list[float], str]:
    """Quantities as numbers in the first one's unit. Those marked in `differences` take no offset."""
    if any(isinstance(value, bool) or not isinstance(value, str | int | float) for value in values):
        raise InputError("expected numbers or quantities")
    pairs = [split_quantity(str(value)) for value in values]
    unit, numbers = pairs[0][1], []
    for index, (number, unit_given) in enumerate(pairs):
        if unit_given != unit and not (unit_given and unit):
            raise InputError("either all of the values have a unit, or none")
        if unit_given != unit and converts(unit, "K"):
            (factor, offset), (base, zero) = (conversion(each, "K", absolute=True) for each in (unit_given, unit))
            number = (number * factor + (0 if any(differences[index : index + 1]) else offset - zero)) / base
        elif unit_given != unit:
            number *= conversion(unit_given, unit)[0]
        numbers.append(number)
    return numbers, unit


def with_unit(number: float, unit: str) -> str | float | int:
    value = float(f"{number:.12g}")
    return f"{value:.12g} {unit}" if unit else int(value) if value.is_integer() and abs(value) < 1e9 else value


def _range(start: Any, stop: Any, count: Any, scale: Any = "linear") -> list[Any]:
    if type(count) is not int or not 2 <= count <= MOST_CASES:
        raise InputError(f"a range needs a whole count from 2 to the limit of {MOST_CASES:,}, not {count}")
    (low, high), unit = in_common_unit([start, stop])
    if scale not in ("linear", "log") or (scale == "log" and min(low, high) <= 0):
        raise InputError("a range is linear or log, and a log range needs positive ends")
    return [
        with_unit(each, unit) for each in (np.geomspace if scale == "log" else np.linspace)(low, high, count).tolist()
    ]


def _from_text(text: str) -> list[Any]:
    if len(parts := text.split(":")) in (3, 4) and "," not in parts[2]:
        return _range(*map(parse_value, parts))
    if text.startswith("[") and isinstance(listed := parse_value(f"[{text}]"), list):
        return listed[0] if len(listed) == 1 else listed
    values = [parse_value(each.strip()) for each in text.split(";" if ";" in text else ",")]
    if None in values:
        raise InputError("a value is empty")
    bare = [type(value) in (int, float) for value in values]
    if any(bare) and (
        units := [
            match[1]
            for value in values
            if (match := re.fullmatch(r"[-+\d.eE]+ *(\D.*)", str(value))) and isinstance(value, str)
        ]
    ):
        # "10,15,20 kV" can only be a list, but "0,5 mm" may hold a decimal comma.
        if not all(bare[:-1]) or (len(values) == 2 and re.search(r"\d,\d", text)):
            raise InputError("give each value its unit; with decimal commas, separate the values by semicolons")
        return [*(f"{value} {units[0]}" for value in values[:-1]), values[-1]]
    return values


def flattened(table: Mapping[str, Any], marker: str, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A table's entries with TOML's unquoted dotted keys joined again. A table that holds `marker` is a value."""
    for key, value in table.items():
        if isinstance(value, Mapping) and marker not in value and value:
            yield from flattened(value, marker, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _axis(key: str, given: Any, data: Mapping[str, Any]) -> Axis:
    keys = tuple(check_key(each, data) for each in key.split(","))
    with within(key):
        given = [as_keys(each, key) for each in given] if isinstance(given, list | tuple) else as_keys(given)
        if isinstance(given, Mapping):
            if not {"from", "to", "count"} <= set(given) <= {"from", "to", "count", "scale"}:
                raise InputError('a range has the keys from, to and count, and may have scale = "log"')
            given = _range(given["from"], given["to"], given["count"], given.get("scale", "linear"))
        values = (
            _from_text(given) if isinstance(given, str) else given.tolist() if isinstance(given, np.ndarray) else given
        )
        if not isinstance(values, Sequence) or not values:
            raise InputError("expected a list of values, or a range")
        if len(keys) > 1 and not all(isinstance(each, list | tuple) and len(each) == len(keys) for each in values):
            raise InputError(f"each value must be a list of {len(keys)}, one for each key")
    return Axis(keys, [tuple(each) if len(keys) > 1 else (each,) for each in values])


def read_axes(data: Mapping[str, Any], vary: Mapping[str, Any]) -> list[Axis]:
    """The axes of [sweep], then those of `vary`, which replaces any axis with one of its keys."""
    table = data.get("sweep", {})
    if not isinstance(table, Mapping):
        raise InputError("sweep: expected a table, written as [sweep]")
    given = [_axis(key, values, data) for key, values in vary.items()]
    replaced = [key for axis in given for key in axis.keys]
    file_axes = [_axis(key, values, data) for key, values in flattened(table, "from")]
    axes = [axis for axis in file_axes if not set(axis.keys) & set(replaced)] + given
    keys = [key for axis in axes for key in axis.keys]
    if len(set(keys)) < len(keys):
        raise InputError(f"{max(keys, key=keys.count)}: varied twice; give all its values in one list")
    return axes


def check_count(axes: Sequence[Axis]) -> int:
    count = math.prod(len(axis.values) for axis in axes)
    if count > MOST_CASES:
        raise InputError(
            f"the sweep has {count:,} cases, and the limit is {MOST_CASES:,}; use fewer values, or split it"
        )
    return count


def case_values(axes: Sequence[Axis], index: int) -> dict[str, Any]:
    """The keys of one case. In grid order the last axis changes fastest."""
    chosen = []
    for axis in reversed(axes):
        index, place = divmod(index, len(axis.values))
        chosen.append(dict(zip(axis.keys, axis.values[place], strict=True)))
    return {key: value for each in reversed(chosen) for key, value in each.items()}


def work_order(axes: Sequence[Axis]) -> np.typing.NDArray[np.intp]:
    """The cases' indices, with one row for each set of cases that can share their solves."""
    order = sorted(range(len(axes)), key=lambda index: axes[index].shares_solves)
    sharing = math.prod(len(axis.values) for axis in axes if axis.shares_solves)
    indices = np.arange(check_count(axes)).reshape([len(axis.values) for axis in axes])
    return indices.transpose(order).reshape(-1, sharing)


def sizes_in_file(data: Mapping[str, Any], axes: Sequence[Axis]) -> dict[str, Any]:
    """The study file's own value of each size that the sweep varies, or None where the file has none."""
    found: dict[str, Any] = {}
    for key in (key for axis in axes for key in axis.keys if _SIZES.fullmatch(key)):
        node: Any = data
        for step in key_path(key):
            node = node[int(step)] if isinstance(node, list) else (node or {}).get(step)
        found[key] = node
    return found
