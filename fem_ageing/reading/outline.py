"""A defect's outline, from a table of points or from a DXF file."""

import math
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.rounding import number, place
from fem_ageing.foundation.units import converts
from fem_ageing.reading.cells.frames import Source
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import Table, read_table
from geometry.outlines.fitting import grid_of, smoothest_curve
from geometry.outlines.profile import Profile
from geometry.strokes import points_on, table_of

FEWEST_POINTS, MOST_POINTS = 8, 10_000
MOST_SLENDER = 50
"""The ratio of an ellipse's axes."""
_ROLES = {"x": ("x coordinate", "xm"), "y": ("y coordinate", "ym")}
_NO_UNIT = 'Give the length of one unit or pixel, as in unit = "0.5 um"'


def _table(source: Source) -> Table:
    """ImageJ writes its list of coordinates without a header."""
    try:
        return read_table(source, _ROLES, TableOptions())
    except InputError as error:
        if not isinstance(source, Path):
            raise
        try:
            table = read_table(source, _ROLES, TableOptions(columns=("x", "y")))
        except InputError:
            raise error from None
        if table.preamble:
            raise
        return table


def _coordinates(table: Table, unit: float | None) -> Iterator[Array]:
    for role in _ROLES:
        if (column := table.find(role)) is None:
            raise table.error(f"no column gives {role}; head it '{role} [um]'. {table.listing}")
        has_unit = converts(table.with_cell_unit(column).unit, "mm")
        if has_unit and unit:
            raise table.error(f"column '{column.header}' has a unit of its own; remove the defect's key `unit`")
        if not (has_unit or unit):
            raise table.error(f"column '{column.header}' has no unit of length. {_NO_UNIT}, or head it '{role} [um]'")
        yield unit * table.complete(column._replace(unit=""), "") if unit else table.complete(column, "mm")


def _from_sheet(path: Path, unit: float | None, notes: list[str]) -> Array:
    import shapely

    from fem_ageing.reading.drawing.arrangement import Measures, arrange, checksum_of, open_sheet, unit_in_mm

    sheet = open_sheet(path, checksum_of(path))
    if not (unit or sheet.unit):
        raise InputError(f"it states no unit. {_NO_UNIT}")
    faces, _ = arrange(sheet, sorted(sheet.layers), (), unit or unit_in_mm(Measures(), sheet, notes), 0.0, notes)
    if len(faces.polygons) != 1:
        raise InputError(
            f"its lines enclose {len(faces.polygons)} faces; draw one closed curve that does not cross itself"
        )
    ring = faces.polygons[0].exterior
    edges = [edge for edge, sides in zip(faces.network.edges, faces.sides, strict=True) if sides[0] != sides[1]]
    if all(edge.stroke.is_straight for edge in edges):
        return np.asarray(shapely.get_coordinates(ring) @ [1, 1j])
    counts = (math.ceil(400 * np.abs(np.diff(edge.line)).sum() / ring.length) for edge in edges)
    points = np.concatenate(
        [points_on(table_of([edge.stroke]), (np.arange(n) + 0.5) / n) for edge, n in zip(edges, counts, strict=True)]
    )
    return np.asarray(points[shapely.line_locate_point(ring, shapely.points(points.real, points.imag)).argsort()])


def _in_order(points: Array) -> Array:
    """Anticlockwise, and without repeats."""
    import shapely

    points = points[np.abs(points - np.roll(points, 1)) > 1e-9 * np.abs(points - points[0]).max()]
    if not FEWEST_POINTS <= len(points) <= MOST_POINTS:
        raise InputError(f"it has {len(points):,} different points; give from {FEWEST_POINTS} to {MOST_POINTS:,}")
    polygon = shapely.Polygon(np.column_stack([points.real, points.imag]))
    if not polygon.is_valid:
        near = [float(each) for each in shapely.is_valid_reason(polygon).partition("[")[2].strip("]").split()]
        raise InputError(f"it crosses or touches itself near {place(near)} mm; list the points in their order round it")
    return np.asarray(points if polygon.exterior.is_ccw else points[::-1])


@lru_cache(maxsize=16)
def _smooth(data: bytes, precision: float) -> Profile:
    """A sweep fits its outline once."""
    import shapely

    curve = smoothest_curve(np.frombuffer(data, complex), precision)
    advice = 'Set a larger `precision`: the size of the steps that are not real, as in precision = "2 um"'
    if curve is None:
        raise InputError(f"no smooth curve follows its points. {advice}")
    sharpest = float(curve.radius(np.linspace(0, math.tau, 16 * len(curve.grid))).min())
    if sharpest < float(np.abs(curve.points - curve.centroid).max()) / MOST_SLENDER**2:
        raise InputError(f"it has a bend of radius {number(1e3 * sharpest, 2)} µm, which is too sharp. {advice}")
    if not shapely.LinearRing(np.column_stack([curve.points.real, curve.points.imag])).is_simple:
        raise InputError("the smooth curve through its points crosses itself. Give more points, or another `precision`")
    return curve


def read_outline(source: Source, unit: float | None, precision: float | None, tilt: float, notes: list[str]) -> Profile:
    """`unit` and `precision` are in mm, and `tilt` is in radians."""
    if isinstance(source, Path) and source.suffix.lower() == ".dxf":
        with within(source):
            points = _from_sheet(source, unit, notes)
    else:
        table = _table(source)
        x, y = _coordinates(table, unit)
        points = x + 1j * y
        notes += table.warnings()
    with within(source):
        points = _in_order(points)
        precision = grid_of(points) / 2 if precision is None else precision
        return _smooth((points * np.exp(1j * tilt)).tobytes(), precision)
