"""Parameter sets as TOML: the named ones, the files that `fit` writes, and a law's table in a study."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.foundation import citations
from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.units import parse_quantity, write_quantity
from fem_ageing.laws.law import LifeLaw, Parameter
from fem_ageing.laws.parameter_set import ParameterSet, unit_for
from fem_ageing.laws.registry import get_law
from fem_ageing.reading.textfile import check_format, read_toml

FORMAT = 1
_SCALARS = {"specimen_thickness": "mm", "specimen_volume": "m^3", "weibull_shape": "", "tested_frequency": "Hz"}
_SPANS = {"tested_field": "kV/mm", "tested_temperature": "K"}
_TEXTS = ("source", "caution")


def read_value(parameter: Parameter, given: object, stress: str = "field") -> float:
    unit = unit_for(parameter.unit, stress)
    value = parse_quantity(given, unit, absolute=parameter.name.endswith("_temperature") and unit == "K")
    if parameter.logarithmic and value <= 0:
        raise InputError(f"must be positive, not {given}")
    if parameter.name.endswith("threshold") and value < 0:
        raise InputError(f"must not be negative, as {given} is")
    if parameter.name.endswith("_fraction") and not 0 < value <= 1:
        raise InputError(f"must lie between 0 and 1, not {given}")
    return value


def _read_detail(key: str, given: Any, stress: str) -> Any:
    if key in _TEXTS:
        return str(given)
    if key in _SPANS:
        if not isinstance(given, list) or len(given) != 2:
            raise InputError("expected the lowest and the highest value, as a list")
        unit = unit_for(_SPANS[key], stress)
        return tuple(sorted(parse_quantity(each, unit, absolute=unit == "K") for each in given))
    value = parse_quantity(given, _SCALARS[key])
    if value < 0 or (value == 0 and key != "tested_frequency"):
        raise InputError(f"must be positive, not {given}")
    return value


def table_keys(law: LifeLaw) -> list[str]:
    """The keys that a law's table in a study may have."""
    return [*(parameter.name for parameter in law.parameters), *_SCALARS, *_SPANS, *_TEXTS, "set", "file"]


def with_keys(base: ParameterSet, table: Mapping[str, Any], where: str) -> ParameterSet:
    """A set with parameters and details overridden by a table. `where` starts each message."""
    known = {parameter.name: parameter for parameter in base.law.parameters}
    values, details = dict(base.values), {}
    for key, given in table.items():
        with within(f"{where}{key}"):
            if key in known:
                values[key] = read_value(known[key], given, base.stress)
            elif key in (*_SCALARS, *_SPANS, *_TEXTS):
                details[key] = _read_detail(key, given, base.stress)
            else:
                raise InputError(f"unknown key. {suggest(key, table_keys(base.law))}")
    values = {name: p.default for name, p in known.items() if p.default is not None} | values
    missing = [f"{name} [{p.unit}]" if p.unit else name for name, p in known.items() if name not in values]
    if missing:
        sets = [name for name, each in _set_tables().items() if each["law"] == base.law.name]
        raise InputError(
            f"{where.rstrip('. :')}: the law '{base.law.name}' lacks {', '.join(missing)}. Give them there, or name a "
            f'fitted file with file = "fit.toml"' + (f', or a set such as set = "{sets[0]}"' if sets else "")
        )
    changed = [key for key in known if key in table and values[key] != base.values.get(key, values[key])]
    if changed:
        details.setdefault("source", f"{base.source}; {', '.join(changed)} set in the study")
    # A covariance describes the fitted values only.
    return replace(base, values=values, covariance={} if changed else base.covariance, **details)


def from_table(data: Mapping[str, Any], where: str) -> ParameterSet:
    table = {key: value for key, value in data.items() if key != "format"}
    with within(where):
        if "law" not in table:
            raise InputError("the key 'law' is missing; is this a parameter file written by `fem-ageing fit`?")
        law, stress = get_law(str(table.pop("law"))), table.pop("stress", "field")
        if stress not in ("field", "voltage"):
            raise InputError('stress must be "field" or "voltage"')
        covariance = _read_covariance(law, table.pop("covariance", {}))
        if not isinstance(parameters := table.pop("parameters", {}), dict):
            raise InputError("parameters must be a table")
    return with_keys(ParameterSet(law, {}, stress=stress, covariance=covariance), table | parameters, f"{where}: ")


def _read_covariance(law: LifeLaw, table: Any) -> dict[str, dict[str, float]]:
    if not table:
        return {}
    try:
        names, matrix = list(table["names"]), np.array(table["matrix"], dtype=float)
        valid = matrix.shape == (len(names),) * 2 and np.isfinite(matrix).all() and (matrix.diagonal() > 0).all()
        valid = valid and set(names) <= {parameter.name for parameter in law.parameters}
    except (KeyError, TypeError, ValueError):
        valid = False
    if not valid:
        raise InputError("covariance needs `names` of the law's parameters and a square `matrix`; or remove it")
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, matrix.tolist(), strict=True)}


def to_table(given: ParameterSet) -> dict[str, Any]:
    """The table that `from_table` reads back."""
    table: dict[str, Any] = {"format": FORMAT, "law": given.law.name, "stress": given.stress}
    table |= {key: getattr(given, key) for key in _TEXTS if getattr(given, key)}
    for key, unit in _SCALARS.items():
        if getattr(given, key) is not None:
            table[key] = write_quantity(getattr(given, key), unit)
    for key, unit in _SPANS.items():
        if getattr(given, key):
            table[key] = [write_quantity(value, unit_for(unit, given.stress)) for value in getattr(given, key)]
    table["parameters"] = {
        each.name: write_quantity(given.values[each.name], unit_for(each.unit, given.stress))
        for each in given.law.parameters
    }
    if given.covariance:
        matrix = [list(row.values()) for row in given.covariance.values()]
        table["covariance"] = {"names": list(given.covariance), "matrix": matrix}
    return table


def read_parameter_file(path: Path) -> ParameterSet:
    data = read_toml(path)
    check_format(data, FORMAT, path)
    return from_table(data, str(path))


@cache
def _set_tables() -> dict[str, dict[str, Any]]:
    return tomllib.loads((Path(__file__).parents[1] / "laws/sets.toml").read_text(encoding="utf-8"))


def set_names() -> list[str]:
    return list(_set_tables())


@cache
def named_set(name: str) -> ParameterSet:
    name = name.strip().lower()
    if name not in _set_tables():
        raise InputError(f"there is no parameter set '{name}'. {suggest(name, _set_tables())}")
    found = from_table(_set_tables()[name], name)
    return replace(found, source=found.source.format_map(vars(citations)))


def parameter_set(name_or_path: str | Path) -> ParameterSet:
    """Get a law with its values.

    Parameters
    ----------
    name_or_path : str or Path
        The name of a paper's set, or a parameter file that `fit` wrote.

    Returns
    -------
    ParameterSet
        Its `source` cites the work.

    Examples
    --------
    >>> fa.parameter_set("cao-epr").tested_field
    (70.0, 80.0)
    """
    if isinstance(name_or_path, Path) or name_or_path.endswith(".toml"):
        return read_parameter_file(Path(name_or_path))
    return named_set(name_or_path)
