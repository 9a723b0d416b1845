"""Uncertain inputs as a Sobol sample, and the limits and the ranking that follow from its lives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictBool, StrictInt

from fem_ageing.analyses.sweep.grid import MOST_CASES, Axis, check_key, flattened, in_common_unit, with_unit
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.units import parse_quantity, write_quantity
from fem_ageing.laws.law import LifeLaw
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.reading.keys.parsing import parse_keys
from fem_ageing.reading.keys.types import Keys, Quantity
from fem_ageing.reading.study.study import Study

_DISTRIBUTIONS = {
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sigma"),
    "uniform": ("low", "high"),
    "loguniform": ("low", "high"),
}


class Uncertainty(Keys):
    samples: Annotated[StrictInt, Field(ge=16, le=MOST_CASES)] = 256
    seed: Annotated[StrictInt, Field(ge=0)] = 0
    confidence: Annotated[float, Quantity("", 0.5, 0.999)] = 0.9
    laws: StrictBool = True
    inputs: dict[str, Any] = Field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class InputSample:
    axis: Axis
    uniforms: Array
    """(sample, dimension)."""
    sources: dict[str, list[int]]
    """The dimensions of each input, or of each fitted law."""
    confidence: float


def _draw(table: Any, uniform: Array) -> list[Any]:
    from scipy.special import ndtri

    kind = str(table.get("distribution")) if isinstance(table, Mapping) else ""
    if kind not in _DISTRIBUTIONS:
        raise InputError(
            'expected a table such as { distribution = "uniform", low = ..., high = ... }. '
            + suggest(kind, _DISTRIBUTIONS)
        )
    first, second = _DISTRIBUTIONS[kind]
    if set(table) != {"distribution", first, second}:
        raise InputError(f"a {kind} distribution has the keys {first} and {second}")
    if kind == "lognormal":
        ((a,), unit), b = in_common_unit([table[first]]), parse_quantity(table[second], "")
    else:
        (a, b), unit = in_common_unit([table[first], table[second]], differences=(False, kind == "normal"))
    if b <= (a if first == "low" else 0) or (kind.startswith("log") and a <= 0) or (kind == "lognormal" and b > 20):
        raise InputError(
            f"{second} must exceed {first if first == 'low' else 'zero'}, and a logarithmic distribution "
            "needs positive values"
        )
    if first == "low":
        values = a * (b / a) ** uniform if kind == "loguniform" else a + (b - a) * uniform
    else:
        values = a * np.exp(b * ndtri(uniform)) if kind == "lognormal" else a + b * ndtri(uniform)
    return [with_unit(value, unit) for value in values.tolist()]


def _table_with_file(study: Study, where: str, law: LifeLaw) -> str | None:
    """The key of the table that names a law's parameter file: the layer's own, or else that of [material]."""
    material_table = study.data["layers"][int(where.split(".")[1])] if where != "material" else {}
    for place, table in (where, material_table), ("material", study.data.get("material", {})):
        for name in (law.name, law.family, *law.aliases):
            if "file" in table.get(name, {}):
                return f"{place}.{name}"
    return None


def _fitted_laws(study: Study) -> dict[str, ParameterSet]:
    """Each law in use that has a covariance, by the key of its table."""
    return {
        key: law
        for substance, layer in zip(study.substances, study.case.layers, strict=True)
        for law in (*layer.growth_laws, layer.shell_law)
        if law and law.covariance and (key := _table_with_file(study, substance.where, law.law))
    }


def _draw_law(where: str, law: ParameterSet, uniforms: Array) -> dict[str, list[Any]]:
    from scipy.special import ndtri

    matrix = np.array([list(row.values()) for row in law.covariance.values()])
    errors = np.sqrt(matrix.diagonal())
    values, vectors = np.linalg.eigh(matrix / errors / errors[:, None])
    shifts = ndtri(uniforms) @ (vectors * np.sqrt(np.maximum(values, 0))).T * errors
    columns = {}
    for name, shift in zip(law.covariance, shifts.T, strict=True):
        parameter, centre = next(each for each in law.law.parameters if each.name == name), law.values[name]
        drawn = centre * np.exp(shift) if parameter.logarithmic else centre + shift
        drawn = np.maximum(drawn, 0) if name.endswith("threshold") else drawn
        columns[f"{where}.{name}"] = [write_quantity(value, parameter.unit) for value in drawn.tolist()]
    return columns


def draw_sample(study: Study, samples: int | None) -> InputSample:
    """`samples` overrides the study's number. It is rounded up to a power of two, where Sobol points are balanced."""
    from scipy.stats import qmc

    keys = parse_keys({**study.uncertainty, **({"samples": samples} if samples else {})}, Uncertainty, "uncertainty")
    inputs = {check_key(key, study.data): table for key, table in flattened(keys.inputs, "distribution")}
    laws = list(_fitted_laws(study).items()) if keys.laws else []
    size = len(inputs) + sum(len(law.covariance) for _, law in laws)
    if not size:
        raise InputError(
            "uncertainty: nothing is uncertain; add [uncertainty.inputs], or name a fitted law whose "
            "file has a covariance"
        )
    sobol = qmc.Sobol(size, seed=keys.seed).random_base2(math.ceil(math.log2(keys.samples)))
    uniforms, columns, sources = np.clip(sobol, 1e-12, 1 - 1e-12), {}, {}
    for place, (key, table) in enumerate(inputs.items()):
        with within(f"uncertainty.inputs.{key}"):
            columns[key], sources[key] = _draw(table, uniforms[:, place]), [place]
    for where, law in laws:
        start = sum(map(len, sources.values()))
        sources[f"{where} (fitted)"] = places = list(range(start, start + len(law.covariance)))
        columns |= _draw_law(where, law, uniforms[:, places])
    return InputSample(
        Axis(tuple(columns), list(zip(*columns.values(), strict=True))), uniforms, sources, keys.confidence
    )


