"""Each way of failing and how far it is believed, on sound plaques and on plain values."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub

import numpy as np
import pytest
from stand_ins import CABLE, TWO_LAYERS, event, lives_of, mechanism, own_law, passed_test, study, without_law

from fem_ageing.analyses.lives.mechanism import Cause, Mechanism, Omission, Standing
from fem_ageing.analyses.verdict import standing
from fem_ageing.analyses.verdict.law_range import Judgement
from fem_ageing.analyses.verdict.standing import Findings, find
from fem_ageing.model.case import Duty
from fem_ageing.reading.study.study import SoundLaw
from support import YEAR


def found_in(*changes):
    asked = study(*changes)
    return find(asked, lives_of(asked))


def listed(mechanisms):
    return [(each.cause, each.omission or (each.standing, pytest.approx(each.life))) for each in mechanisms]


@pytest.mark.parametrize(
    ("field", "outside", "heat", "expected"),
    [
        (5, 350, 2.5, None),
        (5, 360.004, 0, None),
        (10, 350, 1, (10, 350, 1)),
        (4, 350, 2.6, (20, 350, 2.5)),
        (4, 370, 3, (20, 360, 0)),
    ],
)
def test_the_stress_is_lowered_to_that_at_which_every_layer_serves(field, outside, heat, expected):
    """The second layer serves up to 5 kV/mm and 360 K. The hottest place is 4 K warmer for each W/m."""
    keys = {"layers.0.service_field": "9 kV/mm", "layers.1.rated_temperature": "360 K"}
    case = replace(study(TWO_LAYERS, keys).case, duty=Duty.steady(20, outside, 50, heat))
    served = standing._at_service_stress(case, np.array([[8, 99], [field, 99]]), np.array([[4, 1], [1, 0]]))
    assert (served is case) == (expected is None)
    duty = served.duty
    assert served is case or [duty.peak_voltage, *duty.temperature, *duty.heat] == pytest.approx(expected)


def test_a_wall_without_a_rise_keeps_its_heat():
    case = replace(study({"material.rated_temperature": "360 K"}).case, duty=Duty.steady(20, 359, 50, 7))
    assert standing._at_service_stress(case, np.ones((1, 2)), np.zeros((1, 2))) is case


@pytest.mark.parametrize(
    ("keys", "within"), [({}, True), ({"service.voltage": "51 kV"}, False), ({"material.service_field": None}, False)]
)
def test_without_a_law_there_is_no_life(keys, within):
    asked = without_law(study(keys))
    found = find(asked, lives_of(asked))
    assert (listed(found.mechanisms), found.within_practice) == ([("shells", "no law")], within)


@pytest.mark.parametrize(
    ("keys", "expected", "against_practice"),
    [
        (own_law(400), ("tested", 100), False),
        (own_law(400, (3, 4)), ("extrapolated", 100), False),
        (own_law(39), ("tested", 9.75), True),
        (own_law(39, (3, 4)), "against practice", True),
        (own_law(41, (3, 4)), ("extrapolated", 10.25), False),
        (own_law(39, (3, 4)) | {"material.service_field": None}, ("extrapolated", 9.75), False),
        (own_law(251) | {"service.voltage": "100 kV"}, ("extrapolated", 2.51), False),
        (own_law(249) | {"service.voltage": "100 kV"}, "against practice", True),
        (own_law(41) | {"events": [event(40, "1 year")]}, ("tested", 7.25), False),
        (own_law(7.1) | passed_test() | {"material.service_field": None}, ("tested", 1.775), False),
        (own_law(6.9) | passed_test() | {"material.service_field": None}, "against test", False),
    ],
)
def test_service_or_a_passed_test_can_contradict_a_law(keys, expected, against_practice):
    found = found_in(keys)
    in_seconds = expected if isinstance(expected, str) else (expected[0], expected[1] * YEAR)
    assert (listed(found.mechanisms), found.against_practice) == ([("shells", in_seconds)], against_practice)
    assert found.chance_of_passing == (pytest.approx(math.exp(-16 / 6.9)) if expected == "against test" else None)
    assert found.ageing.hazard


def test_a_presets_law_is_contradicted_even_inside_its_tests():
    asked = replace(study(own_law(39)), sound_law=SoundLaw.PRESET)
    assert find(asked, lives_of(asked)).omission == "against practice"


def test_a_passed_test_demonstrates_a_life_however_short():
    found = found_in(passed_test(20, 1, weibull_shape=1))
    assert listed(found.mechanisms) == [("shells", ("demonstrated", YEAR / math.log(10)))]
    assert (found.against_practice, found.within_practice) == (False, True)


def test_the_life_of_sound_insulation_is_found_although_the_study_does_not_ask_for_it():
    law = own_law(4000, specimen_volume="1 m^3", weibull_shape=2)
    asked = study(CABLE, law, {"cable.length": "1 km", "numerics.tolerance": 0.01})
    lives = lives_of(asked)
    (given,) = find(asked, replace(lives, shells=replace(lives.shells, converged=False, life_error_s=7))).mechanisms
    (own,) = find(asked, replace(lives, shells=None)).mechanisms
    assert (given.error, given.converged, own.converged) == (7, False, True)
    assert (own.life, own.error) == pytest.approx((given.life, 0.01 * given.life), rel=1e-3)
    assert own.hazard(own.life / 2) == given.hazard(given.life / 2) == pytest.approx(0.25)


PARTICLE = {"defects": [{"kind": "contaminant", "permittivity": 9, "position": "5 mm", "radius": "0.2 mm"}]}


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize(("years", "peak", "expected"), [(25, 3, "tested"), (25, 9, "extrapolated"), (100, 3, None)])
def test_a_defect_adds_only_the_hazard_beyond_that_of_sound_insulation(monkeypatch, given, years, peak, expected):
    asked = study(own_law(400), PARTICLE)
    shells = lives_of(study(own_law(400))).shells
    life = years / 100 * shells.life_s
    link = Stub(life_s=life, peak_field=peak, mechanism=lambda cause: mechanism(cause, life, error=3.0))
    lives = Stub(shells=shells, link=link if given else None, start="start")
    arguments = asked, asked.case, "start", standing.quiet
    monkeypatch.setattr(standing, "link_result", lambda *each: each == arguments and not given and link)
    found = standing._sound(asked, lives)
    beside = [("weakest_link", (expected, life))] if expected else []
    assert listed(found.mechanisms) == [*beside, ("shells", ("tested", 100 * YEAR))]
    assert found.hazard(YEAR) == pytest.approx(1 / years)


def test_a_part_of_uneven_field_has_the_weakest_links_life_but_none_longer_than_the_sound_one(monkeypatch):
    asked = study(own_law(400))
    link = Stub(life_s=200 * YEAR, peak_field=2, mechanism=lambda cause: mechanism(cause, 200 * YEAR))
    lives = Stub(shells=lives_of(asked).shells, link=link)
    monkeypatch.setattr(type(asked.case.specimen), "uniform", False)
    found = standing._sound(asked, lives)
    assert listed(found.mechanisms)[0] == ("weakest_link", ("tested", 100 * YEAR))
    assert found.hazard(YEAR) == pytest.approx(0.01)
    assert len(standing._sound(study(own_law(400), PARTICLE), lives).mechanisms) == 1


SOUND = mechanism(Cause.SHELLS, 50.0, standing=Standing.DEMONSTRATED, use="of the shells")
NO_SOUND = Mechanism.omitted(Cause.SHELLS, Omission.NO_LAW)


def judged(name):
    return Judgement([Stub(departures=(), name=name)])


@pytest.fixture
def growing(monkeypatch):
    """The ways to fail other than by ageing. A path is judged as tested, and its use has the path's life as a name."""
    monkeypatch.setattr(standing, "judge_path", lambda path: judged(path.life))

    def found(keys=(), sound=(SOUND,), cavities=(), **lives):
        plain = {"has_unmeshed_solid": False, "routine_test": None, "water_tree": None, "growth_shape": 2}
        asked = Stub(**plain | {"defects_repeat": True, "unit_length": 1, "cable_length": 16} | dict(keys))
        nothing = dict.fromkeys(("growth", "obstacles", "gas_discharges", "population", "escapes"))
        return list(standing._growing(asked, Stub(**nothing | lives), Findings(sound, cavities=cavities)))

    return found


