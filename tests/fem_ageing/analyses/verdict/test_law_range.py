"""What a law says for certain outside its tests."""

import math
from dataclasses import replace
from types import SimpleNamespace as Stub

import numpy as np
import pytest
from formulas import FormulaReader, power_law_case
from stand_ins import CABLE, TWO_LAYERS, event, lives_of, mechanism, own_law, study

from fem_ageing.analyses.lives.growth import growth_result
from fem_ageing.analyses.lives.mechanism import Cause, Use
from fem_ageing.analyses.verdict import law_range
from fem_ageing.analyses.verdict.law_range import Judgement, judge_ageing, judge_cavity, judge_path
from fem_ageing.growth.loop import trace
from fem_ageing.laws.law import Stress
from fem_ageing.life.tested_range import bounded_case, bounded_growth
from fem_ageing.model.case import Dielectric, Duty
from fem_ageing.model.history import Surge
from support import YEAR


def reader_at(field, tested, **keys):
    """One tip crosses a gap of 9 mm. Its field starts at `field`, and rises as one over the gap."""
    span = {"tested_field": [f"{each} kV/mm" for each in tested]} if tested else {}
    case = power_law_case((0.5, 0.5), values=span | keys.pop("values", {}), **keys)
    return FormulaReader(case, lambda state, _: 9 * field / (10 - state.parts[0].shape.length))


def path_at(field, tested, surge=None, **keys):
    path = trace(reader_at(field, tested, **keys), 1e-4)
    return replace(path, case=replace(path.case, surges=(Surge(0, 1, 10 * surge),) if surge else ()))


def bounds(path, own=True):
    return [bounded_growth(path, [[own]], longest=each) for each in (True, False)]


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
        (2, (2.003, 100), None, time_between(2, 2, 100), time_between(2, 2, 100)),
        (2, (2.02, 100), None, math.inf, time_between(2, 2, 100)),
    ],
)
def test_a_growth_is_bounded_by_the_tested_fields(field, tested, surge, longest, shortest):
    """A bound changes from one step of the path to the next, so it is as exact as a step is short."""
    assert bounds(path_at(field, tested, surge)) == pytest.approx([longest, shortest], rel=0.02, abs=1e-30)


def test_a_short_part_of_a_life_below_the_tested_fields_counts_as_it_is():
    assert bounds(path_at(2, (2.003, 100)))[0] == pytest.approx(time_between(2, 2, 100), rel=1e-3)


@pytest.mark.parametrize("marks", [[[]], []])
def test_no_law_and_no_layer_is_dropped_for_lack_of_a_mark(marks):
    with pytest.raises(ValueError, match="zip"):
        bounded_growth(path_at(2, (1, 3)), marks, longest=False)


def test_a_presets_law_never_condemns():
    assert bounds(path_at(2, (1, 3)), own=False)[0] == math.inf


def test_a_range_of_a_stress_that_the_law_does_not_read_bounds_nothing():
    path = path_at(2, None, values={"tested_temperature": ["400 K", "410 K"]})
    assert bounds(path) == pytest.approx([path.life] * 2)


def test_the_wait_for_the_first_discharge_counts_in_both_bounds():
    path = path_at(2, (1, 3))
    (stage,) = path.stages
    rows = [0, *range(len(stage.times))]
    waiting = {name: getattr(stage, name)[rows] for name in ("positions", "fields", "rises")}
    later = replace(path, stages=(replace(stage, times=np.append(0, 7 + stage.times), **waiting),))
    assert bounds(later) == pytest.approx(7 + np.array(bounds(path)))
    for tested, side in (((1, 1.5), 0), ((2.003, 100), 0), ((3, 100), 1)):
        case = path_at(2, tested).case
        assert bounds(replace(later, case=case))[side] == pytest.approx(7 + bounds(replace(path, case=case))[side])


