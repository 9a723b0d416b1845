"""One table for every round cavity on an electrode. Those that touch the same one differ only in their size."""

from dataclasses import replace

import numpy as np

from fem_ageing.discharge.void_grid import with_void
from fem_ageing.fields.reader import FieldReader, FieldReading
from fem_ageing.growth.tip_path import TipPath
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from geometry.mesh import Resolution

_DEGREE = 16


class AttachedTable:
    def __init__(self, case: Case, smallest: float) -> None:
        """`case` has one dielectric. `smallest` is a radius."""
        self._paths, self.solves, self.error = {}, 0, 0.0
        for side, wall in enumerate(case.line.electrodes()):
            on_electrode = with_void(case, wall + (-smallest if side else smallest), smallest, conducting=True)
            reader = FieldReader(
                replace(on_electrode, start=on_electrode.start.attached()), on_electrode.level, first_degree=_DEGREE
            )
            self._paths[side] = path = TipPath(reader, reader.case.start)
            self.solves, self.error = self.solves + reader.solves, max(self.error, path.tail)

    def reading(self, state: State) -> FieldReading | None:
        """None for a cavity that floats."""
        if not (electrodes := state.parts[0].electrodes):
            return None
        path = self._paths[min(electrodes)]
        field, rise, _ = path.at(np.abs([state.position(path.tip) - path.start.position(path.tip)]))
        tips, rises = np.zeros((2, 1, 2))
        tips[path.tip], rises[path.tip] = field[0], rise[0]
        return FieldReading(tips, rises, np.zeros(1), np.zeros(1), 0)


class TableReader(FieldReader):
    """It solves a cavity only while that floats, and checks no mesh."""

    def __init__(self, case: Case, table: AttachedTable | None) -> None:
        super().__init__(case, case.level, checked=False)
        self._table = table

    @property
    def resolution(self) -> Resolution:
        """Cubics are ten times less exact, and twice as fast."""
        return (
            super().resolution._replace(order=3)
            if self.case.tolerance > 0.02 and self.case.start.symmetry.cheap
            else super().resolution
        )

    def read(self, state: State, detail: Resolution | None = None) -> FieldReading:
        return (self._table and self._table.reading(state)) or super().read(state, detail)
