"""Cooper's chapter 6: each failure time as the smallest activation enthalpy or entropy in its specimen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array, without_float_warnings
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.results import INTERNAL, Result, TableReading
from fem_ageing.foundation.units import as_texts
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.life.shells import DEFAULT_SHAPE
from fem_ageing.reading.cells.frames import TableLike, open_table
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.parameters import parameter_set
from fem_ageing.reading.tables.experiment import read_experiment
from fem_ageing.statistics.failures import FailureTable
from fem_ageing.statistics.figures import Pair, exp_pair
from fem_ageing.statistics.laws.experiment import Conditions, Experiment
from fem_ageing.statistics.laws.model import LawModel
from fem_ageing.statistics.optimise import check_limits
from fem_ageing.statistics.weibull import Group, fit_group, split_table


@dataclass(frozen=True)
class LifePercentiles:
    """The percentiles of life that follow from a distribution of the parameter."""

    at: str
    percentiles_s: dict[str, float]
    percentile_limits_s: dict[str, Pair]


@dataclass(frozen=True)
class ActivationResult(Result):
    kind = "activation"

    table: str
    law: str
    parameter: str
    unit: str
    sign: int
    """-1 for the entropy, which is negative: the distribution is that of its magnitude."""
    confidence: float
    groups: tuple[Group, ...]
    pooled: Group
    lives: tuple[LifePercentiles, ...]
    """For each of `groups`, from its own distribution."""
    predictions: tuple[LifePercentiles, ...]
    """From the pooled distribution."""
    reading: TableReading | None
    warnings: tuple[str, ...]
    samples: tuple[FailureTable, ...] = field(repr=False, metadata=INTERNAL)
    """The parameter's values, for each of `groups`."""
    times: tuple[FailureTable, ...] = field(repr=False, metadata=INTERNAL)
    lines: tuple[Pair, ...] = field(repr=False, metadata=INTERNAL)
    """For each of `groups`: ln t = first + second × value."""


def _line(
    experiment: Experiment, given: ParameterSet, name: str, sign: int, conditions: Conditions
) -> tuple[Array, Array]:
    """ln life is linear in the parameter, for a film and for an isothermal cable alike."""
    step = sign * np.ptp(next(each.bounds for each in given.law.parameters if each.name == name))
    shape, lives = given.weibull_shape or DEFAULT_SHAPE, []
    for value in (0.0, float(step)):
        lives.append(
            LawModel(given.law, experiment, {**given.values, name: value}, shape).log_scale(np.empty(0), conditions)
        )
    if experiment.is_cable and experiment.volume and given.specimen_volume:
        lives = [each - math.log(experiment.volume / given.specimen_volume) / shape for each in lives]
    with np.errstate(invalid="ignore"):
        return lives[0], (lives[1] - lives[0]) / abs(step)


def _lives(label: str, group: Group, offset: float, slope: float) -> LifePercentiles:
    def life(value: float) -> float:
        return exp_pair((0, offset + slope * value))[1] if math.isfinite(offset) else math.inf

    limits = {name: (life(low), life(high)) for name, (low, high) in group.percentile_limits.items()}
    return LifePercentiles(label, {name: life(value) for name, value in group.percentiles.items()}, limits)


