"""Voids of random size and place: F(t) = 1 − exp(−λL P(a void's life ≤ t)), competing with sound insulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem_ageing.discharge.charge import RoutineTest
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.life.sizes import Sizes
from fem_ageing.life.void_map import VoidMap
from fem_ageing.model.case import Case

_BATCHES = 10
_COVERAGE = 2.26
"""Student's t for 95% with ten batches."""


class SoundLife(NamedTuple):
    """The Weibull life of defect-free insulation, for a length in m."""

    b63: float = math.inf
    shape: float = 1.0
    length: float = 1.0

    def hazard(self, time: Array, length: float) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray((time / max(self.b63, 1e-300)) ** self.shape * (length / self.length))


@dataclass(frozen=True, eq=False)
class Risk:
    """The expected number of voids in a metre that have failed by each time."""

    lives: Array
    failed: Array

    @classmethod
    def of(cls, lives: Array, weights: Array, density: float) -> "Risk":
        finite = np.isfinite(lives)
        order = np.argsort(lives[finite], kind="stable")
        return cls(lives[finite][order], np.append(0, np.cumsum(weights[finite][order])) * density / weights.sum())

    def hazard(self, time: Array, length: float, sound: SoundLife) -> Array:
        return length * self.failed[np.searchsorted(self.lives, time, side="right")] + sound.hazard(time, length)

    def probability(self, time: Array, length: float, sound: SoundLife) -> Array:
        return -np.expm1(-self.hazard(time, length, sound))

    def quantile(self, probability: float, length: float, sound: SoundLife) -> float:
        """The first time at which the probability of failure is reached; it may never be."""
        wanted = -math.log1p(-probability) * (1 - 1e-9)
        index = int(np.searchsorted(length * self.failed[1:] + sound.hazard(self.lives, length), wanted))
        by_void = float(self.lives[index]) if index < len(self.lives) else math.inf
        left = (wanted - length * self.failed[index]) * sound.length / length
        return min(by_void, sound.b63 * math.pow(left, 1 / sound.shape))


@dataclass(frozen=True)
class Figure:
    value: float
    sampling_error: float
    """At 95%."""
    interpolation_error: float
    """With the error of the solves."""


def _standard_error(values: list[float]) -> float:
    return _COVERAGE * float(np.std(values, ddof=1)) / math.sqrt(_BATCHES)


class RiskEstimate:
    """The risk from a sample of lives, with the variants of it that show its errors."""

    def __init__(self, lives: Array, rough: Array, weights: Array, density: float, solver_error: float) -> None:
        self.lives = lives
        self.risk, self._rough = (Risk.of(each, weights, density) for each in (lives, rough))
        self._early = Risk(self.risk.lives * (1 - solver_error), self.risk.failed)
        batches = zip(np.split(lives, _BATCHES), np.split(weights, _BATCHES), strict=True)
        self._batches = [Risk.of(*batch, density) for batch in batches]

    def _shift(self, figure: Callable[[Risk], float], value: float) -> float:
        return 2 * abs(figure(self._rough) - value) + abs(figure(self._early) - value)

    def estimate(self, figure: Callable[[Risk], float]) -> Figure:
        """For a figure that is smooth in the number of failed voids."""
        value = figure(self.risk)
        if math.isinf(value):
            return Figure(value, math.inf, math.inf)
        return Figure(value, _standard_error([*map(figure, self._batches)]), self._shift(figure, value))

    def quantile(self, probability: float, length: float, sound: SoundLife) -> Figure:
        """A single batch may never reach the probability, so the sampling error comes from that of the hazard."""

        def figure(risk: Risk) -> float:
            return risk.quantile(probability, length, sound)

        if math.isinf(value := figure(self.risk)):
            return Figure(value, math.inf, math.inf)
        failed = self.estimate(lambda risk: float(risk.hazard(np.array(value), 1.0, SoundLife())))
        part = failed.sampling_error / (failed.value or 1.0)
        ends = [figure(Risk(self.risk.lives, self.risk.failed * max(1 + sign * part, 0))) for sign in (-1, 1)]
        return Figure(value, max(abs(end - value) for end in ends), self._shift(figure, value))


def _sample(
    case: Case, sizes: Sizes, count: int, seed: int, rarest: float, fixed: float | None
) -> tuple[Array, Array, Array]:
    """Positions, radii and weights, in independent stratified batches.

    A long cable fails at its rarest large void, so that half the sample is spread evenly over the logarithm of
    the size's rank, down to `rarest`, and weighted to match. SciPy's Latin hypercube takes 0.6 s to import.
    """
    random, size = np.random.default_rng(seed), math.ceil(count / _BATCHES)
    ranks, places = (np.arange(size) + random.random((2, _BATCHES, size))) / size
    ranks, places = ranks.ravel(), random.permuted(places, axis=1).ravel()
    fraction = np.where(ranks < 0.5, 2 * ranks, rarest ** (2 * ranks - 1))
    weights = 1 / (1 + (fraction >= rarest) / (np.maximum(fraction, rarest) * -math.log(rarest)))
    radius = sizes.exceeded_by(np.maximum(fraction, rarest))
    low, high = case.line.electrodes()
    position = (
        case.line.along(low + radius, high - radius, places, by_volume=True) if fixed is None else 0 * radius + fixed
    )
    return position, radius, weights


class VoidPopulation:
    def __init__(
        self,
        case: Case,
        sizes: Sizes,
        density: float,
        longest: float,
        *,
        samples: int = 200_000,
        seed: int = 0,
        position: float | None = None,
        test: RoutineTest | None = None,
        progress: Progress = quiet,
    ) -> None:
        """`density` is in voids per metre, and `longest` the greatest length that will be asked about."""
        rarest = min(1e-5, 1e-4 / (density * longest))
        self.positions, self.radii, self.weights = _sample(case, sizes, samples, seed, rarest, position)
        self._modelled = 1 - sizes.harmless
        self.density, self.map = (
            density * self._modelled,
            VoidMap(case, self.positions, self.radii, position, progress, test),
        )
        self.estimate = self.under(None)

    @property
    def discharging_fraction(self) -> float:
        return self._modelled * float(self.weights[self.map.discharging()].sum() / self.weights.sum())

    @property
    def discharging_per_metre(self) -> float:
        """Of those that the routine test, if there is one, does not find."""
        return self.density * float(
            self.weights[self.map.discharging() & ~self.map.found[0]].sum() / self.weights.sum()
        )

    @property
    def found_per_metre(self) -> float:
        """By the routine test."""
        return self.density * float(self.weights[self.map.found[0]].sum() / self.weights.sum())

    def under(self, case: Case | None, *, screened: bool = True) -> RiskEstimate:
        """Under another AC duty, or for None under its own. A length in which the routine test finds a void is
        scrapped."""
        lives, rough = self.map.lives(case, screened=screened)
        return RiskEstimate(lives, rough, self.weights, self.density, self.map.solver_error)
