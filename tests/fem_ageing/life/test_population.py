import math

import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.discharge.void_grid import centres, with_void
from fem_ageing.growth.loop import grow
from fem_ageing.life.cavity_tables import CavityTables
from fem_ageing.life.sizes import Sizes
from support import void, write

BASE = {"defects": [], "cable.length": "100 m", "length.cable": "1 km"}
IDENTICAL = {"density": "0.02 1/m", "radius": "0.2 mm", "position": "7 mm", "samples": 1000}


def test_identical_voids_give_the_closed_form():
    found = fa.run("epr-void", BASE | {"population": IDENTICAL}).population
    short, long = found.lengths
    assert abs(short.b63_s.value - 2.9478e8) <= short.b63_s.interpolation_error + 5e3
    assert short.failure_probability.value == pytest.approx(1 - math.exp(-2))
    assert long.failure_probability.value == pytest.approx(1 - math.exp(-20))
    assert found.failures_per_100km_year.value == pytest.approx(0.02 * 1e5 / 40)
    assert short.governed_by == "voids"


def test_too_few_voids_never_reach_b63():
    keys = BASE | {
        "population": IDENTICAL | {"density": "0.005 1/m"},
        "material.preset": "xlpe",
        "service.voltage": "12 kV",
    }
    (short, _) = fa.run("epr-void", keys | {"service.temperature": "40 degC"}).population.lengths
    assert math.isfinite(short.b10_s.value)
    assert math.isinf(short.b63_s.value)


def test_voids_and_sound_insulation_compete():
    population = IDENTICAL | {"density": "0.01 1/m"}
    result = fa.run(
        "cooper-xlpe", {"population": population, "service.period": "1 year", "material.modulus": "0.5 MPa"}
    )
    own = result.population.lengths[0]
    survival = math.exp(-0.0914) * (1 - result.shells.failure_probability)
    assert own.failure_probability.value == pytest.approx(1 - survival)
    assert (own.governed_by, result.governed_by) == ("sound insulation", "shells")


@pytest.fixture(scope="module")
def mixed():
    population = {"density": "0.05 1/m", "distribution": "uniform", "smallest": "0.1 mm", "largest": "0.5 mm"}
    return fa.run("floating-void", BASE | {"population": population | {"samples": 20_000}, "service.period": "8 years"})


def test_a_mixed_population_agrees_with_direct_solves(mixed):
    model, own = mixed.population.model, mixed.population.lengths[0]
    stated = own.b10_s.interpolation_error / own.b10_s.value
    chosen = np.random.default_rng(0).choice(np.flatnonzero(model.weights > 0.5), 14)
    direct = [fa.run("floating-void", {"defects": [void(model.positions[k], model.radii[k])]}).life_s for k in chosen]
    assert model.estimate.lives[chosen] == pytest.approx(direct, rel=0.02)
    assert 3 < np.isfinite(direct).sum() < 14
    # The void whose interpolated life is B10, solved directly.
    k = int(np.abs(model.estimate.lives - own.b10_s.value).argmin())
    solved = fa.run("floating-void", {"defects": [void(model.positions[k], model.radii[k])]}).life_s
    assert solved == pytest.approx(own.b10_s.value, rel=stated)


def test_voids_lie_evenly_by_volume(mixed):
    model = mixed.population.model
    low, high = 5.5 + model.radii, 11 - model.radii
    share = (model.positions**2 - low**2) / (high**2 - low**2)
    assert np.average(share, weights=model.weights) == pytest.approx(0.5, abs=0.01)
    assert np.average(model.radii, weights=model.weights) == pytest.approx(0.3, rel=1e-3)


def test_another_seed_stays_within_the_sampling_error(mixed):
    first, second = (
        each.population.lengths[0].failure_probability for each in (mixed, fa.run(mixed.study, {"population.seed": 1}))
    )
    assert 0 < abs(first.value - second.value) <= first.sampling_error + second.sampling_error
    assert fa.run(mixed.study).to_json() == mixed.to_json()


def test_measured_sizes_keep_their_counts():
    table = write("sizes.csv", "diameter [um],count\n400,1\n10,3\n")
    population = {"density": "0.02 1/m", "table": table, "position": "7 mm", "samples": 10_000}
    study = dict(fa.load_study("floating-void").data)
    assert fa.run(study, BASE | {"population": population}).population.discharging_fraction == pytest.approx(0.25, 5e-3)


@pytest.mark.parametrize("kind", ["lognormal", "weibull"])
def test_a_size_distribution_inverts_its_own_tail(kind):
    sizes, fractions = Sizes(kind, 1e-9, 1e3, 0.05, 1.3), np.array([1e-6, 0.1, 0.5, 0.9])
    assert [sizes.exceeding(radius) for radius in sizes.exceeded_by(fractions)] == pytest.approx(fractions, rel=1e-4)
    assert sizes.exceeding(0.05) == pytest.approx(0.5 if kind == "lognormal" else math.exp(-1))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"numerics.dimension": 3, "numerics.tolerance": 0.01},
        {"growth.shape": "channel", "numerics.tolerance": 0.01},
    ],
    ids=["2D", "3D", "channels"],
)
def test_the_tables_give_the_lives_of_real_solves(keys):
    case = fa.load_study("void-population", keys).case
    places = (0.0, 0.1), (0.3, 0.1), (0.97, 0.1), (0.5, 0.012), (0.1, 0.8)
    voids = [(float(centres(case, depth, radius)), radius) for depth, radius in places]
    for each, tabled in zip(voids, CavityTables(case, 0.01).grow(voids), strict=True):
        solved = grow(with_void(case, *each, conducting=True))
        assert tabled.life == pytest.approx(solved.life, abs=solved.error + tabled.error)
        assert tabled.error < 10 * case.tolerance * tabled.life
        assert tabled.solves == 0 or case.start.channel


def test_the_alternative_of_a_channel_grows_the_voids_anew():
    keys = BASE | {"population": IDENTICAL, "numerics": {"dimension": 2, "tolerance": 0.02}, "growth.shape": None}
    verdict = fa.run("epr-void", keys, alternatives=True).verdict
    (channel,) = (each for each in verdict.alternatives if "growth.shape" in each.keys)
    assert channel.life_s == pytest.approx(fa.run("epr-void", keys | channel.keys).verdict.life_s, rel=0.02)
    assert channel.life_s != pytest.approx(verdict.life_s, rel=0.1)
