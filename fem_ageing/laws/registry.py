"""The laws, by name."""

from typing import TypeVar

from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.laws.law import LifeLaw

_Law = TypeVar("_Law", bound=type[LifeLaw])
_LAWS: dict[str, LifeLaw] = {}


def register_law(law: _Law) -> _Law:
    """Make a law available by its name in fits, shell models and growth. Use it as a decorator.

    Parameters
    ----------
    law : type
        A subclass of `LifeLaw`.

    Returns
    -------
    type
        The same class.

    Examples
    --------
    >>> @fa.register_law
    ... class Straight(fa.LifeLaw):
    ...     name = "straight"
    ...     parameters = (fa.Parameter("start", linear=True), fa.Parameter("slope", linear=True))
    ...
    ...     def log_life(self, p, s):
    ...         return p["start"] - p["slope"] * s.field
    >>> fa.fit("cao-epr-films", "straight").law
    'straight'
    """
    instance = law()
    for name in (law.name, *law.aliases):
        old = type(_LAWS.get(name, instance))
        if old is not law and old.__module__.startswith("fem_ageing."):
            raise InputError(f"the name '{name}' belongs to a built-in law; choose another")
        _LAWS[name] = instance
    return law


def is_law(name: str) -> bool:
    return name.lower().replace("_", "-") in _LAWS or name in _LAWS


def get_law(name: str) -> LifeLaw:
    if not is_law(name):
        raise InputError(f"there is no law '{name}'. {suggest(name, _LAWS)}")
    return _LAWS.get(name) or _LAWS[name.lower().replace("_", "-")]


def all_laws() -> list[LifeLaw]:
    return [law for name, law in _LAWS.items() if name == law.name]