def test_a_growing_defect_counts_once_for_each_length_that_holds_it(growing):
    growth = Stub(life_s=8.0, scaled_life=lambda factor: 8 * factor)
    keys = {"mechanisms": {Cause.GROWTH: mechanism(Cause.GROWTH, 8.0, error=2.0)}}
    keys["growth_hazard"] = lambda time, factor: time / factor
    (found,) = growing(cavities=[(Stub(), judged("other")), (growth, judged("own"))], growth=growth, **keys)
    assert (found.life, found.error, found.hazard(3), found.use.name) == (2, 0.5, 12, "own")
    assert not growing(growth=Stub(life_s=math.inf))


@pytest.mark.parametrize(
    ("keys", "lives", "expected"),
    [
        ({}, {"obstacles": {0: "lost"}}, ("growth", "no line")),
        ({}, {"gas_discharges": True}, ("growth", "gas region")),
        ({"has_unmeshed_solid": True}, {}, ("weakest_link", "beside a defect")),
        ({"routine_test": True}, {}, ("escaped_void", "not concentric")),
    ],
)
def test_what_is_not_computed_is_named(growing, keys, lives, expected):
    assert listed(growing(keys, **lives)) == [expected]


def population(cause, lives=(1,)):
    model = Stub(estimate=Stub(risk=Stub(lives=lives)), map=Stub(paths={1: Stub(life=5), 2: Stub(life=3)}))
    found = Stub(model=model, lengths=[Stub(voids_b63_s=30.0), None])
    return {"population": found, "mechanisms": {Cause.POPULATION: mechanism(cause, 20.0)}}