@dataclass(frozen=True)
class Influence:
    input: str
    share: float
    """Of the variance of ln life, by this input alone."""


@dataclass(frozen=True)
class Spread:
    """The distribution of the life at one point of the grid."""

    values: dict[str, Any]
    samples: int
    median_s: float
    limits_s: tuple[float, float]
    sampling_limits_s: tuple[tuple[float, float], ...]
    """Where the lower limit, the median and the upper limit may lie for the size of the sample, at 95%."""
    never_fails: float
    ranking: tuple[Influence, ...]


def _ranking(sample: InputSample, valid: Array, lives: Array) -> tuple[Influence, ...]:
    """First-order shares, from a sum of one polynomial in each input, fitted to the same sample."""
    from scipy.special import ndtri
    from scipy.stats import rankdata

    response = np.log(lives) if np.isfinite(lives).all() and lives.all() else rankdata(lives)
    uniforms = sample.uniforms[valid.astype(bool)]
    if np.ptp(response) == 0 or len(lives) <= 2 * uniforms.shape[1]:
        return ()
    scores, even = ndtri(uniforms), 2 * uniforms - 1
    terms = np.array(
        [scores, even, scores**2, even**2, scores**3][: max(1, min(5, len(lives) // (4 * uniforms.shape[1])))]
    )
    terms -= terms.mean(axis=1, keepdims=True)
    weights = np.linalg.lstsq(np.hstack(list(terms)), response - response.mean())[0].reshape(len(terms), 1, -1)
    effects = (terms * weights).sum(axis=0)
    shares = [
        Influence(name, float(effects[:, places].sum(axis=1).var() / response.var()))
        for name, places in sample.sources.items()
    ]
    return tuple(sorted(shares, key=lambda each: -each.share))


def spread_of(sample: InputSample, values: dict[str, Any], lives: Array) -> Spread | None:
    """`lives` is NaN for a case without a result."""
    valid = ~np.isnan(lives)
    ordered, tail = np.sort(lives[valid]), (1 - sample.confidence) / 2
    if len(ordered) < 2:
        return None

    def quantile(part: float) -> float:
        return float(ordered[min(max(math.ceil(part * len(ordered)) - 1, 0), len(ordered) - 1)])

    # The error of a random sample's quantile bounds that of a Sobol sample.
    widths = {part: 1.96 * math.sqrt(part * (1 - part) / len(ordered)) for part in (tail, 0.5, 1 - tail)}
    bands = tuple((quantile(part - width), quantile(part + width)) for part, width in widths.items())
    return Spread(
        values,
        len(ordered),
        quantile(0.5),
        (quantile(tail), quantile(1 - tail)),
        bands,
        float(np.isinf(ordered).mean()),
        _ranking(sample, valid, lives[valid]),
    )
