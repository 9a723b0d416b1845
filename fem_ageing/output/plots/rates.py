"""The rate of failure of a register's circuits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fem_ageing.foundation.constants import YEAR
from fem_ageing.output.plots import literal
from fem_ageing.statistics.failures import FailureTable
from fem_ageing.statistics.register import observed_rates, rate_at
from fem_ageing.statistics.weibull import Group

_MOST_GROUPS = 10


def failure_rates(axes: Any, groups: Sequence[Group], samples: Sequence[FailureTable], confidence: float) -> None:
    top = 0.0
    for index, (group, sample) in enumerate(list(zip(groups, samples, strict=True))[:_MOST_GROUPS]):
        observed, colour = observed_rates(sample, confidence), f"C{index}"
        bars, label = np.abs(observed.limits - observed.rates), literal(group.label) if len(groups) > 1 else ""
        axes.errorbar(
            observed.ages / YEAR, observed.rates, bars, fmt="o", color=colour, ms=4, linewidth=0.8, label=label
        )
        top = max(top, observed.rates.max(initial=0))
        if group.fit:
            ages = sample.lower.max() * np.linspace(0.15, 1, 16) ** 2
            rates, limits = zip(*(rate_at(group.fit, np.array([age]), np.ones(1)) for age in ages), strict=True)
            axes.plot(ages / YEAR, rates, color=colour)
            axes.fill_between(
                ages / YEAR, *np.minimum(np.transpose(limits), 1e9), color=colour, alpha=0.15, linewidth=0
            )
            top = max(top, rates[-1])
    axes.set(xlabel="age (years)", ylabel="failures per 100 km·year", xlim=(0, None), ylim=(0, 1.8 * top or None))
    if len(groups) > 1:
        axes.legend(loc="upper left")
