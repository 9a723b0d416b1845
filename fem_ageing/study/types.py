"""The kinds of value in a study file."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, GetCoreSchemaHandler, model_validator
from pydantic_core import PydanticCustomError, core_schema

from fem_ageing.constants import YEAR
from fem_ageing.errors import InputError, suggest
from fem_ageing.units import parse_quantity, write_quantity


@dataclass(frozen=True)
class Quantity:
    """Marks a float that the file gives with a unit, and the range in which it makes sense."""

    unit: str
    low: float
    high: float
    absolute: bool = False

    def read(self, given: object) -> float:
        value = parse_quantity(given, self.unit, absolute=self.absolute)
        if not self.low <= value <= self.high:
            fault = "is negative" if value < 0 <= self.low else "is out of range"
            raise InputError(f"'{given}' {fault}; give a value from {self.low:g} to {self.high:g} {self.unit}".strip())
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        write = core_schema.plain_serializer_function_ser_schema(lambda value: write_quantity(value, self.unit))
        return core_schema.no_info_plain_validator_function(self.read, serialization=write)


def _listed(value: object) -> object:
    """A single value stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _names(value: object) -> object:
    return [name.strip() for name in value.replace("+", ",").split(",")] if isinstance(value, str) else value


SMALLEST_RADIUS = 5e-4
Size = Annotated[float, Quantity("mm", SMALLEST_RADIUS, 2e3)]
Dimension = Annotated[float, Quantity("mm", 0.01, 2e3)]
Distance = Annotated[float, Quantity("mm", 0, 4e3)]
CableLength = Annotated[float, Quantity("m", 1e-3, 1e9)]
CableLengths = Annotated[tuple[CableLength, ...], BeforeValidator(_listed)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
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

    @classmethod
    def other_keys(cls) -> list[str]:
        """Keys that are allowed beside the fields."""
        return []

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields and key not in (others := cls.other_keys()):
                advice = suggest(key, [*cls.model_fields, *others])
                raise PydanticCustomError("unknown_key", "unknown key. {advice}", {"key": key, "advice": advice})
        return data
