"""The kinds of value in a study file."""

import datetime
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    PlainSerializer,
    PlainValidator,
    model_validator,
)
from pydantic_core import PydanticCustomError, core_schema

from fem_ageing.foundation.constants import POLLUTION, YEAR
from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.foundation.units import converts, in_u0, parse_number, parse_quantity, split_quantity, write_quantity
from fem_ageing.reading.cells.frames import Columns
from fem_ageing.reading.keys.usage import READS


@dataclass(frozen=True)
class Quantity:
    """Marks a float that the file gives with a unit, and the range in which it makes sense."""

    unit: str
    low: float
    high: float
    absolute: bool = False
    percent: bool = False
    """Whether the plain number is a percentage already."""

    def read(self, given: object) -> float:
        value = parse_quantity(
            given.strip(" %") if self.percent and isinstance(given, str) else given, self.unit, absolute=self.absolute
        )
        if not self.low <= value <= self.high:
            fault = "is negative" if value < 0 <= self.low else "is out of range"
            raise InputError(f"'{given}' {fault}; give a value from {self.low:g} to {self.high:g} {self.unit}".strip())
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(lambda value: write_quantity(value, self.unit))
        return core_schema.no_info_plain_validator_function(self.read, serialization=write)


_KILOVOLTS = Quantity("kV", 1e-6, 1e4)
_PEAK = r"(?i)(.*(?:v|u_?[0o₀]))[ _,]*\(?(?:peak|pk|p|crest)\)?\s*"


class Supply(NamedTuple):
    """What a voltage is read against."""

    u0: float | None = None
    dc: bool = False
    highest: float | None = None
    """To earth, where the rating gives Um."""

    def rms_factor(self, given: str) -> tuple[str, float]:
        """A voltage or its unit without the word "peak" or "rms", and the factor that then makes it rms."""
        if peak := re.fullmatch(_PEAK, given[:100]):
            if self.dc:
                raise InputError(f"'{given}' is a peak value, but a DC voltage has no peak; write '{peak[1].strip()}'")
            return peak[1].strip(), math.sqrt(0.5)
        return re.sub(r"(?i)(?<=[0o₀])[ _,]*\(?rms\)?\s*$", "", given), 1.0


def _no_u0(given: object) -> InputError:
    return InputError(f"'{given}' needs the cable's U0; add cable.rated_voltage, as in \"76/132 kV\", or give it in kV")


def read_voltage(given: object, supply: Supply) -> float:
    """In kV, and rms under AC. It may be a multiple of U0, or a peak."""
    text, factor = supply.rms_factor(given) if isinstance(given, str) else (given, 1.0)
    if (multiple := in_u0(str(text))) is None:
        return factor * _KILOVOLTS.read(text)
    if supply.u0 is None:
        raise _no_u0(given)
    return factor * _KILOVOLTS.read(f"{multiple * supply.u0:.12g} kV")


def read_event_voltage(given: object, supply: Supply) -> float:
    """Under DC it may be zero, negative or called a peak."""
    if not supply.dc:
        return read_voltage(given, supply)
    text = Supply().rms_factor(given)[0].replace("−", "-") if isinstance(given, str) else given
    if (multiple := in_u0(str(text).lstrip(" -"))) is not None and supply.u0:
        text = f"{'-' * str(text).lstrip().startswith('-')}{multiple * supply.u0:.12g} kV"
    elif multiple is not None:
        raise _no_u0(given)
    return Quantity("kV", -1e4, 1e4).read(text)


def says_peak_or_rms(given: str) -> bool:
    return bool(re.fullmatch(_PEAK, given[:100])) or "rms" in given.lower()


def read_impulse(given: object, supply: Supply) -> float:
    """A peak, with or without that word."""
    if supply.dc or not isinstance(given, str):
        return read_event_voltage(given, supply)
    return read_voltage(given, supply) * (math.sqrt(2) if says_peak_or_rms(given) else 1.0)