@without_float_warnings
def activation(
    table: TableLike,
    parameters: str | Path | ParameterSet,
    *,
    vary: str = "enthalpy",
    at: Any = (),
    given: Mapping[str, Any] | None = None,
    confidence: float = 0.9,
    options: TableOptions | None = None,
) -> ActivationResult:
    """Find the distribution of the activation enthalpy or entropy that explains the scatter of lives.

    Parameters
    ----------
    table : str, Path, mapping or DataFrame
        A file, a bundled name, a mapping of columns, or a pandas or polars frame. Each header names its unit.
        It holds single failures of films or, with a conductor radius, of cables.
    parameters : str, Path or ParameterSet
        A named set or a parameter file. All its other values are held.
    vary : {"enthalpy", "entropy"}
        The parameter that scatters.
    at : str or sequence, optional
        Stresses at which to predict, as for `fit`.
    given : mapping, optional
        Conditions that all rows share, as for `fit`.
    confidence : float, default 0.9
        Of the two-sided limits.
    options : TableOptions, optional
        Settles what the table leaves open.

    Returns
    -------
    Result
        `pooled` and `groups` hold the Weibull distributions, in `unit`; `lives` and `predictions` are in s.

    References
    ----------
    E. S. Cooper, PhD thesis, University of Leicester, 2002, chapter 6.

    Examples
    --------
    >>> lives, test = {"time [h]": [1100, 1650, 2300]}, {"field": "10 kV/mm", "temperature": "75 degC"}
    >>> fa.activation(lives, "cooper-xlpe-cable", given=test).parameter
    'activation_enthalpy'
    """
    check_limits("wald", confidence)
    found = parameters if isinstance(parameters, ParameterSet) else parameter_set(parameters)
    name, sign = f"activation_{vary}", -1 if vary == "entropy" else 1
    if vary not in ("enthalpy", "entropy") or name not in found.values:
        raise InputError(
            f"`vary=`: use enthalpy or entropy, with a law that has it, such as dmm; '{found.law.name}' has no {name}"
        )
    source, table = open_table(table)
    experiment, notes = read_experiment(source, table, options or TableOptions(), given or {}).for_law(found.law)
    data = experiment.table
    if data.kind != "time" or data.rising or not data.failed.any():
        raise InputError(f"{table}: this needs single failure times at constant stress")
    offset, slope = _line(experiment, found, name, sign, data.conditions)
    ageing = np.isfinite(offset)
    if not ageing.all():
        notes.append(
            f"{int(data.count[~ageing].sum())} unit(s) are left out, since the law is below its threshold "
            "at their stress."
        )
    with np.errstate(all="ignore"):
        lower, upper = ((np.log(times) - offset) / slope for times in (data.lower, data.upper))
        entry = None if data.entry is None else np.maximum((np.log(data.entry) - offset) / slope, 0)
    if not ageing.any() or (upper[ageing] <= 0).any():
        raise InputError(
            f"{table}: no {'negative' if sign < 0 else 'positive'} {name} gives these lives; fit the law to "
            "the table first, and name that file with `parameters=`"
        )
    unit = next(each.unit for each in found.law.parameters if each.name == name)
    values = replace(
        data, lower=np.maximum(lower, 0), upper=upper, entry=entry, unit=unit, table_unit=(unit, 1.0)
    ).rows(ageing)
    pooled = fit_group(values, "all conditions", {}, confidence=confidence)
    if pooled.refusal:
        raise InputError(f"{table}: no estimate: {pooled.refusal}")
    samples = split_table(values)
    groups = [fit_group(*each, confidence=confidence) for each in samples]
    lines = [
        tuple(float(each[0]) for each in _line(experiment, found, name, sign, sample.conditions))
        for sample, _, _ in samples
    ]
    predictions = []
    for text in as_texts(at):
        line = _line(experiment, found, name, sign, experiment.target(text, found.law))
        predictions.append(_lives(text, pooled, float(line[0][0]), float(line[1][0])))
    notes += [
        *data.notes,
        *data.settings.warnings(),
        *(f"No estimate at {group.label}: {group.refusal}." for group in groups if group.refusal),
    ]
    ends = [group.scale_limits for group in groups if group.scale_limits]
    if ends and max(low for low, _ in ends) > min(high for _, high in ends):
        notes.append(
            "The conditions give different distributions, so the law's other parameters do not suit these data; "
            "fit the law to this table before you trust the pooled distribution."
        )
    return ActivationResult(
        table=str(table),
        law=found.law.name,
        parameter=name,
        unit=unit,
        sign=sign,
        confidence=confidence,
        groups=tuple(groups),
        pooled=pooled,
        lives=tuple(_lives(group.label, group, *line) for group, line in zip(groups, lines, strict=True)),
        predictions=tuple(predictions),
        reading=data.reading,
        warnings=tuple(notes),
        samples=tuple(sample for sample, _, _ in samples),
        times=tuple(each[0] for each in split_table(data.rows(ageing))),
        lines=tuple((line[0], line[1]) for line in lines),
    )
