"""The states that a part must bear, and its stresses in each, on a plaque whose fields are round numbers."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub

import numpy as np
import pytest
from stand_ins import CABLE, DIRECT, TWO_LAYERS, event, impulse, passed_test, study

from fem_ageing.analyses.verdict.checks import states
from fem_ageing.analyses.verdict.checks.ageing import practice_stresses
from fem_ageing.analyses.verdict.checks.breakdown import breakdown_moment, breakdown_stresses, check_breakdown
from fem_ageing.analyses.verdict.checks.states import Kind, Occasion, Trial, occasions, stress_at
from fem_ageing.analyses.verdict.checks.table import PlaceStress
from fem_ageing.analyses.verdict.checks.table import Tested as InTest
from fem_ageing.analyses.verdict.decision import Decision, Finding, Where
from fem_ageing.fields.places import Place, Spot
from fem_ageing.fields.site import Site
from fem_ageing.model.case import Duty
from fem_ageing.model.history import Phase
from support import YEAR

ROOT_2 = math.sqrt(2)
SOLID = Place((0,))


def figures(occasion):
    trial = occasion.trial and (occasion.trial.voltage, occasion.trial.fields[SOLID].field)
    found = occasion.voltage, occasion.fields[SOLID].field, occasion.moment, occasion.duration, *(trial or ())
    return occasion.kind, occasion.name, occasion.event, pytest.approx(found, rel=1e-3)


def test_each_event_is_a_state_with_the_test_that_stands_for_it():
    events = [event(30, "1 year", name="long"), event(35, "1 h", "2 years", every="1.5 h"), impulse(50, "0 s")]
    found = occasions(study(passed_test(impulse="100 kV"), events=events))
    assert [figures(each) for each in found] == [
        ("service", "service", None, (20, 2, 0, math.inf, 40, 4)),
        ("event", "long", 0, (30, 3, 1, YEAR, 40, 4)),
        ("event", "event 1", 1, (35, 3.5, 2 * YEAR, 3600)),
        ("impulse", "event 2", 2, (50, 5, 0, 50e-6, 100, 10)),
    ]
    assert [each.case.duty.peak_voltage for each in found] == pytest.approx([20, 30, 35, 50 / ROOT_2])


@pytest.mark.parametrize(
    ("test", "tested"),
    [
        ({}, [False] * 3),
        (passed_test(), [True, True, False]),
        ({"qualification.impulse": "9 kV"}, [False, False, True]),
    ],
)
def test_a_test_stands_only_for_states_of_its_own_kind(test, tested):
    found = occasions(study(test, events=[event(30), impulse(50, "9 s")]))
    assert [each.trial is not None for each in found] == tested


def test_an_impulse_is_shorter_than_half_a_cycle_and_hides_no_later_event():
    events = [event(30, "8 ms"), event(30, "9 ms", "2 s")]
    found = occasions(study({"service.frequency": "60 Hz"}, events=events))
    assert [each.kind for each in found] == ["service", "impulse", "event"]


@pytest.mark.parametrize(("voltage", "warns"), [("50 kV", True), ("50 kV peak", False), ("50 kV rms", False)])
def test_an_impulse_that_does_not_say_peak_or_rms_gets_a_warning(voltage, warns):
    notes = study(events=[event(50), event(50, "50 us", "9 s") | {"voltage": voltage}]).notes
    warning = "events.1.voltage: '50 kV' is read as rms, so this impulse has a peak of 70.71 kV. If you mean the peak,"
    assert [each.startswith(warning) for each in notes if each.startswith("events")] == [True] * warns


def test_under_dc_the_reversal_and_the_return_from_an_event_are_states_too():
    events = [event(-30, "2 s"), event(-50, "9 ms", "1 year")]
    keys = {"service.reversals": "2 1/year", "events": events}
    found = occasions(study(DIRECT, passed_test(impulse="-100 kV"), keys))
    assert [figures(each) for each in found] == [
        ("service", "service", None, (20, 2, 0, math.inf, 40, 4)),
        ("reversal", "reversal", None, (20, 2, YEAR / 2, math.inf)),
        ("event", "event 0", 0, (30, 3, 1, 2)),
        ("event", "the return from event 0", None, (20, 2, 3, math.inf)),
        ("impulse", "event 1", 1, (50, 5, YEAR, 0.009, 100, 10)),
    ]
    assert [each.case.during for each in found] == [None, None, Phase(0), Phase(0, is_after=True), Phase(1)]
    assert len(occasions(study(DIRECT, {"service.reversals": "0 1/year"}))) == 1


@pytest.mark.parametrize(
    ("frequency", "conduction", "again"), [(0, (0, 0), True), (60, (1, 1), True), (60, (1, 0), False)]
)
def test_a_field_that_follows_the_heat_is_solved_again_at_the_tests_temperature(frequency, conduction, again):
    case = study(TWO_LAYERS).case
    layers = case.layers[0], replace(case.layers[1], conduction=conduction)
    case = replace(case, layers=layers, duty=Duty.steady(15, 300, frequency, 5))
    duty = states.in_lasting_test(case, Stub(voltage=30, temperature=350)).duty
    found = np.hstack([duty.voltage, duty.frequency, duty.temperature, duty.heat]).tolist()
    assert found == ([30, frequency, 350, 0] if again else [30, frequency, 300, 5])


def twin_of(kind, place, *, is_same=False, is_dc=False):
    fields = {Place((3,)): Spot(4, 1), Place((2, 3)): Spot(2, 1), Place((3,), is_corner=True): Spot(9, 1)}
    part = Stub(twins={0: 3, 1: 2}, is_same=is_same, lasting=Stub(covers=lambda period, hottest: period / hottest))
    occasion = Occasion(kind, "", Stub(duty=Stub(is_dc=is_dc)), 1, {}, trial=Trial(1, fields))
    return states.tested_at(Stub(tested_part=part, period=40, hottest=[300, 350, 400]), occasion, place)


@pytest.mark.parametrize(
    ("kind", "place", "keys", "expected"),
    [
        (Kind.IMPULSE, SOLID, {"is_same": True}, (4, 4)),
        (Kind.IMPULSE, SOLID, {"is_same": True, "is_dc": True}, (4, 5)),
        (Kind.IMPULSE, SOLID, {"is_dc": True}, (4, 4.08)),
        (Kind.SERVICE, Place((0, 1)), {}, (2, 2 * 1.02 * 40 / 350)),
        (Kind.EVENT, Place((0, 1), is_corner=True), {}, (2, 2.04)),
        (Kind.EVENT, Place((0,), is_corner=True), {}, (9, 9.18)),
        (Kind.EVENT, Place((1,)), {}, None),
        (Kind.EVENT, Place((0, 2)), {}, None),
    ],
)
def test_a_place_is_compared_with_its_twin(kind, place, keys, expected):
    found = twin_of(kind, place, **keys)
    assert (found and (found.applied, found.covers)) == pytest.approx(expected)


def test_a_stress_names_its_place_and_why_no_test_counts():
    substances = [Stub(name=name, where=f"materials.{name}") for name in ("xlpe", "rubber")]
    part = Stub(differences={1: "permittivity", 5: None}, twins={0: 0}, lasting=None, is_same=True)
    corner, own = Place((0, 1), is_corner=True), Spot(4.0, 0.5, (1, 2))
    fields = {corner: own, SOLID: own}
    occasion = Occasion(Kind.EVENT, "it", study().case, 9, fields, 7.0, 0, Trial(9, {SOLID: Spot(6.0)}))
    facts = {"kind": "event", "moment": 7, "table": "materials.xlpe", "has_test": True}
    other = {"other_material": "rubber", "other_value": "permittivity"}
    where = Where("sharp corner of xlpe | rubber", "it", (1, 2))
    found = stress_at(Stub(substances=substances, tested_part=part), occasion, corner, "interface")
    assert found == PlaceStress("interface", where, 4, 0.5, is_corner=True, facts=facts | other)
    found = stress_at(Stub(substances=substances, tested_part=part), occasion, SOLID, "ageing")
    assert (found.where.place, found.tested, found.facts) == ("xlpe", InTest(6, pytest.approx(6)), facts)
    found = stress_at(Stub(substances=substances, tested_part=None), occasion, corner, "interface")
    assert (found.tested, found.facts) == (None, facts | {"has_test": False})


def rows(stresses, *names):
    return [(*each.where[:2], pytest.approx([getattr(each, name) for name in names], rel=1e-4)) for each in stresses]


def test_practice_counts_service_and_each_event_that_lasts_over_an_hour_with_its_repeats():
    events = [event(30, "1 h"), event(40, "61 min", "2 h"), event(50, "59 min", "9 h", every="1 h")]
    found = list(practice_stresses(study(events=events)))
    assert rows(found, "value", "bound", "hopeless") == [
        ("insulation", "service", [2, 5, 15]),
        ("insulation", "event 1", [4, 5, math.inf]),
        ("insulation", "event 2", [5, 5, math.inf]),
    ]
    assert {each.check for each in found} == {"ageing"}


def test_practice_covers_nothing_without_a_service_field():
    found = practice_stresses(study({"material.service_field": None}))
    assert rows(found, "bound", "hopeless") == [("insulation", "service", [0, math.inf])]


def test_practice_has_a_lower_bound_at_the_screen_of_a_thick_wall():
    keys = {"material": {"preset": "xlpe"}, "cable.insulation_thickness": None, "events": [event(40, "2 h")]}
    keys |= {"layers": [{"thickness": "5 mm"}] * 2, **passed_test(length="1 m")}
    found = list(practice_stresses(study(CABLE, keys)))
    inner = 2 / math.log(2)
    assert rows(found[:3], "value", "bound") == [
        ("layer 0", "service", [inner, 8]),
        ("layer 1", "service", [inner / 1.5, 8]),
        ("insulation screen", "service", [inner / 2, 4]),
    ]
    assert rows(found[5:], "value") == [("insulation screen", "event 0", [inner])]
    assert [each.tested is None for each in found[:3]] == [False, False, True]
    assert [each.bound for each in practice_stresses(study(material={"preset": "xlpe"}))] == [5]


NO_DEFECTS = Stub(sites=[])
STRENGTHS = TWO_LAYERS | {"layers.1.strength": "3 kV/mm", "layers.0.impulse_strength": "300 kV/mm"}


def test_each_layer_is_held_against_its_own_strength():
    found = list(breakdown_stresses(study(STRENGTHS, events=[impulse(50)]), NO_DEFECTS))
    assert rows(found, "value", "limit", "bound") == [
        ("layer 0", "service", [2, 100, 0]),
        ("layer 1", "service", [1, 3, 0]),
        ("layer 0", "event 0", [5, 300, 100 * ROOT_2]),
        ("layer 1", "event 0", [2.5, math.inf, 3 * ROOT_2]),
    ]
    assert {each.check for each in found} == {"breakdown"}


def test_a_breakdown_comes_with_the_first_state_that_fails():
    events = [event(61, at="9 s"), event(70, at="5 s"), event(59, at="1 s")]
    assert breakdown_moment(study(STRENGTHS, events=events), NO_DEFECTS) == 5
    assert breakdown_moment(study(STRENGTHS, events=events[2:]), NO_DEFECTS) == math.inf


def beside(defects, *changes, ratios=(), **keys):
    """The field is 6 kV/mm beside a solid, and 3 kV/mm in a void. An event raises it by 1.5 + the defect's number."""
    asked = study(*changes, defects=defects, **keys)
    results = [
        Stub(peak_field_kV_per_mm=None if part.void else 6, void_field_kV_per_mm=part.void and 3, enhancement=1.5)
        for part in asked.defects
    ]
    sites = [Site((9,), None), Site(asked.case.frame.numbers, asked.case, reversal_ratios=ratios)]
    lives = Stub(sites=[Stub(site=each) for each in sites], defects=results, position_of=lambda number: (number, 0))
    lives.gain_at = lambda number, index: 1.5 + number + 10 * index
    return [each for each in breakdown_stresses(asked, lives) if "defect" in each.facts]