@dataclass(frozen=True)
class _KilovoltsOrU0:
    """Marks a voltage. The context of the validation holds the supply."""

    read: Callable[[object, Supply], float]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(lambda value: write_quantity(value, "kV"))
        return core_schema.with_info_plain_validator_function(
            lambda given, info: self.read(given, info.context or Supply()), serialization=write
        )


def rated_supply(given: object, *, dc: bool) -> Supply:
    """From "U0/U", "U0/U (Um)" or "U". A DC cable's single figure is that from conductor to screen."""
    number = r"(\d[\d.,]*)\s*([A-Za-z]*)\s*"
    match = re.fullmatch(rf"±?\s*(?:{number}/\s*)?{number}(?:[(/]\s*{number}\)?)?\s*([A-Za-z]*)", str(given))
    if not match or len(str(given)) > 60 or not (unit := match[4] or match[7] or match[6]):
        raise InputError(f'\'{str(given)[:60]}\' is not a rating; write U0/U, as in "76/132 kV", or U, as in "132 kV"')
    between = _KILOVOLTS.read(f"{match[3]} {unit}")
    to_earth = 1.0 if dc else 1 / math.sqrt(3)
    highest = _KILOVOLTS.read(f"{match[5]} {match[6] or unit}") if match[5] else None
    if highest and highest < between:
        raise InputError(f"in '{given}' Um is below U; write the highest voltage last, as in \"12/20 (24) kV\"")
    u0 = _KILOVOLTS.read(f"{parse_number(match[1])} {match[2] or unit}") if match[1] else between * to_earth
    if u0 > between:
        raise InputError(f"in '{given}' U0 exceeds U; write the lower voltage first, as in \"76/132 kV\"")
    return Supply(u0, dc, highest and highest * to_earth)


class PerSize(NamedTuple):
    """A number of voids in a metre or in a cubic metre."""

    value: float
    unit: str

    @classmethod
    def read(cls, given: object) -> "PerSize":
        if isinstance(given, str) and converts(split_quantity(given)[1], "1/m^3"):
            return cls(Quantity("1/m^3", 1e-9, 1e15).read(given), "1/m^3")
        return cls(Quantity("1/m", 1e-12, 1e9).read(given), "1/m")

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(lambda each: write_quantity(*each))
        return core_schema.no_info_plain_validator_function(cls.read, serialization=write)


def listed(value: object) -> object:
    """A single value stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _names(value: object) -> object:
    return [name.strip() for name in value.replace("+", ",").split(",")] if isinstance(value, str) else value


def read_points(given: object) -> tuple[tuple[float, float], ...]:
    """One point may stand for a list of one."""
    rows: Any = given if isinstance(given, list | tuple) else [None]
    rows = [rows] if rows and not isinstance(rows[0], list | tuple) else rows
    for row in rows:
        numbers = isinstance(row, list | tuple) and all(type(each) in (int, float) and abs(each) < 1e15 for each in row)
        if not numbers or len(row) != 2:
            raise InputError("expected points as plain numbers in the drawing's unit, as in [[60, 105]]")
    return tuple((float(x), float(y)) for x, y in rows)


def _layers(value: object) -> object:
    """A mesh's group may be named by its number."""
    names: Any = listed(value)
    return [str(each) if type(each) is int else each for each in names]


def _pair(value: object) -> object:
    names = _layers(value)
    if not isinstance(names, list) or len(names) != 2 or names[0] == names[1]:
        raise InputError('give the names of two materials, as in ["xlpe", "rubber"]')
    return names


def _line(value: object) -> object:
    """A number or a date stands for its text."""
    return str(value) if isinstance(value, int | float | datetime.date) else value


def read_pollution(given: object) -> str:
    """The letter of its class."""
    word = " ".join(str(given).lower().replace("-", " ").replace("_", " ").split())
    for letter, (name, _) in POLLUTION.items():
        if word in (letter, name):
            return letter
    names = ", ".join(f'"{name}"' for name, _ in POLLUTION.values())
    raise InputError(f"'{word[:40]}' is not a class of pollution; give a letter from a to e, or one of {names}")


