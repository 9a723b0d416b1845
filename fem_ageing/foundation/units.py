"""Reads quantities such as "5.5 mm" into plain floats. Units are never guessed."""

import math
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, TypeVar, cast

from fem_ageing.foundation.constants import ELEMENTARY_CHARGE, HOUR, YEAR, ZERO_CELSIUS
from fem_ageing.foundation.errors import InputError, within


def _spelt(groups: dict[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in groups.items() for name in names.split()}


COMMON = {
    "length": _spelt({"nm": 1e-6, "um": 1e-3, "mm": 1, "cm": 10, "m": 1e3, "km": 1e6, "mil mils": 0.0254}),
    "area": _spelt({"um^2": 1e-6, "mm^2 sqmm": 1, "cm^2": 100, "m^2": 1e6, "kcmil MCM": math.pi / 4 * 0.0254**2 * 1e3}),
    "voltage": _spelt({"V": 1e-3, "kV": 1}),
    "field": _spelt({"kV/mm MV/m V/um": 1, "kV/cm": 0.1, "V/mm kV/m": 1e-3, "V/m": 1e-6, "V/mil": 1 / 25.4}),
    "time": _spelt(
        {
            "us": 1e-6,
            "ms": 1e-3,
            "s sec second seconds": 1,
            "min mins minute minutes": 60,
            "h hr hrs hour hours": HOUR,
            "d day days": 24 * HOUR,
            "yr year years": YEAR,
        }
    ),
    "frequency": _spelt({"Hz": 1, "kHz": 1e3}),
    "current": _spelt({"A": 1, "kA": 1e3}),
    "pressure": _spelt({"Pa": 1e-6, "kPa": 1e-3, "MPa": 1, "GPa": 1e3, "bar": 0.1}),
    "energy": _spelt({"J": 1, "eV": ELEMENTARY_CHARGE}),
    "angle": _spelt({"deg degree degrees °": 1, "rad": 180 / math.pi}),
    "resistance": _spelt({"ohm/m": 1, "ohm/km": 1e-3}),
    "per length": _spelt({"1/m": 1, "1/km": 1e-3}),
    "per volume": _spelt({"1/m^3": 1, "1/cm^3": 1e6, "1/mm^3": 1e9}),
}
"""Everyday spellings, by kind. They spare most commands the half second that pint takes to start."""
_SCALES = {
    **dict.fromkeys(("K", "kelvin"), (1.0, 0.0)),
    **dict.fromkeys(("degC", "C", "celsius"), (1.0, ZERO_CELSIUS)),
    **dict.fromkeys(("degF", "F", "fahrenheit"), (5 / 9, ZERO_CELSIUS - 160 / 9)),
}
USUAL = {"temperature": ("K", 200.0, 560.0), "voltage": ("kV", 0.05, 2000.0), "frequency": ("Hz", 0.0, 2e4)}
"""The unit and the range of practice of each stress."""
_KIND = {name: kind for kind, names in COMMON.items() for name in names}
_QUANTITY = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_DIFFERENCE = re.compile("(?:Δ|delta_)(?=deg[CF])")
"""As pint spells a difference of temperatures."""
_Number = TypeVar("_Number")
_AVOGADRO = 6.02214076e23
_WORDS = {
    **{word.lower(): word for word in ("ohm", "km", "kV", "kJ", "kPa", "Hz", "eV", "cm", "ft", "kft", "mol", "W")},
    **{word: word for word in ("day", "days", "year", "years", "hour", "hours", "week", "month", "min", "mile")},
    **{"ohms": "ohm", "mft": "kft"},  # on US datasheets M is the Roman thousand
}
"""Words of a compound unit that have one meaning in any letter case."""
_COUNTED = r"(?i)^(?:cycles?|cyc|c|voids?|defects?|particles?|reversals?|times)(?=/)"
"""What is counted is no unit; pint would take a cycle for 2π."""
_FACTOR = r"\(*(?:[A-Za-zΩÅ_]+|1|\(10{1,3}\*[a-z]+\))\)*(?:\^-?\d(?:\.\d)?)?\)*"
_UNIT = re.compile(rf"{_FACTOR}(?:[*/ ]{_FACTOR}){{0,6}}")
_SIGNS = str.maketrans(
    {
        "µ": "u",
        "μ": "u",
        "º": "°",
        "˚": "°",
        "℃": "°C",
        "K": "K",
        "Ω": "Ω",
        "·": "*",
        "⋅": "*",
        "²": "^2",
        "³": "^3",
        "−": "-",
        "\xa0": " ",
        "\u202f": " ",
        "\u2009": " ",
    }
)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _tidy(unit: str) -> str:
    unit = re.sub(r"\s*([*/^])\s*", r"\1", unit.translate(_SIGNS).strip().replace("**", "^"))
    unit = re.sub(r"(?:°|deg(?:rees?)?) ?([CcFf])\b", lambda match: f"deg{match[1].upper()}", unit)
    unit = re.sub(_COUNTED, "", re.sub(r"(?i)(?:^| +)per ", "/", unit))
    unit = re.sub(r"(?<=[A-Za-zΩ\d])[.-](?=[A-Za-z])", "*", re.sub(r"(?i)^cps$", "Hz", unit))
    unit = re.sub(r"\b([cmu]?m)([23])\b", r"\1^\2", re.sub(r"/(10{1,3}) ?([A-Za-z]+)$", r"/(\1*\2)", unit))
    unit = re.sub(r"[A-Za-z]+", lambda word: _WORDS.get(word[0].lower(), word[0]), unit)
    return "1" + unit if unit.startswith("/") else unit


def any_case(unit: str, target: str) -> str:
    """The proper spelling of a unit written in any letter case, where that cannot change its meaning."""
    unit = _tidy(unit)
    names = _SCALES if target == "K" else COMMON.get(_KIND.get(target, ""), {})
    if target == "kV":
        unit = re.sub(r"(?i)(?<=v)[ _,*]?\(?(?:rms|r\*m\*s\.?|eff|ac)\)?$", "", unit)
    prefixed = unit.startswith(("m", "M")) and (unit[1:] in names or (unit[0] == "m" and unit[1:2] in ("v", "V")))
    if unit in names or (prefixed and unit != "MM"):
        return unit  # milli or mega: mV/m is not MV/m
    folded = _tidy(unit.lower()).lower()
    return next((name for name in names if name.lower() == folded), unit)


@lru_cache(maxsize=512)
def conversion(unit: str, target: str, *, absolute: bool = False) -> tuple[float, float]:
    """The factor and offset that turn a number in `unit` into `target`.

    With `absolute` the quantity is a temperature on a scale; otherwise °C counts only in compound units.
    """
    given = any_case(unit, target) if absolute or target != "K" else _tidy(unit)
    if _DIFFERENCE.search(given):
        if absolute:
            raise InputError(f"'{unit}' is a difference of temperatures; give the temperature itself, in degC or K")
        given = _DIFFERENCE.sub("", given)
    if absolute:
        if given not in _SCALES:
            raise InputError(f"'{unit}' is not a unit of temperature; use degC or K")
        return _SCALES[given]
    if given == target:
        return 1.0, 0.0
    if given in _KIND and _KIND[given] == _KIND.get(target):
        return COMMON[_KIND[given]][given] / COMMON[_KIND[given]][target], 0.0
    wrong = InputError(f"'{unit}' is not a unit that converts to {target}")
    if given in _KIND and target in _KIND:
        raise wrong
    # pint takes a radian for 1, so that 377 rad/s would pass as 377 Hz.
    if target in ("deg", "%") or given in _SCALES or not _UNIT.fullmatch(given) or re.search("rpm|rps|rev", given):
        raise wrong
    given = re.sub(r"\b(deg[CF])", r"delta_\1", re.sub(r"\bmils?\b", "thou", given))
    try:
        quantity = _registry().Quantity(given if "(1" in given else 1.0, None if "(1" in given else given)
        if "mol" in given and "mol" not in target:
            quantity = quantity * _registry().mol / _AVOGADRO
        factor, angular = float(quantity.m_as(target)), "radian" in str(quantity.to_root_units().units)
    except Exception:  # pint's parser raises many kinds
        raise wrong from None
    if angular:
        raise wrong
    return factor, 0.0


def converts(unit: str, target: str) -> bool:
    try:
        conversion(unit, target, absolute=target == "K")
    except InputError:
        return False
    return True


def is_unit(text: str) -> bool:
    """Whether a text is an everyday unit. This never starts pint."""
    return text == "%" or any(any_case(text, each) in (*_KIND, *_SCALES) for each in ("s", "kV", "kV/mm", "mm", "K"))


def same_unit(first: str, second: str) -> bool:
    for target in ("s", "kV", "kV/mm", "mm", "A", "K") if first.lower() != second.lower() else ():
        if converts(first, target) and converts(second, target):
            return len({conversion(each, target, absolute=target == "K") for each in (first, second)}) == 1
    return first.lower() == second.lower()


def split_list(text: str) -> list[str]:
    """Quantities between commas or semicolons. A comma between two digits is a decimal one."""
    return re.split(r"\s*;\s*|(?<!\d),\s*|,\s+", text.strip())


def parse_number(text: str) -> float:
    """A number with a decimal point or comma. "1,500" could be either 1.5 or 1500, and is refused."""
    digits = text
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"'{text}' is ambiguous; write {text.replace(',', '.')} or {text.replace(',', '')}")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(?:(,\d{3})+\.\d+|(,\d{3}){2,})", text):
        digits = text.replace(",", "")
    elif re.fullmatch(r"[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+", text):
        digits = text.replace(".", "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"'{text}' is not a number") from None
    if not math.isfinite(value):
        raise InputError(f"'{text}' is not a finite number")
    return value


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit, which may be empty."""
    grouped = re.sub(r"^([+-]?[1-9]\d{0,2})((?:\s\d{3})+)\b", lambda m: "".join(m[0].split()), text.strip()[:100])
    match = _QUANTITY.fullmatch(grouped.replace("−", "-")) if len(text) < 100 else None
    if not match:
        raise InputError(f"'{text[:100]}' does not start with a finite number")
    return parse_number(match[1]), match[2].strip()


def is_quantity(value: object) -> bool:
    """Whether it is pint's, from any registry."""
    return hasattr(type(value), "m_as")


def unit_of(quantity: Any) -> str:
    short = f"{quantity.units:~C}"
    return {"a": "years", "th": "mil", "mil": "angular_mil"}.get(short, short)


def as_text(value: Any) -> Any:
    """A quantity of pint as a file would write it, and a number of NumPy as Python's. All else stays as it is."""
    if is_quantity(value):
        if getattr(value.magnitude, "ndim", 0):
            return [as_text(each) for each in value]
        return f"{float(value.magnitude)!r} {unit}" if (unit := unit_of(value)) else float(value.magnitude)
    return value.item() if getattr(value, "ndim", None) == 0 and hasattr(value, "item") else value


def as_texts(values: Any) -> list[str]:
    """One entry or several. An entry that is a tuple of quantities is joined by commas."""
    values = as_text(values)
    entries = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return [
        ", ".join(map(str, map(as_text, each))) if isinstance(each, list | tuple) else str(as_text(each))
        for each in entries
    ]


def magnitude(value: _Number, target: str, name: str) -> _Number:
    """A number or an array that is in the `target` unit already, or else a quantity of pint converted to it."""
    if not is_quantity(value):
        return value
    with within(name):
        factor, offset = conversion(unit_of(value), target, absolute=target == "K")
    return cast("_Number", cast("Any", value).magnitude * factor + offset)


def parse_quantity(value: object, target: str, *, absolute: bool = False) -> float:
    """A quantity in the `target` unit. An empty target asks for a plain number."""
    value = as_text(value)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f'expected a quantity such as "1 {target}"' if target else "expected a number")
    if target == "Hz" and str(value).strip().lower() == "dc":
        return 0.0
    number, unit = split_quantity(str(value))
    if not target:
        if unit == "%":
            return float(f"{number / 100:.12g}")
        if unit:
            raise InputError(f"'{value}' must be a plain number, without a unit")
        return number
    if not unit:
        example = f'"{value} degC" or "{value} K"' if absolute else f'"{value} {target}"'
        raise InputError(f"the unit is missing; write for example {example}")
    factor, offset = conversion(unit, target, absolute=absolute)
    # Twelve digits drop the conversion's round-off, so that 100 um and 0.1 mm are one number.
    result = number if (factor, offset) == (1, 0) else float(f"{number * factor + offset:.12g}")
    if not math.isfinite(result):
        raise InputError(f"'{value}' is too large")
    if absolute and result <= 0:
        raise InputError(f"'{value}' is at or below absolute zero; give a temperature above 0 K")
    return result


