"""Neighbouring voids, very large ones, and what a result says about a growth that is uncertain or stops."""

import math
from typing import ClassVar

import numpy as np
import pytest

import fem_ageing as fa
from benchmarks.neighbours import by_fixed_steps, random_study
from support import summary, void


# By Dormand and Prince's pair at an earlier release. Fixed steps give 3.7039e8, 3.86e8 and 4.18e8 s.
@pytest.mark.parametrize(
    ("radius", "position", "angle", "life", "within"),
    [(0.2, 7, 10, 3.7047e8, 0.002), (0.2, 7, 4, 3.772e8, 0.07), (0.1, 5.6, 4, 4.107e8, 0.07)],
)
def test_equal_voids_side_by_side_are_in_a_tie(radius, position, angle, life, within):
    result = fa.run("epr-void", {"defects": [void(position, radius), void(position, radius, angle)]})
    assert result.life_s == pytest.approx(life, rel=within)
    assert 0.07 * life < result.growth.tie_error_s < result.life_error_s < 0.25 * life
    assert result.to_dict()["converged"] is False
    assert "This life is not converged" in result.verdict.text
    assert "in a tie" in result.verdict.text
    assert f"± {100 * result.life_error_s / result.life_s:.2g}%" in result.verdict.text.partition("(")[0]
    assert "not converged), if every 1 m of it holds" in summary(result)
    assert not any("e-" in each for each in result.warnings)


def test_equal_voids_far_apart_are_hardly_in_a_tie():
    result = fa.run("epr-void", {"defects": [void(5.6, 0.1), void(5.6, 0.1, 180)]})
    assert result.converged
    assert "converged" not in summary(result)


def test_a_tie_keeps_its_error_under_events():
    keys = {"defects": [void(7, 0.2), void(7, 0.2, 10)], "numerics.tolerance": 0.01}
    result = fa.run("epr-void", keys | {"events": [{"at": "1 year", "duration": "1 min", "voltage": "20 kV"}]})
    assert result.growth.tie_error_s > 0.05 * result.life_s


@pytest.mark.parametrize(("radius", "dimension", "life"), [(2.6, 2, 1110.29), (2.5, 3, 15_300)])
def test_the_error_of_a_very_large_void_covers_a_tight_run(radius, dimension, life):
    result = fa.run("epr-void", {"defects": [void(8.25, radius)], "numerics.dimension": dimension})
    assert abs(result.life_s - life) <= result.life_error_s <= 1e-3 * life


def test_seeded_neighbours_agree_with_fixed_steps():
    result = fa.run("epr-void", random_study(8))
    stepped = by_fixed_steps(result, 2.0)
    assert result.life_s == pytest.approx(stepped.life, abs=result.life_error_s + stepped.error)
    assert stepped.error < 0.05 * result.life_s


THRESHOLD = {"log_prefactor": 12, "exponent": 2, "threshold": "8.5 kV/mm", "specimen_thickness": "1 um"}
STALLING = {"material.inverse-power-threshold": THRESHOLD, "growth.laws": ["inverse-power-threshold"]}


def test_a_law_of_growth_does_not_judge_the_ageing_and_the_stall_has_a_place():
    result = fa.run("epr-void", STALLING)
    checks, stall = {each.name: each for each in result.verdict.checks}, result.growth.stall
    assert (checks["ageing"].decision, checks["growth"].decision) == ("pass", "open")
    assert f"and then stalls. Its tip is then {stall.position_mm:.3g} mm from" in result.verdict.text
    assert "does not age" not in result.verdict.text
    radius = stall.length_mm / 2
    there = fa.run("epr-void", {"defects": [void(5.5 + radius, radius)]})
    assert there.growth.first_tip_field_kV_per_mm == pytest.approx(8.5, rel=1e-3)


def test_a_law_of_growth_judges_the_ageing_where_the_study_names_it_for_that_too():
    result = fa.run("epr-void", STALLING | {"shells.law": "inverse-power-threshold"})
    assert "ageing" in [each.name for each in result.verdict.checks if each.decision == "fail"]


class Patchy(fa.LifeLaw):
    """It stalls below `threshold`, and gives no number above `top`."""

    name = "patchy"
    parameters: ClassVar = (fa.Parameter("threshold", "kV/mm"), fa.Parameter("top", "kV/mm"))

    def log_life(self, p, s):
        return np.where(
            s.field > p["top"], np.nan, np.where(s.field > p["threshold"], 20 - 4 * np.log(s.field), np.inf)
        )


def patchy(study, threshold, top):
    fa.register_law(Patchy)
    table = {"threshold": f"{threshold} kV/mm", "top": f"{top} kV/mm", "specimen_thickness": "1 um"}
    return fa.run(study, {"material.patchy": table, "growth.laws": ["patchy"]})


@pytest.mark.parametrize("study", ["epr-void", "floating-void"])
def test_a_law_without_a_number_is_named_only_for_a_field_that_the_path_reaches(study):
    with pytest.raises(fa.ComputationError, match=r"the law 'patchy' gives no number at 2\d(\.\d+)? kV/mm and 70 °C"):
        patchy(study, 1, 20)
    assert patchy(study, 1, 87.5).life_s == patchy(study, 1, 1e6).life_s < math.inf
    assert patchy(study, 8.5, 20).outcome == "below_threshold"


def test_a_gas_region_that_discharges_has_no_life():
    result = fa.run("termination", {"service.voltage": "110 kV"})
    assert result.drawing.gas.inception_voltage_kV < 110
    assert result.verdict.life_s is None
    assert "its growth is not computed" in result.verdict.text
    assert "not limiting" not in summary(result)