@pytest.mark.parametrize(
    ("tested", "surge", "shortest"), [((0.5, 9), None, math.inf), ((0.5, 9), 1.1, 5), ((1.5, 9), None, 5)]
)
def test_a_stall_clears_only_where_the_tests_show_it_and_no_surge_wakes_it(tested, surge, shortest):
    """The tip takes 5 s to the interface, and has less than the threshold of 1 kV/mm beyond it."""
    values = {"threshold": "1 kV/mm", "tested_field": [f"{each} kV/mm" for each in tested]}
    layers = [{"thickness": "6 mm"}, {"thickness": "4 mm"}]
    case = power_law_case((0.5, 0.5), law="inverse-power-threshold", values=values, layers=layers)
    path = trace(FormulaReader(case, lambda state, tip: 2.0 if state.position(tip) < 6 else 0.95), 1e-4)
    path = replace(path, case=replace(case, surges=(Surge(0, 1, 10 * surge),) if surge else ()))
    found = [bounded_growth(path, [[True]] * 2, longest=each) for each in (True, False)]
    assert found == pytest.approx([math.inf, shortest * path.stages[0].duration / 5])


HOT_LAW = own_law(1, activation_energy="1 eV", log_prefactor=0)


@pytest.mark.parametrize(
    ("peak", "temperature", "longest", "shortest"),
    [
        (3, 300, ([3, 1.5], 300), ([3, 1.5], 300)),
        (8, 300, ([4, 2], 300), (None, 300)),
        (1.5, 300, ([1.5, 0.75], 300), ([1.5, 0.75], 300)),
        (0.5, 300, None, ([1, 0.5], 300)),
        (3, 320, ([3, 1.5], 310), (None, 310)),
        (3, 280, None, ([3, 1.5], 290)),
    ],
)
def test_a_wall_is_moved_into_the_tested_range_as_a_whole(peak, temperature, longest, shortest):
    """The law was tested from 1 to 4 kV/mm and from 290 to 310 K. Half of the wall has half the field."""
    case = study(HOT_LAW, {"service.temperature": f"{temperature} K"}).case
    law = case.shell_law

    def log_life(law, fields, temperature):
        return law.log_life(Stress(np.array(fields, float), np.full(2, float(temperature)), 50.0))

    long, short = (
        log_life(bounded_case(case, [law], np.array([peak]), longest=each).shell_law, [peak, peak / 2], temperature)
        for each in (True, False)
    )
    assert long == pytest.approx(log_life(law, *longest) if longest else math.inf)
    assert short[0] == pytest.approx(log_life(law, *shortest)[0] if shortest[0] else -200)
    assert not shortest[0] or short == pytest.approx(log_life(law, *shortest))


def test_a_field_beside_a_defect_is_bounded_by_itself():
    case = study(own_law(1)).case
    stress = Stress(np.array([0.6, 3.0, 6.0]), np.full(3, 300.0), 50.0)
    long, short = (
        np.exp(bounded_case(case, [case.shell_law], np.array([0.5]), longest=each).shell_law.log_life(stress)) / YEAR
        for each in (True, False)
    )
    assert (long, short) == (pytest.approx([math.inf, 1 / 9, 1 / 16]), pytest.approx([1, 1 / 9, 0]))


def test_the_hottest_place_of_each_layer_decides_and_a_gas_gets_no_law():
    case = study(CABLE, HOT_LAW, {"material.thermal_resistivity": f"{2 * math.pi / math.log(2)} K*m/W"}).case
    case = replace(case, duty=Duty.steady(20, 300, 50, 30))
    stress = Stress(np.full(2, 2.0), np.array([330.0, 300.0]), 50.0)
    bound = bounded_case(case, [case.shell_law], np.array([2.0]), longest=True).shell_law
    moved = replace(stress, temperature=np.array([310.0, 280.0]))
    assert bound.log_life(stress) == pytest.approx(case.shell_law.log_life(moved))
    case = study(own_law(1), TWO_LAYERS).case
    case = replace(case, layers=(Dielectric(1, is_gas=True), case.layers[1]))
    laws = [each.shell_law for each in bounded_case(case, [None, case.shell_law], np.ones(2), longest=True).layers]
    assert [law is None for law in laws] == [True, False]


