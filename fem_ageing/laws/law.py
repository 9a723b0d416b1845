"""The interface that every life law has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.units import is_quantity, magnitude

Values = Mapping[str, float]
_STRESS_UNITS = {"field": "kV/mm", "temperature": "K", "frequency": "Hz", "mechanical": "MPa", "reversals": "1/s"}
_STRESS_UNITS |= {"cavity_length": "mm", "tip_radius": "mm"}


@dataclass(frozen=True)
class Stress:
    """What the insulation is exposed to. Each member is a number, an array that broadcasts, or a quantity of pint.

    Parameters
    ----------
    field : float, default 0
        In kV/mm; rms for AC.
    temperature : float, default 293.15
        In K.
    frequency : float, default 0
        In Hz; zero is DC.
    mechanical : float, default 0
        In MPa.
    reversals : float, default 0
        Of the polarity, in a second.
    cavity_length : float, default NaN
        The length of the growing cavity, in mm. Only a law of growth gets it.
    tip_radius : float, default NaN
        The radius of curvature of the cavity's tip, in mm. Only a law of growth gets it.

    Examples
    --------
    >>> round(float(fa.parameter_set("cao-epr").life(fa.Stress(75, 413.15, 60))))
    6964
    """

    field: Any = 0.0
    temperature: Any = 293.15
    frequency: Any = 0.0
    mechanical: Any = 0.0
    reversals: Any = 0.0
    cavity_length: Any = math.nan
    tip_radius: Any = math.nan

    def __post_init__(self) -> None:
        for name, unit in _STRESS_UNITS.items():
            if is_quantity(value := getattr(self, name)):
                object.__setattr__(self, name, magnitude(value, unit, name))


@dataclass(frozen=True)
class Parameter:
    """One parameter of a law, and how a fit finds it.

    Parameters
    ----------
    name : str
        Its key in studies and parameter files.
    unit : str, optional
        In which the law receives it.
    bounds : (float, float), default (0, 1)
        Where a fit searches. In kV/mm or MPa they are multiples of the lowest stress with a failure, and in mm/kV of
        its reciprocal. For a linear parameter they only give its order of magnitude.
    linear : bool, default False
        ln L is linear in it, so that it needs no search.
    logarithmic : bool, default False
        It is positive, and searched and given limits on a logarithmic scale.
    default : float, optional
        A parameter with a default is a setting: a fit holds it.
    fallback : float, optional
        The value at which a fit holds it when the table cannot determine it.

    Examples
    --------
    >>> fa.Parameter("threshold", "kV/mm", bounds=(0, 1)).linear
    False
    """

    name: str
    unit: str = ""
    bounds: tuple[float, float] = (0.0, 1.0)
    linear: bool = False
    logarithmic: bool = False
    default: float | None = None
    fallback: float | None = None


class LifeLaw(ABC):
    """A life as a function of stress. Subclass it, write `log_life`, and pass the class to `register_law`.

    Attributes
    ----------
    name : str
        By which studies and fits know it.
    parameters : tuple of Parameter
        In any order.
    stresses : tuple of str, default ("field",)
        The members of `Stress` that a table must give.
    source : str
        The work that results cite.
    aliases : tuple of str
        Other names.
    family : str
        Another law whose table in a study may name this law's parameter sets.
    uses_frequency : bool
        Whether the life depends on it.
    ac_only : bool
        Whether it is refused under DC.
    physical_field : bool
        Its parameters have meaning only for a true field, so that a voltage cannot stand in.

    Examples
    --------
    >>> law = fa.parameter_set("cao-epr").law
    >>> isinstance(law, fa.LifeLaw), law.name
    (True, 'crine')
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]]
    stresses: ClassVar[tuple[str, ...]] = ("field",)
    source: ClassVar[str] = "user-defined"
    aliases: ClassVar[tuple[str, ...]] = ()
    family: ClassVar[str] = ""
    uses_frequency: ClassVar[bool] = False
    ac_only: ClassVar[bool] = False
    physical_field: ClassVar[bool] = False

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