def particle(position, **keys):
    return {"kind": "contaminant", "conducting": True, "position": f"{position} mm", "radius": "0.2 mm", **keys}


VOID = {"position": "9 mm", "radius": "0.2 mm"}


def test_a_particle_across_two_layers_is_judged_by_each():
    found = beside([particle(5)], STRENGTHS)
    assert rows(found, "value", "limit", "error") == [
        ("layer 0 beside defect 0", "service", [6, 100, 3]),
        ("layer 1 beside defect 0", "service", [6, 3, 3]),
    ]
    assert check_breakdown(Stub(growth=None), found).decision == "fail"
    assert found[1].facts == {"kind": "service", "moment": 0, "table": "layers.1", "defect": 0}
    assert (found[1].check, found[1].where.at_mm) == ("breakdown", (0, 0))


def test_in_an_off_centre_cable_the_layer_beside_a_defect_is_found_on_its_own_ray():
    keys = {"cable.insulation_thickness": None, "cable.eccentricity": "3 mm", "layers": [{"thickness": "5 mm"}] * 2}
    found = beside([particle(16, angle="180 deg"), particle(21, angle="180 deg")], CABLE, keys)
    assert sorted(each.where.place for each in found) == ["layer 0 beside defect 0", "layer 1 beside defect 1"]


