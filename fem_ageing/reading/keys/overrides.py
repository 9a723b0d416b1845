"""Sets single keys of a study."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from fem_ageing.foundation.errors import InputError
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
                node[index] = value
            elif isinstance(node, list) or index in node:
                del node[index]
    return result