@pytest.mark.parametrize(
    ("keys", "hazards", "known"),
    [
        (own_law(1600), (0.1, 0.1), True),
        (own_law(1600, None), (0.1, 0.1), False),
        (own_law(1600, (0.5, 1)), (0.025, math.inf), True),
        (own_law(1600, (4, 8)), (0, 0.4), True),
        (own_law(1600, weibull_shape=2), (0.01, 0.01), True),
        (own_law(1600, tested_frequency="0 Hz"), (0.1, 0.1), False),
        (own_law(1600, tested_frequency="50 Hz"), (0.1, 0.1), True),
        (own_law(1600) | {"events": [event(60, "4 years")]}, (0.09 + 0.04, math.inf), True),
        (own_law(1600, specimen_volume="1 cm^3") | {"plaque.area": "3 cm^2"}, (0.3, 0.3), True),
    ],
)
def test_the_hazard_of_sound_insulation_has_a_bound_on_each_side(keys, hazards, known):
    asked = study(keys)
    found = judge_ageing(asked, lives_of(asked))
    certain = [each if each < 1e3 else math.inf for each in map(found.hazard, (True, False))]
    assert (certain, found.is_known) == (pytest.approx(hazards, rel=1e-6), known)


def test_the_bound_counts_the_defects_of_the_start(monkeypatch):
    asked = study(own_law(1600))
    monkeypatch.setattr(law_range, "ageing_life", lambda *given: 80 * YEAR * (given[:3:2] == (asked, "start")))
    assert judge_ageing(asked, Stub(start="start")).hazard(True) == pytest.approx(0.5)


def test_a_law_that_does_not_read_the_field_has_no_range_of_it(monkeypatch):
    case = study(own_law(1)).case
    law = case.shell_law
    monkeypatch.setattr(law.law, "stresses", ("temperature",))
    bound = bounded_case(case, [law], np.array([9.0]), longest=False).shell_law
    assert bound.log_life(stress := Stress(np.array([9.0]), 300.0, 50.0)) == pytest.approx(law.log_life(stress))


def test_a_layer_with_a_presets_law_neither_condemns_nor_clears():
    law = own_law(1600)["material.power-arrhenius"]
    asked = study(TWO_LAYERS, own_law(1600))
    asked = replace(asked, own_laws=(None, asked.own_laws[1]))
    found = judge_ageing(asked, lives_of(asked))
    assert (found.hazard(True), found.is_known) == (pytest.approx(40 / 1600 * 2 / 3), False)
    assert judge_ageing(replace(asked, own_laws=(None, None)), None) == Judgement(found.uses)
    assert [each.law.values["exponent"] for each in found.uses] == [law["exponent"]] * 2


def test_a_use_spans_the_stresses_of_every_state_in_which_the_voltage_is_on():
    asked = study(CABLE, own_law(1600), {"material.thermal_resistivity": f"{2 * math.pi / math.log(2)} K*m/W"})
    duty = Duty(np.full(3, 1 / 3), np.array([0, 0.5, 20.0]), np.full(3, 300.0), np.array([0, 5, 30.0]), 20.0, 50.0)
    asked = replace(asked, case=replace(asked.case, duty=duty))
    (use,), (beside,) = (judge_ageing(asked, None, *peak).uses for peak in ((), (9.0,)))
    assert [*use.fields, *use.temperatures] == pytest.approx([1 / 40 / math.log(2), 2 / math.log(2), 300, 330])
    assert use.departures == ("at a field up to 28 times below those of its tests", "20 K hotter than it was tested")
    assert beside.fields[1] == 9
    low = study(own_law(1600, tested_frequency="0 Hz"), {"service.voltage": "1 kV"})
    (use,) = judge_ageing(low, None).uses
    assert (use.fields, use.departures[-1]) == (pytest.approx((0.1, 0.1)), "under AC, though fitted under DC")