def _table(value: object) -> str | Columns:
    if not isinstance(value, str | Columns):
        raise InputError("expected the name of a file")
    return value


def _curve(value: object) -> str | Columns | tuple[tuple[float, float], ...]:
    if isinstance(value, str | Columns):
        return value
    if not (
        isinstance(value, list | tuple) and all(isinstance(each, list | tuple) and len(each) == 2 for each in value)
    ):
        raise InputError('give a file, or points as in [["0.7 kV/mm", "1e-10 S/m"], ["2.4 kV/mm", "1e-2 S/m"]]')
    return tuple((parse_quantity(field, "kV/mm"), parse_quantity(conductivity, "S/m")) for field, conductivity in value)


def _written_curve(value: Any) -> Any:
    if isinstance(value, tuple):
        return [[write_quantity(field, "kV/mm"), write_quantity(conductivity, "S/m")] for field, conductivity in value]
    return str(value)


Curve = Annotated[Any, PlainValidator(_curve), PlainSerializer(_written_curve)]
TableKey = Annotated[str | Columns, PlainValidator(_table), PlainSerializer(str, return_type=str)]
SMALLEST_RADIUS = 5e-4
Size = Annotated[float, Quantity("mm", SMALLEST_RADIUS, 2e3)]
Dimension = Annotated[float, Quantity("mm", 0.01, 2e3)]
Distance = Annotated[float, Quantity("mm", 0, 4e3)]
CableLength = Annotated[float, Quantity("m", 1e-3, 1e9)]
CableLengths = Annotated[tuple[CableLength, ...], BeforeValidator(listed)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
Layers = Annotated[tuple[str, ...], BeforeValidator(_layers)]
Pair = Annotated[tuple[str, str], BeforeValidator(_pair)]
Line = Annotated[str, Field(max_length=200), BeforeValidator(_line)]
Points = Annotated[tuple[tuple[float, float], ...], BeforeValidator(read_points)]
Voltage = Annotated[float, _KilovoltsOrU0(read_voltage)]
EventVoltage = Annotated[float, _KilovoltsOrU0(read_event_voltage)]
Impulse = Annotated[float, _KilovoltsOrU0(read_impulse)]
FieldStrength = Annotated[float, Quantity("kV/mm", 1e-6, 1e9)]
Temperature = Annotated[float, Quantity("K", 1, 2000, absolute=True)]
Current = Annotated[float, Quantity("A", 0, 1e6)]
Duration = Annotated[float, Quantity("s", 1e-3, 1e6 * YEAR)]
Permittivity = Annotated[float, Quantity("", 1, 1e6)]
Positive = Annotated[float, Quantity("", 1e-3, 1e3)]
Probability = Annotated[float, Quantity("", 1e-9, 0.999999)]


class Keys(BaseModel):
    """A table of a study file."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    if not TYPE_CHECKING:  # a type checker would take any name for a key

        def __getattribute__(self, name: str) -> Any:
            if (reads := READS.get()) is not None:
                reads.add((id(self), name))
            return object.__getattribute__(self, name)

    @classmethod
    def other_keys(cls) -> list[str]:
        """Keys that are allowed beside the fields."""
        return []

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields and key not in (others := cls.other_keys()):
                advice = suggest(key, [*cls.model_fields, *others], most=3)
                raise PydanticCustomError("unknown_key", "unknown key. {advice}", {"key": key, "advice": advice})
        return data


def _as_choice(value: object) -> object:
    """A word in any letter case, or a digit as text."""
    word = value.strip().lower() if isinstance(value, str) else value
    return int(word[0]) if isinstance(word, str) and re.fullmatch(r"\d(d|\.0)?", word) else word


AnyCase = BeforeValidator(_as_choice)
