"""The checks on surfaces: the interfaces between solids, flashover through a gas, and creepage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.drawing import GasResult
from fem_ageing.analyses.verdict.checks.breakdown import HOPELESS
from fem_ageing.analyses.verdict.checks.states import Occasion, occasions, stress_at, why_untested
from fem_ageing.analyses.verdict.checks.table import PlaceStress, Tested
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where
from fem_ageing.foundation.constants import POLLUTION
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.drawing.interfaces import Interface
from fem_ageing.reading.study.study import Study
from geometry.gas.spaces import Way

AIR_HOLDS = 0.51
"""A peak in kV/mm: 530 kV/m × 0.961, for a rod and a plane under fast fronts, from table E.5 of EN 50341."""
LONGEST_ARC = 2000.0
"""In mm. Long gaps are weaker under slow voltages, so no more of one counts under those."""
_FAST = 100e-6


def interface_stresses(study: Study) -> Iterator[PlaceStress]:
    for occasion in occasions(study):
        for place in occasion.fields:
            given = study.interfaces.get(place.layers, Interface())
            if len(place.layers) == 2 and not given.bonded:
                stress = stress_at(study, occasion, place, "interface")
                if occasion.is_impulse:
                    yield replace(stress, limit=given.impulse_limit, bound=AIR_HOLDS)
                else:
                    yield replace(stress, limit=given.service_limit, bound=AIR_HOLDS / study.case.crest)


def _for_each_kv(drawing: Drawing, way: Way) -> float:
    """Its length, over the voltage across it as a multiple of that to earth."""
    return way.length / drawing.voltage_between(way.ends)


def _tested_gap(study: Study, occasion: Occasion, layer: int) -> float | None:
    """The voltage to earth over `_for_each_kv`, that the tested part bore. In service the discharges decide."""
    tested = study.tested_part
    if not (tested and occasion.trial and occasion.event is not None and layer in tested.twins):
        return None
    drawing = tested.case.specimen
    assert isinstance(drawing, Drawing)
    lengths = [_for_each_kv(drawing, way) for way in drawing.air_ways(tested.case.layers).arcing]
    return occasion.trial.voltage / min(lengths) if lengths else None


def _flashover(lives: ComputedLives, occasion: Occasion, way: Way, gas: GasResult) -> PlaceStress:
    study = lives.study
    case, drawing = study.case, study.case.specimen
    assert isinstance(drawing, Drawing)
    first = min((line for _, line in gas.lines if line.space == way.space), key=lambda each: each.inception)
    counted = way.length if occasion.duration <= _FAST else min(way.length, LONGEST_ARC)
    crest = 1.0 if occasion.is_impulse else case.crest
    per_kv = crest * drawing.voltage_between(way.ends) / counted
    onset = occasion.voltage * per_kv / max(lives.gas_gain(occasion.case, first), 1e-300)
    doubt = gas.inception_voltage_error_kV / gas.inception_voltage_kV
    gap = _tested_gap(study, occasion, first.layer)
    applied = gap and gap * _for_each_kv(drawing, way) * per_kv
    facts = {
        "kind": occasion.kind,
        "distance": way.length,
        "counted": counted,
        "peak": occasion.voltage * per_kv * counted,
        "is_quiet": onset * (1 - doubt) > AIR_HOLDS,
        "has_test": study.tested_part is not None,
    }
    return PlaceStress(
        check="flashover",
        where=Where(drawing.names[first.layer], occasion.name, drawing.shown(way.points[0])),
        value=occasion.voltage * per_kv,
        bound=max(AIR_HOLDS, onset * (1 - doubt)),
        hopeless=max(HOPELESS * AIR_HOLDS, onset),
        tested=Tested(applied, applied * (1 + 1e-6)) if applied else None,
        facts=facts | why_untested(study, (first.layer,)),
    )


def flashover_stresses(lives: ComputedLives) -> Iterator[PlaceStress]:
    """Each is the peak voltage over the arcing distance."""
    study, gas = lives.study, lives.drawing and lives.drawing.gas
    if gas and isinstance(drawing := study.case.specimen, Drawing):
        for way in drawing.air_ways(study.case.layers).arcing:
            yield from (_flashover(lives, occasion, way, gas) for occasion in occasions(study))


def creepage_ways(case: Case) -> Sequence[Way]:
    return case.specimen.air_ways(case.layers).creepage if isinstance(case.specimen, Drawing) else ()


def judge_creepage(length: float, voltage: float, pollution: str, where: Where) -> Finding:
    name, for_each_kv = POLLUTION[pollution]
    needed = for_each_kv * voltage
    decision, ground = (Decision.FAIL, "short") if length < needed else (Decision.PASS, "enough")
    facts = {"pollution": f"{pollution} ({name})", "for_each_kv": for_each_kv, "voltage": voltage}
    return Finding("creepage", decision, ground, length, needed, "mm", facts, where)


def check_creepage(study: Study) -> Finding | None:
    drawing, ways = study.case.specimen, creepage_ways(study.case)
    if not (ways and isinstance(drawing, Drawing) and study.pollution):
        return None
    way = min(ways, key=lambda each: _for_each_kv(drawing, each))
    voltage = study.highest_voltage * drawing.voltage_between(way.ends)
    where = Where("surface", "highest voltage", drawing.shown(way.points[0]))
    return judge_creepage(way.length, voltage, study.pollution, where)