def test_only_metal_in_2d_may_have_a_higher_field_in_3d_and_what_grows_is_left_to_the_growth():
    found = beside([particle(2, grows=True), VOID, particle(7)])
    assert rows(found, "value", "error") == [
        ("insulation beside defect 2", "service", [6, 3]),
        ("insulation beside defect 1", "service", [3, 0]),
    ]
    assert [each.error for each in beside([particle(7)], {"numerics.dimension": 3})] == [0]


def test_the_field_beside_a_defect_rises_in_each_event():
    found = beside([particle(7), VOID], events=[event(30), impulse(50, "9 s")])
    assert [each.value for each in found] == pytest.approx([6, 3, 9, 7.5, 69 * ROOT_2, 37.5 * ROOT_2])
    assert (found[-1].limit, found[-1].bound) == pytest.approx((math.inf, 100 * ROOT_2))


def test_a_reversal_adds_the_charges_of_the_interface_to_the_field_beside_a_defect():
    """The steady field is 4/3 kV/mm in both layers. A reversal adds twice their capacitive fields against it."""
    protrusion = {"kind": "protrusion", "on": "screen", "radius": "0.2 mm"}
    found = beside([particle(2), protrusion], DIRECT, TWO_LAYERS)
    assert [each.value for each in found[2:]] == pytest.approx([1.5 * (4 - 4 / 3), 1.5 * (2 - 4 / 3)])
    assert [each.value for each in beside([particle(2), VOID], DIRECT, ratios=(2, 5))] == [6, 3, 12, 15]


def test_a_cavity_that_crosses_in_no_time_is_a_breakdown():
    def checked(value, life=0.0, failed_by=3, stages=True):
        stage = Stub(start=Stub(layer={"first": 1}.get), tips=["first", "second"])
        path = Stub(stages=[stage, None] * stages, case=study(STRENGTHS).case)
        growth = Stub(life_s=life, trajectory=path, failed_by=failed_by, first_tip_field_kV_per_mm=7)
        lives = Stub(growth=growth, position_of=lambda number: (number, 0))
        return check_breakdown(lives, [PlaceStress("breakdown", Where(), value, limit=5)])

    where = Where("defect 3", "service", (3, 0))
    assert checked(1) == Finding("breakdown", Decision.FAIL, "at once", 7, 3, "kV/mm", {}, where)
    assert checked(1, failed_by=0, stages=False).limit == 100
    assert checked(1, failed_by=0).where.place == "defect 0"
    assert (checked(1, life=1.0).ground, checked(6).ground) == ("within limit", "over limit")
