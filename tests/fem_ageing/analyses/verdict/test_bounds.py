"""What a law says for certain outside its tests, and what a test or a gap of air covers."""

import json
import math
from dataclasses import asdict, replace
from types import SimpleNamespace as Stub

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Omission
from fem_ageing.analyses.verdict.checks import states, surfaces
from fem_ageing.analyses.verdict.checks.states import Kind, Occasion, Trial
from fem_ageing.analyses.verdict.checks.table import weigh
from fem_ageing.analyses.verdict.law_range import judge_cavity
from fem_ageing.analyses.verdict.standing import Findings, _at_service_stress
from fem_ageing.analyses.verdict.verdict import Verdict
from fem_ageing.fields.places import Place, Spot
from fem_ageing.growth.loop import trace
from fem_ageing.life.tested_range import bounded_growth
from fem_ageing.model.case import Duty
from fem_ageing.model.history import Surge
from geometry.gas.spaces import Way
from support import FormulaReader, power_law_case, void


def path_at(field, tested, surge=None):
    """One tip crosses a gap of 9 mm. Its field starts at `field`, and rises as one over the gap."""
    span = {"tested_field": [f"{each} kV/mm" for each in tested]} if tested else {}
    case = power_law_case((0.5, 0.5), values=span)
    path = trace(FormulaReader(case, lambda state, _: 9 * field / (10 - state.parts[0].shape.length)), 1e-4)
    return replace(path, case=replace(path.case, surges=(Surge(0, 1, 10 * surge),) if surge else ()))


def time_between(field, start, end):
    """That the tip of `path_at` takes from one field to a higher one, by a power law with the exponent 4."""
    return 9 * field / 5 * (start**-5 - end**-5)


@pytest.mark.parametrize(
    ("field", "tested", "surge", "longest", "shortest"),
    [
        (2, (1, 100), None, time_between(2, 2, 100), time_between(2, 2, 100)),
        (2, None, None, time_between(2, 2, 100), time_between(2, 2, 100)),
        (4, (1, 3), None, (9 - 0.36) / 3**4, 0),
        (2, (1, 3), None, time_between(2, 2, 3) + (6 - 0.18) / 3**4, time_between(2, 2, 3)),
        (2, (1, 3), 1.6, time_between(2, 2, 3) + (6 - 0.18) / 3**4, 0),
        (0.5, (1, 100), None, math.inf, 4.5 + time_between(0.5, 1, 100)),
    ],
)
def test_a_growth_is_bounded_by_the_tested_fields(field, tested, surge, longest, shortest):
    """A bound changes from one step of the path to the next, so it is as exact as a step is short."""
    found = [bounded_growth(path_at(field, tested, surge), [[True]], longest=each) for each in (True, False)]
    assert found == pytest.approx([longest, shortest], rel=0.02, abs=1e-30)


def test_a_presets_law_never_condemns():
    assert bounded_growth(path_at(2, (1, 3)), [[False]], longest=True) == math.inf


@pytest.mark.parametrize(
    ("own", "tested", "known"),
    [([True, True], (1, 3), True), ([True, False], (1, 3), False), ([True, True], None, False)],
)
def test_a_cavity_is_cleared_only_if_every_law_is_the_studys_own_and_has_its_range(own, tested, known):
    path = path_at(2, (1, 3))
    laws = path.case.layers[0].growth_laws + path_at(2, tested).case.layers[0].growth_laws
    path = replace(path, case=replace(path.case, layers=(replace(path.case.layers[0], growth_laws=laws),)))
    assert judge_cavity(Stub(own_growth_laws=[own]), Stub(trajectory=path)).is_known == known


def test_a_particle_across_two_layers_is_judged_by_the_weaker():
    layers = [{"thickness": "2 mm", "strength": "60 kV/mm"}, {"thickness": "3.5 mm", "strength": "4 kV/mm"}]
    particle = void(7.5, 0.2) | {"kind": "contaminant", "conducting": True}
    keys = {"cable.insulation_thickness": None, "layers": layers, "defects": [particle], "numerics.tolerance": 0.05}
    check = fa.run("epr-void", keys | {"defects.0.grows": False}).verdict.checks[0]
    assert (check.decision, check.limit, check.place) == ("fail", 4, "layer 1 beside defect 0")


@pytest.mark.parametrize(
    ("kind", "is_same", "place", "covers"),
    [
        (Kind.IMPULSE, True, Place((0,)), 4),
        (Kind.IMPULSE, False, Place((0,)), 4.08),
        (Kind.SERVICE, False, Place((0, 1)), 2 * 1.02 * 40 / 350),
        (Kind.EVENT, False, Place((0, 1), is_corner=True), 2.04),
        (Kind.EVENT, False, Place((0,), is_corner=True), 9.18),
        (Kind.EVENT, False, Place((1,)), None),
        (Kind.EVENT, False, Place((0, 2)), None),
    ],
)
def test_a_place_is_compared_with_its_twin(kind, is_same, place, covers):
    fields = {Place((3,)): Spot(4, 1), Place((2, 3)): Spot(2, 1), Place((3,), is_corner=True): Spot(9, 1)}
    part = Stub(twins={0: 3, 1: 2}, is_same=is_same, lasting=Stub(covers=lambda period, hottest: period / hottest))
    occasion = Occasion(kind, "", Stub(duty=Stub(is_dc=False)), 1, {}, trial=Trial(1, fields))
    found = states.tested_at(Stub(tested_part=part, period=40, hottest=[300, 350, 400]), occasion, place)
    assert (found and found.covers) == pytest.approx(covers)


