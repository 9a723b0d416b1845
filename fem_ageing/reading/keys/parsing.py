"""Checks each key of a table by itself, and words the complaints."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.units import in_u0
from fem_ageing.reading.keys.schema import Service, StudyFile
from fem_ageing.reading.keys.types import Keys, Supply, rated_supply

_Keys = TypeVar("_Keys", bound=Keys)


def _explain(error: ErrorDetails) -> str:
    path, context = [str(step) for step in error["loc"]], error.get("ctx", {})
    message = error["msg"].removeprefix("Value error, ")
    if error["type"] == "unknown_key":
        path.append(context["key"])
    elif error["type"] == "missing":
        message = f"missing; add the table [{path[0]}]" if len(path) == 1 else "missing; add it, with its unit"
    elif error["type"] == "literal_error":
        choices = [choice.strip("'") for choice in context["expected"].replace(" or ", ", ").split(", ")]
        message = f"{error['input']!r} is not allowed. {suggest(str(error['input']), choices)}"
    elif error["type"] in ("model_type", "dict_type"):
        message = f"expected a table, written as [{path[0]}]" if len(path) == 1 else "expected a table"
    elif error["type"] == "too_long":
        message = f"there are {context['actual_length'] or 'too many'}; give at most {context['max_length']:,}"
    elif error["type"] == "tuple_type":
        message = f"expected a list; write each as [[{path[0]}]]" if len(path) == 1 else "expected a list, as in [1, 2]"
    return f"{'.'.join(path)}: {message}"


def _problems(errors: list[ErrorDetails], prefix: str = "") -> InputError:
    # A list with a bad item is also reported as too short, which would mislead.
    errors = [error for error in errors if error["type"] != "too_short"] or errors
    return InputError("\n  ".join(prefix + _explain(error) for error in errors[:8]))


def parse_keys(data: Mapping[str, Any], model: type[_Keys], where: str = "", supply: Supply | None = None) -> _Keys:
    """Check each key of a table by itself."""
    try:
        return model.model_validate(data, context=supply)
    except ValidationError as failure:
        raise _problems(failure.errors(), where and f"{where}.") from None


def refuse_unknown_keys(data: Mapping[str, Any]) -> None:
    """For a study that a sweep will complete, so that its values may still be missing or wrong."""
    try:
        StudyFile.model_validate(data)
    except ValidationError as failure:
        if unknown := [error for error in failure.errors() if error["type"] == "unknown_key"]:
            raise _problems(unknown) from None


def parse_study(data: Mapping[str, Any]) -> tuple[StudyFile, Supply]:
    """The supply is read before any other key, since a voltage may be a multiple of U0, or a peak."""
    cable, service = (table if isinstance(table := data.get(key), Mapping) else {} for key in ("cable", "service"))
    dc = parse_keys({"frequency": service.get("frequency", "50 Hz")}, Service, "service").frequency == 0
    supply = Supply(dc=dc)
    if "rated_voltage" in cable:
        with within("cable.rated_voltage"):
            supply = rated_supply(cable["rated_voltage"], dc=dc)
    elif "voltage" in service and not cable:
        if in_u0(str(service["voltage"])) is not None:
            raise InputError("service.voltage: it is itself the U0 of anything but a cable; give it in kV")
        keys = {"frequency": "50 Hz", "voltage": service["voltage"]}
        supply = supply._replace(u0=parse_keys(keys, Service, "service", supply).voltage)
    return parse_keys(data, StudyFile, supply=supply), supply
