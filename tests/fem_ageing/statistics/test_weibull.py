import math

import numpy as np
import pytest
from scipy import optimize, stats

import fem_ageing as fa
from support import write, write_columns

TIMES = 100 * np.random.default_rng(0).weibull(2.0, 40)


def one(columns, **options):
    return fa.weibull(write_columns("t.csv", columns), **options).groups[0]


def test_censored_fits_equal_scipys():
    end = np.quantile(TIMES, 0.15)
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(np.minimum(TIMES, end), end < TIMES), floc=0
    )
    found = one({"time [s]": np.minimum(TIMES, end), "failed": end >= TIMES})
    assert (found.shape, found.scale, found.failures) == pytest.approx((shape, scale, 6), rel=1e-4)


def test_interval_fits_equal_scipys():
    start = np.floor(TIMES / 40) * 40
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.interval_censored(start, start + 40), floc=0)
    found = one({"start [s]": start, "end [s]": start + 40})
    assert (found.shape, found.scale) == pytest.approx((shape, scale), rel=1e-4)


def test_counts_equal_repeated_rows():
    times, counts = np.unique(np.ceil(TIMES / 30), return_counts=True)
    counted, listed = one({"time [h]": times, "count": counts}), one({"time [h]": np.repeat(times, counts)})
    assert (counted.shape, *counted.scale_limits) == pytest.approx((listed.shape, *listed.scale_limits))


def test_likelihood_ratio_limits_lie_on_the_profile():
    found = one({"time [s]": TIMES})

    def fall(shape):
        return (
            found.log_likelihood - stats.weibull_min.logpdf(TIMES, shape, 0, np.mean(TIMES**shape) ** (1 / shape)).sum()
        )

    assert [fall(each) for each in found.shape_limits] == pytest.approx([stats.chi2.ppf(0.9, 1) / 2] * 2, rel=2e-3)
    for b10 in found.percentile_limits["b10"]:
        best = optimize.minimize_scalar(
            lambda k, at=b10: -stats.weibull_min.logpdf(TIMES, k, 0, at / (-math.log(0.9)) ** (1 / k)).sum(),
            bounds=(0.5, 9),
        )
        assert found.log_likelihood + best.fun == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, rel=2e-3)


@pytest.mark.parametrize("method", ["rank", "rank-y"])
def test_rank_regression_recovers_points_at_benards_ranks(method):
    times = 100 * (-np.log(1 - (np.arange(1, 11) - 0.3) / 10.4)) ** (1 / 1.7)
    plain, located = (
        one({"time [s]": times}, method=method),
        one({"time [s]": 50 + times}, method=method, three_parameter=True),
    )
    assert (plain.scale, plain.shape) == pytest.approx((100, 1.7))
    assert (located.location, located.scale, located.shape, located.percentiles["b63"]) == pytest.approx(
        (50, 100, 1.7, 150), rel=1e-4
    )


def test_a_fixed_shape_has_a_closed_form():
    assert one({"time [s]": [10, 30], "failed": [1, 0]}, shape=2).scale == pytest.approx(math.sqrt(1000))


def test_the_three_parameter_form_finds_the_location():
    found = one({"time [s]": 200 + 100 * np.random.default_rng(1).weibull(2.5, 500)}, three_parameter=True)
    assert found.location_limits[0] < 200 < found.location_limits[1]
    assert (found.location, found.scale, found.shape) == pytest.approx((200, 100, 2.5), rel=0.1)


def test_strengths_keep_their_unit():
    (group,) = fa.weibull(write_columns("t.csv", {"strength [kV/cm]": TIMES})).to_dict()["groups"]
    assert group["scale_kV_per_mm"] == pytest.approx(one({"time [s]": TIMES}).scale / 10)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("5,0\n9,0", "no unit failed"),
        ("5,1\n5,1\n5,1", "all failures fall at one time"),
        ("5,0\n6,0\n9,1", "single failure"),
    ],
)
def test_data_without_a_finite_estimate_are_refused(rows, reason):
    with pytest.raises(fa.InputError, match=reason):
        fa.weibull(write("t.csv", f"time [h],failed\n{rows}\n"))


def test_a_condition_without_failures_does_not_stop_the_rest():
    found = fa.weibull(write("t.csv", "voltage [kV],time [h],failed\n10,99,0\n20,5,1\n20,5,1\n20,9,1\n"))
    assert [bool(group.refusal) for group in found.groups] == [True, False]
