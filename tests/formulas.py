"""Fields from formulas in place of solves, and cases whose growth has a closed form."""

import math

import numpy as np

import fem_ageing
from fem_ageing.fields.reader import FieldReader, FieldReading
from support import void

CHANNEL = {"growth.shape": "channel"}


class FormulaReader(FieldReader):
    """Fields at 10 kV from formulas: `tip(state, (part, side))`, and `inside(state, part)` of a gas void.

    `rise(state, tip)` is the temperature rise that a DC solve would give.
    """

    least_error = 0.0

    def __init__(self, case, tip, inside=None, mesh_error=lambda level: 0.0, rise=lambda *_: 0.0):
        super().__init__(case)
        self.formulas = tip, inside, mesh_error, rise
        self.states, self.checked, self.adopted = [], [], []

    @property
    def solves(self):
        return len(self.states) + sum(each.solves for each in self.adopted)

    def adopt(self, other):
        self.adopted.append(other)

    def read(self, state, detail=None):
        self.states.append(state)
        tip, in_void, _, rise = self.formulas
        (tips, rises), inside = np.zeros((2, len(state.parts), 2)), np.zeros(len(state.parts))
        for each in state.tips:
            tips[each], rises[each] = tip(state, each), rise(state, each)
        for index, part in enumerate(state.parts):
            if not part.conducting:
                inside[index] = in_void(state, index) if in_void else 1e3
        scale, gaps = self.case.duty.peak_voltage / 10, np.array([part.shape.length for part in state.parts])
        return FieldReading(scale * tips, rises, scale * inside, 0 * inside, 0, gaps)

    def error(self, state, figure):
        self.checked.append(state)
        return np.full(np.shape(figure(self.read(state))), self.formulas[2](self.level))


def towards_plate(state, tip):
    """10 kV over the gap of `power_law_case`, so that the time from a gap g is g⁵ / 5e4."""
    return 10 / (10 - state.position(tip))


def power_law_cable(*defects, **keys):
    """A wall from 5 to 15 mm, with the material and the voltage of `power_law_case`."""
    sizes = {"plaque": None, "cable": {"conductor_radius": "5 mm", "insulation_thickness": "10 mm"}}
    return power_law_case(defects=list(defects), **sizes, **keys)


def on_conductor(radius, angle=0):
    return void(5 + radius, radius, angle)


def started(case):
    """Its first state, once every void conducts."""
    return case.start.discharged(range(len(case.start.parts))).attached()


def power_law_case(*voids, exponent=4, law="inverse-power", values=(), **keys):
    """A plaque of 10 mm, in which a tip at 1 kV/mm covers 1 mm in a second. Its strength is 100 kV/mm."""
    table = {"log_prefactor": 0, "exponent": exponent, "specimen_thickness": "1 mm", **dict(values)}
    study = {
        "plaque": {"thickness": "10 mm"},
        "material": {"permittivity": 2, "strength": "100 kV/mm", law: table},
        "service": {"voltage": "10 kV", "frequency": "50 Hz", "temperature": "20 degC"},
        "defects": [{"position": f"{position} mm", "radius": f"{radius} mm"} for position, radius in voids],
        "growth": {"laws": [law], "inception": "3 kV/mm"},
    }
    return fem_ageing.load_study(study, keys).case


def plaque(layers=({"thickness": "10 mm"},), **keys):
    """A last layer without strength lets the field stay the same all through the others."""
    last = {"thickness": "0.01 mm", "strength": "0.01 kV/mm"}
    return power_law_case((0.5, 0.5), layers=[*layers, last], **{"plaque.thickness": None} | keys)


def steady(state, tip):
    return 1.0


def starting_at(*voltages):
    """The field in each void, by its inception voltage."""
    return lambda state, index: 30 / math.sqrt(2) / voltages[index]


def length(state, index=0):
    return state.parts[index].shape.length
