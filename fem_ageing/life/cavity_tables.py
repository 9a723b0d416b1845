"""Tables that give the field of the cavities in one wall, so that the voids of a population share their solves."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fem_ageing.discharge.void_grid import with_void
from fem_ageing.fields.reader import FieldReader, FieldReading, read_starts
from fem_ageing.fields.undisturbed import undisturbed_field
from fem_ageing.foundation import chebyshev
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.growth import kinetics
from fem_ageing.growth.front import Front
from fem_ageing.growth.loop import trace
from fem_ageing.growth.many_tips import marched_stage
from fem_ageing.growth.march import Sample, march
from fem_ageing.growth.stage import Stage
from fem_ageing.growth.tip_path import TipPath
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.model.case import Case
from fem_ageing.model.defects import CONTACT, State
from geometry.mesh import Resolution
from geometry.shapes import INNER, OUTER

NARROWEST, WIDEST = 0.02, 300.0
"""Gaps in radii. A narrower one closes in no time worth counting, and a wider one no longer changes the field."""
_LOOSE = 0.01
"""A tolerance from which smaller tables do."""
_OUTWARDS = np.array([-1.0, 1.0])


def _mesh_error(reader: FieldReader, state: State) -> float:
    return max(float(reader.error(state, lambda reading: reading.tips[0]).max()), reader.least_error)


def _round(tips: Array, rises: Array) -> kinetics.AtTips:
    """Of round cavities with these (cavity, side)."""
    lengths = np.repeat(np.diff(tips, axis=1), 2, axis=1)
    return kinetics.AtTips(rises, lengths, lengths / 2)


class FloatingTable:
    """ln(tip field ÷ undisturbed field) depends only on ln(gap ÷ radius) of a cavity's two gaps."""

    def __init__(self, case: Case, progress: Progress = quiet) -> None:
        self._case = case
        self._walls = np.array(case.line.electrodes())
        self._places = np.linspace(self._walls[INNER], self._walls[OUTER], 1025)
        self._sound = np.array([undisturbed_field(case, place, 0.0) for place in self._places])
        self._degree = 7 if case.tolerance >= _LOOSE else 11 if case.tolerance >= 1e-3 else 15
        nodes = NARROWEST * (WIDEST / NARROWEST) ** ((chebyshev.points(self._degree) + 1) / 2)
        inner, outer = (each.ravel() for each in np.meshgrid(nodes, nodes, indexing="ij"))
        radii = case.specimen.thickness / (2 + inner + outer)
        centres = self._walls[INNER] + radii * (1 + inner)
        voids = zip(centres.tolist(), radii.tolist(), strict=True)
        readers = [FieldReader(with_void(case, *void, conducting=True), case.level) for void in voids]
        readings = read_starts(readers, partial(progress, "Solving a table of cavities"))

        tips = centres[:, None] + radii[:, None] * _OUTWARDS
        log_ratios = np.log([each.tips[0] for each in readings] / self._undisturbed(tips))
        warmer = ([each.rises[0] for each in readings] - self._rises(tips)) * case.duty.is_dc
        values = np.hstack([log_ratios, warmer]).T.reshape(4, len(nodes), len(nodes))
        to_series = chebyshev.to_coefficients(self._degree)
        self._series = to_series @ values @ to_series.T

        checked = readers[(len(nodes) + 1) * (len(nodes) // 2)]
        self.mesh_error = _mesh_error(checked, checked.case.start)
        self.solves = sum(each.solves for each in readers)

    def _undisturbed(self, tips: Array) -> Array:
        return np.asarray(np.interp(tips, self._places, self._sound))

    def _rises(self, tips: Array) -> Array:
        return kinetics.undisturbed_rise(self._case, 0.0, tips.ravel()).reshape(tips.shape)

    def at(self, tips: Array, *, rough: bool = False) -> tuple[Array, Array]:
        """From (cavity, side): the fields and the rises there. A `rough` value lacks the last terms."""
        radii = np.diff(tips, axis=1) / 2
        gaps = np.clip(_OUTWARDS * (self._walls - tips) / radii, NARROWEST, WIDEST)
        u = np.clip(2 * np.log(gaps / NARROWEST) / math.log(WIDEST / NARROWEST) - 1, -1, 1)
        degree = self._degree - rough
        first, second = (chebyshev.basis(each, degree) for each in u.T)
        values = (first @ self._series[:, : degree + 1, : degree + 1] * second).sum(axis=2).T
        return np.exp(values[:, :2]) * self._undisturbed(tips), values[:, 2:] + self._rises(tips)

    def time_error(self, stage: Stage) -> tuple[float, float]:
        """Of a stage's duration, in seconds: from the mesh, and from the series."""
        middles = (stage.positions[1:] + stage.positions[:-1]) / 2
        fields, rises = self.at(middles)
        layers = np.zeros(2, int)
        shares = kinetics.slopes(self._case, layers, fields, _round(middles, rises))[:, :-1]
        steepness = kinetics.by_layer(kinetics.steepness, self._case, layers, fields, _round(middles, rises))
        weights = np.diff(stage.times)[:, None] * shares * steepness
        doubts = np.abs(self.at(middles, rough=True)[0] / fields - 1)
        return float(weights.sum()) * self.mesh_error, float((weights * doubts).sum())


class _TabledFronts:
    """The marcher's `Fronts` for many floating cavities, each alone in the wall."""

    def __init__(self, case: Case, table: FloatingTable, tips: Array) -> None:
        self._case = case
        self._table = table
        self._tips = tips
        self._room = _OUTWARDS * (case.line.electrodes() - tips)

    def sample(self, paths: Array, covered: Array) -> Sample:
        tips = self._tips[paths] + _OUTWARDS * np.clip(covered, 0, self._room[paths])
        fields, rises = self._table.at(tips)
        slopes = kinetics.slopes(self._case, np.zeros(2, int), fields, _round(tips, rises))
        return Sample(slopes, fields, rises, np.full((len(paths), 1), -1.0))

    def slack(self, paths: Array, covered: Array) -> tuple[Array, Array]:
        radii = self.lengths(paths, covered) / 2
        return self._room[paths] - covered - CONTACT * radii, radii

    def lengths(self, paths: Array, covered: Array) -> Array:
        lengths = np.diff(self._tips[paths], axis=1) + np.maximum(covered, 0).sum(axis=1, keepdims=True)
        return np.repeat(lengths, 2, axis=1)


class AttachedTable:
    """Round cavities on one electrode all lie on the smallest one's path. So do all its channels of one width."""

    def __init__(self, case: Case, radius: float, side: int) -> None:
        centre = case.line.electrodes()[side] - _OUTWARDS[side] * radius
        case = with_void(case, centre, radius, conducting=True)
        case = replace(case, start=case.start.attached())
        reader = FieldReader(case, case.level, first_degree=8 if case.tolerance >= _LOOSE else 16)
        self._path = TipPath(reader, case.start)
        middle = self._path.state(float(self._path.nodes[self._path.degree // 2]))
        self.error = self._path.tail + _mesh_error(reader, middle)
        """Relative, of a field."""
        self.solves = reader.solves

    def at(self, state: State) -> tuple[float, float]:
        """The field and the rise at the free tip."""
        tip = self._path.tip
        field, rise, _ = self._path.at(np.abs([state.position(tip) - self._path.start.position(tip)]))
        return float(field[0]), float(rise[0])


class CavityTables:
    """Each table is solved when it is first needed. `case` has one dielectric, and `smallest` is a radius."""

    def __init__(self, case: Case, smallest: float, progress: Progress = quiet) -> None:
        self._case = case
        self._smallest = smallest
        self._progress = progress
        self._attached: dict[tuple[float, int], AttachedTable] = {}
        self.solves = 0

    @cached_property
    def floating(self) -> FloatingTable:
        table = FloatingTable(self._case, self._progress)
        self.solves += table.solves
        return table

    def _first_radius(self, radius: float) -> float:
        return radius if self._case.start.channel else self._smallest

    def attached(self, radius: float, side: int) -> AttachedTable:
        """For a void that had this radius at the start."""
        return self._attached[self._first_radius(radius), side]

    def _solve_attached(self, radii: Iterable[float]) -> None:
        wanted = {(self._first_radius(radius), side) for radius in radii for side in (INNER, OUTER)}
        missing = sorted(wanted - self._attached.keys())
        tables = on_all_cores(lambda key: AttachedTable(self._case, *key), missing)
        self._attached |= dict(zip(missing, tables, strict=True))
        self.solves += sum(each.solves for each in tables)

    def _first_stages(self, readers: Sequence[FieldReader]) -> list[Stage]:
        """Up to the first contact of each floating cavity."""
        if not readers:
            return []
        shapes = [each.case.start.parts[0].shape for each in readers]
        tips = np.array([(shape.inner, shape.outer) for shape in shapes])
        fronts = _TabledFronts(self._case, self.floating, tips)
        found = []
        for reader, path in zip(readers, march(fronts, np.diff(tips)[:, 0], 2, self._case.tolerance), strict=True):
            stage = marched_stage(Front(reader, reader.case.start), path)
            by_mesh, by_series = (0.0, 0.0) if path.stalls else self.floating.time_error(stage)
            found.append(replace(stage, mesh_error=by_mesh, path_error=stage.path_error + by_series))
        return found

    def grow(self, voids: Sequence[tuple[float, float]]) -> list[Trajectory]:
        """Each void has a position and a radius, and discharges from the start."""
        self._solve_attached(radius for _, radius in voids)
        if self._case.start.channel:
            return on_all_cores(self._channel, voids, partial(self._progress, "Growing a grid of voids"))
        readers = [_TableReader(with_void(self._case, *void, conducting=True), self) for void in voids]
        floating = [each for each in readers if not each.case.start.attached().parts[0].electrodes]
        first = dict(zip(floating, self._first_stages(floating), strict=True))
        return [trace(each, self._case.tolerance, first=first.get(each)) for each in readers]

    def _channel(self, void: tuple[float, float]) -> Trajectory:
        """The interpolation between the voids is much rougher than the tolerance, so each path may be too."""
        return trace(_TableReader(with_void(self._case, *void, conducting=True), self), 3 * self._case.tolerance)


class _TableReader(FieldReader):
    """It looks fields up. Only a floating channel is solved, since its field also depends on its length."""

    def __init__(self, case: Case, tables: CavityTables) -> None:
        super().__init__(case, case.level)
        self._tables = tables
        self._radius = case.start.parts[0].shape.half_width

    @property
    def resolution(self) -> Resolution:
        """Cubics are ten times less exact, and twice as fast."""
        is_enough = self.case.tolerance >= _LOOSE and self.case.start.symmetry.cheap
        return super().resolution._replace(order=3) if is_enough else super().resolution

    def read(self, state: State, detail: Resolution | None = None) -> FieldReading:
        part = state.parts[0]
        tips, rises = np.zeros((2, 1, 2))
        if part.electrodes:
            side = min(part.electrodes)
            tips[0, OUTER - side], rises[0, OUTER - side] = self._tables.attached(self._radius, side).at(state)
        elif state.channel:
            return super().read(state, detail)
        else:
            tips, rises = self._tables.floating.at(np.array([[part.shape.inner, part.shape.outer]]))
        return FieldReading(tips, rises, np.zeros(1), np.zeros(1), 0, np.ones(1))

    def error(self, state: State, figure: Callable[[FieldReading], Array]) -> Array:
        """A floating channel has about the error of one on an electrode."""
        table = self._tables.attached(self._radius, min(state.parts[0].electrodes, default=INNER))
        return np.full(len(state.tips), table.error)