def likely_slip(text: str, target: str, low: float, high: float) -> str:
    """A sentence on a quantity that lies outside its usual range in the `target` unit; empty if it lies inside."""

    def is_usual(given: str) -> bool:
        return low <= parse_quantity(given, target, absolute=target == "K") <= high

    if is_usual(text):
        return ""
    number, unit = split_quantity(text)
    guesses = [f"{1000 * number:g} {unit}"] if re.match(r"\s*[1-9]\d{0,2}\.\d{3}\b", text) else []
    others = {"K": ["K", "degC"], "ohm/m": ["ohm/km", "ohm/m"], "K*m/W": ["K*cm/W"], "": ["%"], "s": ["years"]}
    guesses += [f"{number:g} {each}" for each in (target, *others.get(target, COMMON.get(_KIND.get(target, ""), ())))]
    meant = next((guess for guess in guesses if (number > 0 or target != "K") and is_usual(guess)), None)
    return f"'{text}' is far outside practice; " + (f'was "{meant}" meant?' if meant else "check it and its unit.")


def in_u0(text: str) -> float | None:
    """The multiple in a voltage such as "1.7 U0"; None for any other text."""
    match = re.fullmatch(r"\s*([-+\d.,eE]*)\s*[x×*·]?\s*[Uu]_?[0oO₀]\s*", text[:100])
    return match and parse_number(match[1] or "1")


def parse_option(option: str, value: object, target: str) -> float:
    """As `parse_quantity`, with the option's name in any complaint."""
    with within(option):
        return parse_quantity(value, target)


def write_quantity(value: float, unit: str) -> str | float:
    """The form that `parse_quantity` reads back exactly."""
    return f"{float(value)!r} {unit}" if unit else float(value)
