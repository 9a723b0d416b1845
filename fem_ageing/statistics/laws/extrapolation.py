"""Two other ways to carry test lives down to service stress, after Montanari and Mazzanti, equations 50 to 53."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.statistics.figures import PERCENTILES, Pair, exp_pair
from fem_ageing.statistics.groups import describe, plotting_positions, reduced_variate, typical_times
from fem_ageing.statistics.laws.diagnosis import observed_log_lives
from fem_ageing.statistics.laws.estimation import Fitted
from fem_ageing.statistics.laws.experiment import Conditions
from fem_ageing.statistics.likelihood import differences
from fem_ageing.statistics.optimise import quantile_for

_PROBABILITIES = (0.1, 0.25, 0.5, PERCENTILES["b63"], 0.75, 0.9)
_MOST_POINTS = 60


@dataclass(frozen=True)
class Quantile:
    at: str
    probability: float
    life_s: float
    life_limits_s: Pair


@dataclass(frozen=True)
class KalmanStep:
    """The life line after the filter has taken in one more level of stress."""

    condition: str
    parameters: dict[str, float]
    shape: float | None


@dataclass(frozen=True)
class KalmanResult:
    drift: float
    steps: tuple[KalmanStep, ...]
    predictions: tuple[Quantile, ...]


def _quantile(label: str, probability: float, centre: float, width: float) -> Quantile:
    """From ln t, and the half-width of its limits."""
    return Quantile(label, probability, exp_pair((centre, centre))[0], exp_pair((centre - width, centre + width)))


def _line(fitted: Fitted, conditions: Conditions) -> tuple[Array, Array]:
    """ln B63 = offset + design @ x."""
    zero = 0 * fitted.own
    return fitted.model.log_scale(zero, conditions), differences(
        lambda x: fitted.model.log_scale(x, conditions), zero, 0.5
    )


def _levels(fitted: Fitted, option: str) -> Iterator[tuple[int, Array, Array, float]]:
    """From the shortest life to the longest: the condition, its failures' ln t and ranks, and its units."""
    model = fitted.model
    if not model.is_linear or fitted.settings.squares or not len(fitted.own):
        raise InputError(
            f"{option} needs single failure times at constant stress, and a law that is a straight line, such "
            "as inverse-power, exponential or arrhenius"
        )
    order = np.argsort(model.log_scale(fitted.own, model.conditions), kind="stable")
    for level in order[np.isfinite(observed_log_lives(fitted))[order]].tolist():
        rows = model.table.rows(model.index == level)
        times, ranks = plotting_positions(typical_times(rows), rows)
        yield level, np.log(times), ranks, float(rows.count.sum())


def kalman(fitted: Fitted, targets: Sequence[tuple[str, Conditions]], drift: float) -> KalmanResult:
    """Filter ln t_P = line(stress) + ln(−ln(1 − P))/β from the highest stress to the lowest.

    The source gives no noise terms. Here the observations have the covariance of Weibull order statistics, and
    between levels the line may wander by `drift` in ln t, so that the lowest stresses count most.
    """
    if not 0 <= drift <= 10:
        raise InputError(f"`drift=`: give a value from 0 to 10, not {drift:g}")
    levels, model, size = list(_levels(fitted, "`kalman=True`")), fitted.model, len(fitted.own)
    offsets, design = _line(fitted, model.conditions)
    # The state is the line in coordinates that each move ln t by 1 over the tested levels, and then 1/β.
    to_x = np.linalg.inv(np.linalg.qr(design / math.sqrt(len(design)), mode="r"))
    noise = np.diag([drift**2] * size + [0.0])
    information = np.zeros((size + 1,) * 2)
    weighted = np.zeros(size + 1)
    steps = []
    for level, logs, ranks, units in levels:
        fading = np.linalg.inv(np.eye(size + 1) + information @ noise)
        information, weighted = fading @ information, fading @ weighted
        picked = np.unique(np.linspace(0, len(logs) - 1, _MOST_POINTS).astype(int))
        logs, ranks = logs[picked], ranks[picked]
        odds, hazard = ranks / (1 - ranks), -np.log1p(-ranks)
        scatter = np.minimum.outer(odds, odds) / np.outer(hazard, hazard) / (units * (fitted.shape or 1.0) ** 2)
        observed = np.column_stack([np.tile(design[level] @ to_x, (len(logs), 1)), reduced_variate(ranks)])
        gain = np.linalg.solve(scatter, observed).T
        information, weighted = information + gain @ observed, weighted + gain @ (logs - offsets[level])
        if np.linalg.matrix_rank(information, tol=1e-9 * np.abs(information).max()) > size:
            state = np.linalg.solve(information, weighted)
            values = {name: each for name, each in model.values(to_x @ state[:-1]).items() if name not in model.held}
            steps.append(
                KalmanStep(describe(model.table, model.firsts[level]), values, 1 / state[-1] if state[-1] > 0 else None)
            )
    if not steps:
        raise InputError("`kalman=True` needs at least two failures at one level, to find the shape")
    covariance, predictions = np.linalg.inv(information), []
    for label, conditions in targets:
        offset, row = _line(fitted, conditions)
        for probability in PERCENTILES.values():
            vector = np.append(row[0] @ to_x, reduced_variate(probability))
            centre = offset[0] + vector @ state
            width = quantile_for(fitted.settings.confidence) * math.sqrt(vector @ covariance @ vector)
            predictions.append(_quantile(label, probability, centre, width))
    return KalmanResult(drift, tuple(steps), tuple(predictions))


def quantiles(fitted: Fitted, targets: Sequence[tuple[str, Conditions]]) -> tuple[Quantile, ...]:
    """Fit the law's line through each level's own quantiles, and extend it.

    The source expands each level's distribution in a series that it does not give. Here a quantile is
    interpolated between the ranked failures, and a level whose failures do not reach it is left out.
    """
    levels, found = list(_levels(fitted, "`quantiles=True`")), []
    if not targets:
        raise InputError('`quantiles=True` needs a stress to extend them to; add `at="..."`')
    offsets, design = _line(fitted, fitted.model.conditions)
    for label, conditions in targets:
        offset, row = _line(fitted, conditions)
        for probability in _PROBABILITIES:
            reached = [each for each in levels if each[2][0] <= probability <= each[2][-1]]
            weights = np.sqrt([len(logs) for _, logs, _, _ in reached])
            matrix = design[[each[0] for each in reached]] * weights[:, None]
            if len(reached) < design.shape[1] or np.linalg.matrix_rank(matrix) < design.shape[1]:
                continue
            values = weights * [
                np.interp(probability, ranks, logs) - offsets[level] for level, logs, ranks, _ in reached
            ]
            inverse, freedom = np.linalg.pinv(matrix), len(reached) - design.shape[1]
            centre, width = float(offset[0] + row[0] @ inverse @ values), math.nan
            if freedom:
                scatter = np.linalg.norm(values - matrix @ inverse @ values) / math.sqrt(freedom)
                width = quantile_for(fitted.settings.confidence, freedom) * float(
                    scatter * np.linalg.norm(row[0] @ inverse)
                )
            found.append(_quantile(label, probability, centre, width))
    if not found:
        raise InputError("`quantiles=True`: too few levels have enough failures to reach any quantile")
    return tuple(found)
