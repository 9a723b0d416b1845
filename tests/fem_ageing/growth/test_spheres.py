"""Defects in 3D by Fourier modes, against tetrahedra and against themselves. `validate` holds the reference values."""

from dataclasses import replace

import numpy as np
import pytest

import fem_ageing as fa
from benchmarks.cases import random_void
from fem_ageing.fields.reader import FieldReader
from fem_ageing.model.symmetry import QUARTER, Unrolled
from support import void

SOLID = {"numerics.dimension": 3}
METAL = {"kind": "contaminant", "conducting": True}


@pytest.mark.parametrize("seed", [2, 3, 4, 6, 9, 10, 11, 14])
def test_a_seeded_void_fails_within_the_tolerance(seed):
    result = fa.run("sphere", random_void(seed))
    assert 0 < result.life_error_s <= 1e-3 * result.life_s < np.inf


@pytest.mark.parametrize(("position", "radius"), [(5.51, 0.01), (10.99, 0.01)])
def test_a_narrow_channel_finishes_within_the_tolerance(position, radius):
    narrow = fa.run(
        "sphere", {"defects": [void(position, radius)], "growth": {"shape": "channel", "inception": "1 kV/mm"}}
    )
    assert narrow.life_error_s <= 1e-3 * narrow.life_s < np.inf
    assert not any("cylinder" in each for each in narrow.warnings)


def test_the_stated_error_covers_the_modes_and_the_far_edge_of_a_thick_wall():
    keys = {"cable.insulation_thickness": "22 mm", "service.voltage": "40 kV", "defects": [void(6.5, 1)]}
    rough, fine = fa.run("sphere", keys), fa.run("sphere", keys | {"numerics.tolerance": 1e-4})
    assert 0 < abs(rough.life_s - fine.life_s) <= rough.life_error_s <= 1e-3 * rough.life_s


@pytest.mark.parametrize(
    ("study", "keys"),
    [
        ("layered", {"defects": [METAL | void(7.2, 0.5)]}),
        ("dc-void", {}),
        ("epr-void", {"cable.eccentricity": "1.5 mm", "defects": [METAL | void(7.5, 0.8)]}),
        ("epr-void", {"defects": [METAL | void(6.5, 0.5), void(8.2, 0.6)]}),
        ("epr-void", {"defects": [{"kind": "protrusion", "height": "1.5 mm", "half_width": "0.6 mm", "on": "screen"}]}),
        (
            "epr-void",
            {"defects": [{"height": "0.5 mm", "half_width": "1.5 mm", "position": "8 mm"}], "growth.shape": "channel"},
        ),
    ],
    ids=["layers", "heat and DC", "eccentric", "two in line", "protrusion", "ellipsoid"],
)
def test_modes_and_tetrahedra_give_one_field(study, keys):
    case = fa.load_study(study, keys | SOLID).case
    assert isinstance(case.start.symmetry, Unrolled)
    solid = replace(case, start=replace(case.start, symmetry=QUARTER))
    modes, tetrahedra = (FieldReader(each).read(each.start) for each in (case, solid))
    assert modes.tips.any() or modes.inside.all()
    assert modes.tips == pytest.approx(tetrahedra.tips, rel=4e-3)
    assert modes.inside == pytest.approx(tetrahedra.inside, rel=4e-3)


def test_spheres_in_line_merge():
    result = fa.run("sphere", {"defects": [void(5.8, 0.3), void(7, 0.2)], "numerics.tolerance": 0.01})
    assert "merge" in [event.kind for event in result.growth.events]
    assert result.life_s < fa.run("sphere", {"defects": [void(5.8, 0.3)]}).life_s


def test_a_population_of_equal_spheres_and_the_largest_quiet_one_agree_with_single_runs():
    keys = {"population": {"density": "1 1/m", "radius": "0.1 mm", "position": "5.6 mm"}, "cable.length": "1 km"}
    result = fa.run(
        "sphere", keys | {"defects": [], "design": {}, "growth.inception": "streamer", "service.voltage": "25 kV"}
    )
    one = fa.run("sphere", {"service.voltage": "25 kV"})
    assert result.population.lengths[0].voids_b63_s == pytest.approx(one.life_s, rel=3e-3)
    quiet = result.design.largest_quiet_voids[3]
    again = fa.run("sphere", {"defects": [void(quiet.position_mm, quiet.radius_mm)], "growth.inception": "streamer"})
    assert again.defects[0].inception_voltage_kV == pytest.approx(25, rel=1e-3)
