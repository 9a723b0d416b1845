"""The interface that every life law has."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fem_ageing.foundation.arrays import Array

Values = Mapping[str, float]


@dataclass(frozen=True)
class Stress:
    """What the insulation is exposed to. The members are numbers, or arrays that broadcast together."""

    field: Any = 0.0
    """kV/mm; rms for AC."""
    temperature: Any = 293.15
    """K."""
    frequency: Any = 0.0
    """Hz; zero is DC."""
    mechanical: Any = 0.0
    """MPa."""
    reversals: Any = 0.0
    """Polarity reversals in a second."""


@dataclass(frozen=True)
class Parameter:
    """One parameter of a law, and how a fit finds it."""

    name: str
    unit: str = ""
    bounds: tuple[float, float] = (0.0, 1.0)
    """Where a fit searches. In kV/mm or MPa they are multiples of the lowest stress with a failure, and in
    mm/kV of its reciprocal. For a linear parameter they only give its order of magnitude."""
    linear: bool = False
    """ln L is linear in it, so that it needs no search."""
    logarithmic: bool = False
    """It is positive, and searched and given limits on a logarithmic scale."""
    default: float | None = None
    """A parameter with a default is a setting: a fit holds it."""
    fallback: float | None = None
    """The value at which a fit holds it when the table cannot determine it."""


class LifeLaw(ABC):
    """A life as a function of stress. Subclass it, and pass the class to `register_law`."""

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]]
    stresses: ClassVar[tuple[str, ...]] = ("field",)
    """The members of `Stress` that a table must give."""
    source: ClassVar[str] = "user-defined"
    aliases: ClassVar[tuple[str, ...]] = ()
    family: ClassVar[str] = ""
    """Another law whose table in a study may name this law's parameter sets."""
    uses_frequency: ClassVar[bool] = False
    ac_only: ClassVar[bool] = False
    physical_field: ClassVar[bool] = False
    """Its parameters have meaning only for a true field, so that a voltage cannot stand in."""

    @abstractmethod
    def log_life(self, p: Values, s: Stress) -> Any:
        """ln of the life in seconds; +inf where the insulation does not age."""

    def step_length(self, p: Values) -> float | None:
        """The distance in mm that a cavity grows in one life, where the law itself fixes it."""
        return None

    def derived(self, p: Values) -> dict[str, float]:
        """Customary figures that follow from the parameters, with the unit in each name."""
        return {}

    def evaluate(self, p: Values, s: Stress) -> Array:
        """`log_life` in the full shape of the stress, with no warnings for log(0)."""
        with np.errstate(all="ignore"):
            result = np.asarray(self.log_life(p, s), dtype=float)
        shape = np.broadcast(s.field, s.temperature, s.frequency, s.mechanical, s.reversals).shape
        return result if result.shape == shape else np.broadcast_to(result, shape)


LOG_PREFACTOR = Parameter("log_prefactor", "", (-50, 50), linear=True)
"""ln of a time in seconds. The prefactor itself can overflow."""


def log_positive(x: Any) -> Any:
    """ln x, and -inf where x is not positive: the way a threshold enters a law."""
    return np.log(np.maximum(x, 0.0))


def log_expm1(x: Any) -> Any:
    """ln(eˣ − 1) without overflow; -inf where x is not positive."""
    return x + log_positive(-np.expm1(-np.maximum(x, 0.0)))


def log_csch(x: Any) -> Any:
    return np.log(2) + x - log_expm1(2 * x)
