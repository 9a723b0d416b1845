"""Values of a study that can be written in more than one way."""

from contextlib import suppress
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import parse_number
from fem_ageing.reading.keys.types import read_points


def as_metal(name: object) -> object:
    spellings = {"cu": "copper", "al": "aluminium", "aluminum": "aluminium"}
    return spellings.get(name.lower(), name.lower()) if isinstance(name, str) else name


def as_electrode(name: object) -> object:
    words = {"live": "conductor", "earth": "screen"}
    return words.get(name.lower(), name.lower()) if isinstance(name, str) else name


def as_one_unit(given: object) -> object:
    """A unit by itself stands for one of it."""
    return f"1 {given}" if isinstance(given, str) and given.strip()[:1].isalpha() else given


def read_axis(given: object) -> object:
    if isinstance(given, str):
        return given
    if len(points := read_points(given)) != 2 or points[0] == points[1]:
        raise InputError('give a layer, "x", "y", or two different points, as in [[0, 100], [1, 100]]')
    return points


def read_scale(given: object) -> float:
    """The part's size over that of its drawing, from a scale as a sheet gives it."""
    drawn, colon, true = str(given).partition(":")
    with suppress(ValueError, ZeroDivisionError):
        if colon and 1e-4 <= (factor := parse_number(true.strip()) / parse_number(drawn.strip())) <= 1e4:
            return factor
    raise InputError(f"'{given}' is not a scale; write it as on the sheet, as in \"1:2\" for a part twice as large")


Scale = Annotated[float, PlainValidator(read_scale), PlainSerializer(lambda factor: f"1:{factor:.12g}")]