def test_a_population_is_believed_as_far_as_the_larger_of_its_two_risks(growing):
    (voids,) = growing(**population(Cause.POPULATION))
    (shells,) = growing(sound=(mechanism(Cause.WEAKEST_LINK, 9.0),) * 2 + (SOUND,), **population(Cause.SHELLS))
    (alone,) = growing(sound=(NO_SOUND,), **population(Cause.SHELLS))
    assert listed([voids, shells, alone]) == [
        ("population", ("tested", 20)),
        ("shells", ("demonstrated", 20)),
        ("population", ("tested", 30)),
    ]
    assert (voids.use.name, shells.use) == (3, "of the shells")
    assert not growing(**population(Cause.POPULATION, lives=()))


def test_the_worst_void_of_a_routine_test_has_no_hazard_beside_a_population(growing):
    def escapes(life):
        growth = Stub(life_s=life, life_error_s=1.0, converged=False, trajectory=Stub(life=life))
        growth.hazard = lambda time, shape: time**shape
        return Stub(worst=life and Stub(growth=growth))

    (found,) = growing({"routine_test": True}, escapes=escapes(4.0))
    assert listed([found]) == [("escaped_void", ("tested", 4))]
    assert (found.error, found.converged, found.hazard(3), found.use.name) == (1, False, 9, 4)
    assert growing(escapes=escapes(4.0), **population(Cause.POPULATION))[1].hazard(3) == 0
    assert growing(escapes=escapes(math.inf)) == growing(escapes=escapes(None)) == []


def test_a_water_tree_and_a_breakdown_come_at_a_moment():
    tree = {"water_tree.constant": "1e-20 m^3/s^0.5", "material.modulus": "100 MPa"}
    asked = study(CABLE, own_law(400), tree, events=[event(700, at="7 s")])
    assert listed(find(asked, lives_of(asked)).mechanisms[1:]) == [
        ("water_tree", ("extrapolated", standing.water_tree_result(asked).time_to_cross_s)),
        ("breakdown", ("tested", 7)),
    ]


def test_a_sharp_corner_is_named_and_each_cavity_is_judged(monkeypatch):
    asked = study(own_law(400))
    lives = Stub(**vars(lives_of(asked)), growths=["cavity"])
    monkeypatch.setattr(type(standing.part_field(asked.case)), "cornered_layers", [0])
    monkeypatch.setattr(standing, "judge_cavity", lambda *each: each)
    monkeypatch.setattr(standing, "_growing", lambda *given: given[2].cavities and [])
    monkeypatch.setattr(standing, "breakdown_moment", lambda *_: math.inf)
    found = find(asked, lives)
    assert listed(found.mechanisms[1:]) == [("weakest_link", "sharp corner")]
    assert found.cavities == [("cavity", (asked, "cavity"))]


def test_the_hazards_of_all_mechanisms_add():
    found = Findings((SOUND, mechanism(Cause.GROWTH, 4.0), Mechanism.omitted(Cause.GROWTH, Omission.NO_LINE)))
    assert (found.hazard(2), found.life, found.is_partial, found.sound_is_judged) == (0.54, 4, True, True)
    assert (found.without(Cause.GROWTH).life, found.without(Cause.GROWTH).is_partial) == (50, False)
    assert Findings((SOUND, Mechanism.omitted(Cause.GROWTH, Omission.GAS_REGION))).life is None
