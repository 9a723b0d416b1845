"""Sets single keys of a study."""

import copy
import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.units import as_text
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.reading.cells.frames import Columns, columns_from
from fem_ageing.reading.parameters import to_table
from fem_ageing.reading.textfile import parse_toml


def key_path(key: str) -> list[str]:
    if key.count(".") + key.count("[") > 50:
        raise InputError(f"{key[:40]}...: a key has over 50 dotted parts; shorten it")
    return re.sub(r"\[(\d+)\]", r".\1", key.strip()).split(".")


def parse_value(text: str) -> Any:
    """A TOML value where the text is one, and otherwise the text itself. Nothing at all removes a key."""
    try:
        return parse_toml(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip() or None


def split_assignment(text: str, option: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not sign or not key.strip():
        raise InputError(f'{option} "{text}": expected KEY=VALUE')
    return key.strip(), value.strip()


def as_keys(value: Any, key: str = "") -> Any:
    """Python's values as a study file would hold them. A table in memory is read now, so that it cannot change."""
    if isinstance(value, str | int | Columns) or type(value) is float or value is None:
        return value
    if isinstance(value, PathLike):
        return str(value)
    is_curve = key.endswith(".conductivity_curve") and not isinstance(value, list | tuple)
    if is_curve or key.endswith(("load.table", "population.table", ".outline")):
        with within(key):
            return replace(columns_from(value), name=key)
    law = value if isinstance(value, ParameterSet) else getattr(value, "parameter_set", None)
    if isinstance(law, ParameterSet):
        return {"file": to_table(law)}
    if isinstance(value, Mapping):
        return {name: as_keys(each, f"{key}.{name}".lstrip(".")) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_keys(each, f"{key}.{index}") for index, each in enumerate(value)]
    return as_text(value)


def with_overrides(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a study's data with keys such as "defects.0.radius" set, or removed where the value is None."""
    result = dict(data)
    for key, value in overrides.items():
        node: Any = result
        steps = key_path(key)
        for depth, step in enumerate(steps):
            index: Any = step
            where = ".".join(steps[:depth])
            if isinstance(node, list):
                if not step.isdecimal() or int(step) > len(node):
                    raise InputError(f"{key}: {where} has {len(node)} item(s), numbered from 0, as in {where}.0")
                if (index := int(step)) == len(node):
                    node.append({})
            elif not isinstance(node, dict):
                raise InputError(f"{key}: {where} is a value, not a table")
            if depth < len(steps) - 1:
                empty: Any = [] if steps[depth + 1].isdecimal() else {}
                node[index] = copy.copy(node[index] if isinstance(node, list) else node.get(index, empty))
                node = node[index]
            elif value is not None:
                node[index] = as_keys(value, key)
            elif isinstance(node, list) or index in node:
                del node[index]
    return result
