"""Messages name arguments as Python does. Here they become the flags that a user of the command types."""

import dataclasses
import re
from typing import Any

_FLAGS = {
    "report=False": "--no-report",
    "kalman=True": "--kalman",
    "quantiles=True": "--quantiles",
    "repaired=True": "--repaired",
    "skip_bad_rows=True": "--skip-bad-rows",
}
_ARGUMENT = re.compile(r"`(?:options=TableOptions\()?([a-z_]+)=([^`]*?)\)?`")


def _flag(match: re.Match[str]) -> str:
    name, value = match.groups()
    if pair := re.fullmatch(r'\{"(.*?)": "?(.*?)"?\}', value):
        if name == "given" and pair[1] in ("thickness", "frequency"):
            return f"--{pair[1]}" if pair[2] == "..." else f'--{pair[1]} "{pair[2]}"'
        value = f'"{pair[1]}={pair[2]}"'
    value = re.sub(r'^\[?"([\w-]+)"\]?$', r"\1", value)
    return _FLAGS.get(f"{name}={value}") or f"--{name.replace('_', '-')} {value}".strip()


def in_flags(value: Any) -> Any:
    """A message, or a result with all its messages."""
    if isinstance(value, str):
        return _ARGUMENT.sub(_flag, value) if "`" in value else value
    if isinstance(value, tuple | dict):
        return tuple(map(in_flags, value)) if isinstance(value, tuple) else {k: in_flags(v) for k, v in value.items()}
    names = [name for name in ("warnings", "refusal", "refused", "groups", "ranking") if hasattr(value, name)]
    return dataclasses.replace(value, **{name: in_flags(getattr(value, name)) for name in names}) if names else value