@pytest.fixture(scope="module")
def termination():
    study = fa.load_study("outdoor-termination")
    (way,) = study.case.specimen.air_ways(study.case.layers).arcing
    return study, way


@pytest.mark.parametrize(
    ("peak", "duration", "length", "starts_at", "tested", "decision"),
    [
        (101.9, 50e-6, 200, 10, None, "pass"),
        (102.1, 50e-6, 200, 10, None, "open"),
        (203.9, 50e-6, 200, 10, None, "open"),
        (204.1, 50e-6, 200, 10, 9e3, "fail"),
        (269, 50e-6, 200, 300, None, "pass"),
        (271, 50e-6, 200, 300, None, "open"),
        (301, 50e-6, 200, 300, None, "fail"),
        (1500, 100e-6, 3000, 10, None, "pass"),
        (1500, 101e-6, 3000, 10, None, "open"),
        (1500, 1.0, 3000, 10, None, "open"),
        (1019, 1.0, 3000, 10, None, "pass"),
        (150, 50e-6, 200, 10, 0.751, "pass"),
        (150, 50e-6, 200, 10, 0.749, "open"),
        (1500, 1.0, 3000, 10, 0.501, "pass"),
        (1500, 1.0, 3000, 10, 0.499, "open"),
    ],
)
def test_a_flashover(termination, peak, duration, length, starts_at, tested, decision):
    """Voltages are peaks. `tested` is the peak for each mm of the tested part. The inception is known to 10%."""
    study, way = termination
    case = replace(study.case, surges=(Surge(0, duration, peak),))
    crest = 1 if duration < 0.01 else math.sqrt(2)
    trial = tested and Trial(tested * way.length / crest, {})
    occasion = Occasion(Kind.IMPULSE if crest == 1 else Kind.EVENT, "it", case, peak / crest, {}, 0, 0, trial)
    lines = [(0, Stub(space=space, inception=each, layer=3)) for space, each in ((1, 0.1), (0, 9e9), (0, starts_at))]
    gas = Stub(lines=lines, inception_voltage_kV=10, inception_voltage_error_kV=1)
    lives = Stub(study=study, gas_gain=lambda _, line: peak / line.inception)
    found = surfaces._flashover(lives, occasion, Way(way.ends, length, way.points, 0), gas)
    assert (weigh(found)[0], found.check, found.where[:2]) == (decision, "flashover", ("air", "it"))
    assert (found.facts["peak"], found.facts["distance"]) == (pytest.approx(peak), length)


def test_a_field_that_follows_the_heat_is_solved_again_at_the_tests_temperature():
    case = fa.load_study("dc-cable").case
    in_test = states.in_lasting_test(case, Stub(voltage=400, temperature=350)).duty
    assert np.hstack([in_test.voltage, in_test.temperature, in_test.heat, in_test.frequency]).tolist() == [
        400,
        350,
        0,
        0,
    ]
    case = replace(fa.load_study("epr-void").case, duty=Duty.steady(15, 300, 60, 5))
    assert states.in_lasting_test(case, Stub(voltage=30, temperature=350)).duty.peak_voltage == 30


def test_a_gap_between_two_phases_counts_as_shorter_by_their_higher_voltage():
    drawing = Stub(voltage_between=lambda ends: math.sqrt(3))
    assert surfaces._for_each_kv(drawing, Stub(length=90, ends=(0, 1))) == pytest.approx(90 / math.sqrt(3))


def test_a_short_part_of_a_life_below_the_tested_fields_counts_as_it_is():
    path = path_at(2, (2.003, 100))
    assert bounded_growth(path, [[True]], longest=True) == pytest.approx(time_between(2, 2, 100), rel=1e-3)


def test_a_stored_verdict_opens_with_its_decisions():
    verdict = fa.run("datasheet-132kv").verdict
    opened = Verdict.from_dict(json.loads(json.dumps(asdict(verdict))))
    assert opened == verdict
    assert [each.decision.rank for each in (opened, *opened.checks)] == [0] * 4


@pytest.mark.parametrize(("heat", "hottest"), [(5, 370), (20, 378.15)])
def test_a_wall_that_its_own_heat_takes_over_its_rating_is_not_in_usual_service(heat, hottest):
    case = replace(fa.load_study("epr-void").case, duty=Duty.steady(15, 350, 60, heat))
    served = _at_service_stress(case, np.ones((1, 2)), np.array([[4.0, 0.0]]))
    assert (served is case) == (heat == 5)
    assert served.duty.temperature + 4 * served.duty.heat == pytest.approx(hottest)


def test_the_hazards_of_all_mechanisms_add():
    sound = Mechanism(Cause.SHELLS, 9.0, 0.0, lambda time: 0.1 * time)
    void_life = Mechanism(Cause.GROWTH, 4.0, 0.0, lambda time: 0.2 * time)
    found = Findings((sound, void_life, Mechanism.omitted(Cause.GROWTH, Omission.NO_LINE)))
    assert (found.hazard(2), found.life, found.is_partial, found.sound_is_judged) == (pytest.approx(0.6), 4, True, True)
    assert (found.without(Cause.GROWTH).life, found.without(Cause.GROWTH).is_partial) == (9, False)
    assert Findings((sound, Mechanism.omitted(Cause.GROWTH, Omission.GAS_REGION))).life is None
