"""A solved field as plain nodal data in the study's own orientation, for VTU files and pictures."""

from dataclasses import dataclass, replace

import numpy as np

from fem_ageing.fields.drawing import survey
from fem_ageing.fields.solving import Physics, Solution, solve
from fem_ageing.fields.timed.events import field_during
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.symmetry import PLANAR, Unrolled


@dataclass(frozen=True, eq=False, kw_only=True)
class Nodal:
    """In mm, kV and K. A plane section is whole, and a solid is a quarter."""

    points: Array
    """(node, 3), as is `field`."""
    field: Array
    potential: Array
    temperature: Array
    cell_type: str
    cells: Array
    layer: Array
    defect: Array
    triangles: Array
    """Straight ones that cover the plane z = 0."""
    backdrop: "Nodal | None" = None
    """The cable without defects, where these cells cover only the part of it about them."""

    @classmethod
    def of(cls, case: Case, solution: Solution, scale: float | None = None) -> "Nodal":
        from solvers.nodal import nodal_field

        found, mesh, duty = nodal_field(solution.field, solution.rise), solution.field.mesh, case.duty
        scale = scale or duty.peak_voltage / Physics.of(case).voltage
        numbers = np.array([*(case.frame.numbers[group[0]] for group in solution.state.groups), -1])
        points = np.array([*case.frame.to_study(*found.points[:2]), found.points[2]]).T
        field = np.array([*case.frame.turned(*found.gradient[:2]), found.gradient[2]]).T
        return cls(
            points=points,
            field=-scale * field,
            potential=scale * found.potential,
            temperature=duty.weight @ duty.temperature + duty.weight @ duty.heat * found.other,
            cell_type=found.kind,
            cells=found.cells,
            layer=mesh.layer[found.origins],
            defect=numbers[mesh.body][found.origins],
            triangles=found.triangles,
        )

    @classmethod
    def at_worst(cls, case: Case) -> "Nodal":
        """Of a drawing, at the moment of its highest field. The values are peaks."""
        solution = field_during(case).solution if case.during else survey(case).solution
        scale = 1.0 if case.during else None
        found = cls.of(case, replace(solution, field=replace(solution.field, instants=None)), scale)
        return replace(found, field=case.crest * found.field, potential=case.crest * found.potential)

    def with_backdrop(self, case: Case) -> "Nodal":
        if not isinstance(case.start.symmetry, Unrolled):
            return self
        sound = solve(State(case.specimen), Physics.of(case, with_heat=True), PLANAR.resolution(2))
        return replace(self, backdrop=Nodal.of(case, sound))

    def arrays(self) -> dict[str, Array]:
        found = {
            "points_mm": self.points,
            "potential_kV": self.potential,
            "field_kV_per_mm": self.strength,
            "field_vector_kV_per_mm": self.field,
            "temperature_K": self.temperature,
            "triangles": self.triangles,
            "cells": self.cells,
            "layer": self.layer,
            "defect": self.defect,
        }
        return {name: np.array(each) for name, each in found.items()}

    @property
    def strength(self) -> Array:
        return np.asarray(np.linalg.norm(self.field, axis=1))