def test_a_life_is_tested_only_if_every_law_that_sets_it_is():
    inside, other, outside = (Use(name, (1, 2), (3, 4), why) for name, why in (("a", ()), ("b", ()), ("c", ("hot",))))
    life = mechanism(Cause.SHELLS, 9.0)
    found = [Judgement(uses).of(life) for uses in ([inside, other], [inside, outside], [])]
    assert [each.standing for each in found] == ["tested", "extrapolated", "extrapolated"]
    assert [(each.use, each.life) for each in found] == [(inside, 9), (outside, 9), (None, 9)]


def test_a_chance_that_equals_the_accepted_one_clears():
    chance = -math.expm1(-0.1)
    assert Judgement((), lambda _: 0.1, True).proof(chance) == ("pass", chance)
    assert Judgement((), lambda _: 0.1, False).proof(1.0) == ("open", None)


def test_a_path_is_judged_by_the_fields_of_96_percent_of_its_life():
    path = path_at(2, (1, 3))
    (use,) = judge_path(path).uses
    assert use.fields == pytest.approx((2 * 0.98**-0.2, 2 * 0.02**-0.2), rel=0.04)
    assert (use.temperatures, len(use.departures)) == (pytest.approx((293.15, 293.15)), 1)
    assert 1 < use.cavity[0] == pytest.approx(2 * use.cavity[1])
    assert judge_path(path_at(200, None)) == judge_path(Stub(life=math.inf)) == Judgement()


@pytest.mark.parametrize(
    ("slower", "second_field", "expected"),
    [(0, 2, [(0, 1), (1, 2)]), (0, 3, [(0, 1)]), (18, 3, [(0, 1), (2, 1)]), (22, 3, [(0, 1)]), (0, 0.4, [(1, 0.4)])],
)
def test_a_law_or_a_layer_with_under_5_percent_of_the_life_is_not_judged(slower, second_field, expected):
    """The tip crosses 4 mm at 1 kV/mm, and then 5 mm of a second layer. A third law may act in the first layer."""
    case = power_law_case((0.5, 0.5), layers=[{"thickness": "5 mm"}] * 2)
    law = case.layers[0].growth_laws[0]
    laws = [replace(law, source=str(k)) for k in range(3)]
    weak = [replace(laws[2], values={**law.values, "log_prefactor": math.log(slower)})] if slower else []
    layers = replace(case.layers[0], growth_laws=(*weak, laws[0])), replace(case.layers[1], growth_laws=(laws[1],))
    reader = FormulaReader(replace(case, layers=layers), lambda state, tip: second_field if state.layer(tip) else 1.0)
    found = judge_path(trace(reader, 1e-3)).uses
    assert [(int(each.law.source), pytest.approx(each.fields[1], rel=0.01)) for each in found] == expected


@pytest.mark.parametrize(
    ("own", "tested", "known"),
    [([True, True], (1, 3), True), ([True, False], (1, 3), False), ([True, True], None, False)],
)
def test_a_cavity_is_cleared_only_if_every_law_is_the_studys_own_and_has_its_range(own, tested, known):
    path = path_at(2, (1, 3))
    laws = path.case.layers[0].growth_laws + path_at(2, tested).case.layers[0].growth_laws
    path = replace(path, case=replace(path.case, layers=(replace(path.case.layers[0], growth_laws=laws),)))
    assert judge_cavity(Stub(own_growth_laws=[own]), Stub(trajectory=path)).is_known == known


def test_the_hazard_of_a_cavity_counts_each_length_that_holds_it():
    growth = growth_result(reader_at(2, (1, 3)), None)
    keys = {"period": 0.01, "growth_shape": 2, "defects_repeat": True, "unit_length": 1, "cable_length": 9}
    found = judge_cavity(Stub(own_growth_laws=[[True]], **keys), growth)
    assert [found.hazard(True), found.hazard(False)] == pytest.approx(
        9 * (0.01 / np.array(bounds(growth.trajectory))) ** 2
    )
    assert found.uses == judge_path(growth.trajectory).uses
    assert judge_cavity(Stub(own_growth_laws=[[False]]), growth) == Judgement(found.uses)
