"""Fits the constant of Crine's water-tree law to measured lengths."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import without_float_warnings
from fem_ageing.foundation.errors import within
from fem_ageing.foundation.results import Result, TableReading
from fem_ageing.life.water_tree import tree_length
from fem_ageing.reading.cells.doubts import refuse_unknown
from fem_ageing.reading.cells.frames import TableLike, open_table
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import read_table
from fem_ageing.reading.keys.types import Quantity
from fem_ageing.statistics.figures import Pair, exp_pair
from fem_ageing.statistics.optimise import check_limits, quantile_for

_COLUMNS = {"time": "s", "frequency": "Hz", "field": "kV/mm", "length": "mm"}
_ROLES = {"time": ("age", "hours"), "length": ("tree length",), "field": ("electric field",), "frequency": ()}
_EXPONENTS = {"time": 1 / 2, "frequency": 1 / 3, "field": 2 / 3}


@dataclass(frozen=True)
class WaterTreeFit(Result):
    kind = "water-tree"

    table: str
    constant: float
    """In m³/√s: the value for `water_tree.constant` in a study."""
    constant_limits: Pair
    modulus_MPa: float
    confidence: float
    exponents: dict[str, tuple[float, float, float]]
    """For each stress that varies: the law's exponent, and the limits of the one in the data."""
    measured_mm: tuple[float, ...]
    fitted_mm: tuple[float, ...]
    reading: TableReading
    warnings: tuple[str, ...]


@without_float_warnings
def fit_water_tree(
    table: TableLike, modulus: Any, *, confidence: float = 0.9, options: TableOptions | None = None
) -> WaterTreeFit:
    """Fit the constant of Crine's water-tree law to measured lengths, by least squares on their logarithms.

    Parameters
    ----------
    table : str, Path, mapping or DataFrame
        A file, a bundled name, a mapping of columns, or a pandas or polars frame. Each header names its unit.
        It has the columns time, frequency, field and length.
    modulus : quantity
        Young's modulus of the polymer, such as "100 MPa".
    confidence : float, default 0.9
        Of the two-sided limits.
    options : TableOptions, optional
        Settles what the table leaves open.

    Returns
    -------
    Result
        With `constant` and `constant_limits` in m³/√s, for a study's [water_tree].

    References
    ----------
    J.-P. Crine, Wet and Dry Electrical Aging of XLPE.

    Examples
    --------
    >>> trees = {"time [h]": [100, 400], "frequency [Hz]": [50, 50], "field [kV/mm]": [3, 3], "length [um]": [40, 80]}
    >>> [round(1e3 * each) for each in fa.fit_water_tree(trees, "100 MPa").fitted_mm]
    [40, 80]
    """
    check_limits("wald", confidence)
    with within("`modulus=`"):
        stiffness = Quantity("MPa", 1e-3, 1e6).read(modulus)
    source, table = open_table(table)
    data, values = read_table(source, _ROLES, options or TableOptions()), {}
    for role, unit in _COLUMNS.items():
        if (column := data.find(role)) is None:
            raise data.error(f"a column '{role} [{unit}]' is missing; add it, or give {data.how_to_map('NAME', role)}")
        values[role] = data.complete(column, unit)
        data.require(column, values[role] > 0, "must be positive")
    unit_lengths = tree_length(1.0, values["time"], values["frequency"], values["field"], stiffness)
    logs, count = np.log(values["length"] / unit_lengths), len(data.rows)
    centre = float(logs.mean())
    width = quantile_for(confidence, count - 1) * float(logs.std(ddof=1)) / math.sqrt(count) if count > 1 else math.nan
    varying = [role for role in _EXPONENTS if np.ptp(values[role]) > 0]
    design = np.column_stack([np.ones(count), *(np.log(values[role]) for role in varying)])
    exponents = {}
    refuse_unknown(data, ["time", "frequency", "field", "length"])
    warnings = data.warnings()
    if (freedom := count - design.shape[1]) > 0 and np.linalg.matrix_rank(design) == design.shape[1]:
        inverse = np.linalg.pinv(design)
        scatter = float(np.linalg.norm(logs - design @ inverse @ logs)) / math.sqrt(freedom)
        for role, row in zip(varying, inverse[1:], strict=True):
            found = _EXPONENTS[role] + float(row @ logs)
            half = quantile_for(confidence, freedom) * scatter * float(np.linalg.norm(row))
            exponents[role] = (_EXPONENTS[role], found - half, found + half)
            if abs(found - _EXPONENTS[role]) > half + 1e-3:
                warnings.append(
                    f"The lengths go as the {role} to the power {found:.2f}, not {_EXPONENTS[role]:.2f} "
                    "as the law has it."
                )
    return WaterTreeFit(
        table=str(table),
        constant=math.exp(3 * centre),
        constant_limits=exp_pair((3 * (centre - width), 3 * (centre + width))),
        modulus_MPa=stiffness,
        confidence=confidence,
        exponents=exponents,
        measured_mm=tuple(values["length"].tolist()),
        fitted_mm=tuple((unit_lengths * math.exp(centre)).tolist()),
        reading=data.reading(),
        warnings=tuple(warnings),
    )
