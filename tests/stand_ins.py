"""Plain values that stand in for computed ones, so that the tests of a decision solve no field."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub
from unittest.mock import Mock

import fem_ageing
from fem_ageing.analyses.lives.computing import compute_lives
from fem_ageing.analyses.lives.mechanism import Mechanism
from fem_ageing.analyses.verdict.checks.states import Kind
from fem_ageing.analyses.verdict.checks.table import PlaceStress
from fem_ageing.analyses.verdict.decision import Where
from fem_ageing.analyses.verdict.sentences.wording import as_check
from fem_ageing.foundation.progress import quiet
from fem_ageing.model.drawing import Drawing
from support import YEAR

PLAQUE = {
    "plaque": {"thickness": "10 mm"},
    "material": {"permittivity": 2, "strength": "100 kV/mm", "service_field": "5 kV/mm"}
    | {"inverse-power": {"log_prefactor": 30, "exponent": 2, "specimen_thickness": "1 mm"}},
    "growth": {"laws": ["inverse-power"]},
    "service": {"voltage": "20 kV", "frequency": "50 Hz", "temperature": "300 K"},
}
"""Its field is 2 kV/mm."""
TWO_LAYERS = {"plaque.thickness": None, "layers": [{"thickness": "5 mm"}, {"thickness": "10 mm", "permittivity": 4}]}
"""Their fields are 2 and 1 kV/mm."""
DIRECT = {
    "service.frequency": "0 Hz",
    "material.conductivity": "1e-12 S/m",
    "material.conductivity_temperature_coefficient": "0.1 1/K",
    "material.conductivity_field_coefficient": "0 mm/kV",
}
CABLE = {"plaque": None, "cable": {"conductor_radius": "10 mm", "insulation_thickness": "10 mm"}}
"""Its field is 20 / (r ln 2) kV/mm."""


def study(*changes, **keys):
    """`PLAQUE`, with other keys."""
    return fem_ageing.load_study(PLAQUE, {key: value for each in (*changes, keys) for key, value in each.items()})


def lives_of(study):
    return compute_lives(study, quiet)


def without_law(study):
    return replace(study, case=study.case.with_shell_law(None), counts_ageing=False)


def own_law(years, fields=(1, 4), temperatures=(290, 310), **more):
    """The keys of a law by which 1 kV/mm gives that life. It has the exponent 2, and no part for the heat."""
    table = {"log_prefactor": math.log(years * YEAR), "exponent": 2, "activation_energy": "0 eV", "weibull_shape": 1}
    table |= {"tested_field": [f"{each} kV/mm" for each in fields]} if fields else {}
    table |= {"tested_temperature": [f"{each} K" for each in temperatures]}
    table = {key: value for key, value in (table | more).items() if value is not None}
    return {"material.power-arrhenius": table, "shells.law": "power-arrhenius"}


def passed_test(voltage=40, years=1, **more):
    keys = {"voltage": f"{voltage} kV", "duration": f"{years} years", "temperature": "300 K"}
    return {"qualification": keys | more}


def event(voltage, duration="1 s", at="1 s", **more):
    return {"voltage": f"{voltage} kV", "duration": duration, "at": at, **more}


def impulse(peak, at="1 s"):
    return event(peak, "50 us", at) | {"voltage": f"{peak} kV peak"}


def mechanism(cause, life, **more):
    """Its hazard is the share of its life that has passed."""
    return Mechanism(cause, life, more.pop("error", 0.0), lambda time: time / life, **more)


def drawing(layers, arcing=(), creepage=()):
    """A way between the conductors 1 and 2 has √3 times the voltage to earth across it."""
    ways = Stub(arcing=arcing, creepage=creepage)
    return Mock(
        spec=Drawing,
        names=["xlpe", "air", "rubber"],
        air_ways={layers: ways}.__getitem__,
        voltage_between={(0, 1): 1.0, (1, 2): math.sqrt(3)}.__getitem__,
        shown=lambda point: (point.real, point.imag),
    )


HERE = Where("rubber", "service", (1.0, 2.0))
FACTS = {"kind": Kind.SERVICE, "table": "material"}


def stress(value, check="interface", **more):
    return PlaceStress(check, HERE, value, **{"facts": FACTS} | more)


def said(finding):
    """All that a reader gets, but for the sentences, which must exist."""
    check = as_check(finding)
    assert check.text
    assert bool(check.action) == (check.decision != "pass")
    return check.name, check.decision, finding.ground, check.value, check.limit, check.unit, check.place, check.state
