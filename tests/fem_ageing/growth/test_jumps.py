"""Cavities with several tips, of which one reaches the dielectric strength and jumps forward in no time."""

import pytest

import fem_ageing as fa
from support import void


def with_voids(voltage, voids, **growth):
    return {
        "cable": {"conductor_radius": "5 mm", "insulation_thickness": "4.5 mm"},
        "defects": [void(position, radius) for position, radius in voids],
        "service.voltage": voltage,
        "growth": growth,
    }


# The lives come from a Runge-Kutta integration that solved each field afresh. Each is given with its own error.
def test_a_jump_that_ends_the_life():
    voids = (6.131, 0.0104), (7.46, 0.0308), (8.5, 0.0143)
    result = fa.run("epr-void", with_voids("51 kV", voids, shape="channel", inception="5.15 kV/mm"))
    assert result.life_s == pytest.approx(21434.6, abs=result.life_error_s + 5.4)
    assert result.life_error_s <= 1e-3 * result.life_s


def test_a_jump_that_more_life_follows_meets_the_tolerance():
    keys = with_voids("35.7 kV", [(6.149, 0.0794), (7.073, 0.1423), (8.656, 0.1057)], inception="6.24 kV/mm")
    result = fa.run("epr-void", keys | {"numerics.dimension": 3})
    assert result.life_s == pytest.approx(308742, abs=result.life_error_s + 112)
    assert result.life_error_s <= 1e-3 * result.life_s


def test_a_floating_channel_in_3d():
    keys = with_voids("19.8 kV", [(8.086, 0.0672)], shape="channel", inception="4.03 kV/mm")
    result = fa.run("epr-void", keys | {"numerics.dimension": 3})
    assert result.life_s == pytest.approx(1766869, abs=result.life_error_s + 1498)
