"""Damped Newton steps to a maximum, and confidence limits about it."""

import math
from statistics import NormalDist
from typing import Literal

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.statistics.likelihood import Function, Objective, differences

Limits = Literal["likelihood-ratio", "wald"]
_SINGULAR = 1e-13


def check_limits(kind: str, confidence: float) -> None:
    if kind not in ("likelihood-ratio", "wald"):
        raise InputError(f"`limits=`: '{kind}' is not known; use likelihood-ratio or wald")
    if not 0.5 <= confidence <= 0.9999:
        raise InputError(f"`confidence=`: give a fraction from 0.5 to 0.9999, such as 0.9, not {confidence:g}")


def quantile_for(confidence: float, freedom: float | None = None) -> float:
    """The two-sided quantile of the normal distribution, or of Student's."""
    if freedom is None:
        return NormalDist().inv_cdf((1 + confidence) / 2)
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + confidence) / 2))


def _spectrum(information: Array) -> tuple[Array, Array]:
    """Eigenvalues of the information scaled to a unit diagonal, made positive, and vectors in the units of x."""
    scale = 1 / np.sqrt(np.maximum(np.abs(information.diagonal()), 1e-20))
    values, vectors = np.linalg.eigh(information * scale * scale[:, None])
    return np.maximum(np.abs(values), _SINGULAR), vectors * scale[:, None]


def maximise(objective: Objective, x: Array, *, steps: int = 400, tolerance: float = 1e-11) -> tuple[Array, float]:
    """The maximum nearest to x, and its value. It stops when a full step promises less than `tolerance`."""
    low, high = objective.bounds
    x = np.clip(x, low, high)
    value, damping = objective.value(x), 0.0
    for _ in range(steps if math.isfinite(value) and len(x) else 0):
        gradient, information = objective.derivatives(x)
        free = ~(((x <= low) & (gradient < 0)) | ((x >= high) & (gradient > 0)))
        if not free.any() or not np.isfinite(information).all():
            break
        values, vectors = _spectrum(information[free][:, free])
        push = gradient[free] @ vectors
        if push @ (push / values) < 2 * tolerance:
            break
        while True:
            trial = x.copy()
            trial[free] += vectors @ (push / (values + damping))
            trial = np.clip(trial, low, high)
            if (reached := objective.value(trial)) > value:
                break
            damping = max(6 * damping, float(values.min()) / 2)
            if damping > 1e9 or push @ (push / (values + damping)) < 1e-16 * abs(value):
                return x, value
        x, value, damping = trial, reached, damping / 5 if damping > values.min() / 20 else 0.0
    return x, value


class _Pulled(Objective):
    """An objective with a figure pulled towards a target. Its maximum lies on that figure's profile."""

    def __init__(self, base: Objective, figure: Function, target: float, stiffness: float) -> None:
        self.base, self.figure, self.target, self.stiffness, self.bounds = base, figure, target, stiffness, base.bounds

    def value(self, x: Array) -> float:
        miss = float(self.figure(x)) - self.target
        return self.base.value(x) - self.stiffness * miss * miss / 2 if math.isfinite(miss) else -math.inf

    def derivatives(self, x: Array) -> tuple[Array, Array]:
        (gradient, information), slope = self.base.derivatives(x), differences(self.figure, x)
        pull = self.stiffness * (float(self.figure(x)) - self.target)
        return gradient - pull * slope, information + self.stiffness * np.outer(slope, slope)


class Estimate:
    """A maximum, with limits for any smooth figure of it."""

    def __init__(self, objective: Objective, x: Array, quantile: float, kind: Limits, *, curved: bool = False) -> None:
        """With `curved` the model is nonlinear, and its curvature belongs in the observed information."""
        self.objective, self.x, self.quantile, self.kind = objective, x, quantile, kind
        self.value = objective.value(x)
        information = objective.derivatives(x)[1]
        values, vectors = _spectrum(information)
        if (
            curved
            and values.min() > 1e-6
            and ((x > objective.bounds[0] + 1e-3) & (x < objective.bounds[1] - 1e-3)).all()
        ):
            with np.errstate(all="ignore"):
                observed = -differences(lambda at: objective.derivatives(at)[0], x, 1e-5)
            if np.isfinite(observed).all() and np.linalg.eigvalsh(observed + observed.T).min() > 0:
                values, vectors = _spectrum((observed + observed.T) / 2)
        self.covariance: Array = (vectors / values) @ vectors.T

    def error(self, figure: Function) -> float:
        slope = differences(figure, self.x)
        return math.sqrt(max(float(slope @ self.covariance @ slope), 0.0))

    def limits(self, figure: Function, reach: float = 200.0) -> tuple[float, float]:
        """Infinite where the data set no limit within `reach` of the estimate."""
        centre = float(figure(self.x))
        if not math.isfinite(centre) or not math.isfinite(self.quantile):
            return math.nan, math.nan
        error = self.error(figure)
        if self.kind == "wald" or error < 1e-9:
            width = self.quantile * error if self.quantile * error < reach else math.inf
            return centre - width, centre + width
        return self._profile(figure, centre, error, -1, reach), self._profile(figure, centre, error, 1, reach)

    def _profile(self, figure: Function, centre: float, error: float, sign: int, reach: float) -> float:
        """Follow the profile outwards until √(2 × the fall in log-likelihood) reaches the quantile."""
        wanted, scale = self.quantile, min(error, reach / 20)
        direction = self.covariance @ differences(figure, self.x) / error**2
        inside, outside = (0.0, 0.0, self.x), None
        distance, stalls = wanted * scale, 0
        for attempt in range(24):
            pulled = _Pulled(self.objective, figure, centre + sign * distance, 1e3 / max(scale, distance / 4) ** 2)
            starts = [inside[2], np.clip(self.x + sign * distance * direction, *self.objective.bounds)]
            if inside[0]:
                starts[1] = np.clip(self.x + (inside[2] - self.x) * distance / inside[0], *self.objective.bounds)
            x, _ = maximise(pulled, max(starts, key=pulled.value), steps=40, tolerance=1e-5)
            moved = sign * (float(figure(x)) - centre)
            root = math.sqrt(2 * max(self.value - self.objective.value(x), 0))
            if abs(root - wanted) < 2e-3 * wanted:
                return centre + sign * moved * wanted / root
            if root > wanted:
                outside = (moved, root)
            else:
                stalls += moved < inside[0] + 0.02 * (distance - inside[0])
                inside = max(inside, (moved, root, x), key=lambda entry: entry[0])
            if outside:
                part = (wanted - inside[1]) / (outside[1] - inside[1]) if attempt < 5 or attempt % 2 else 0.5
                distance = inside[0] + part * (outside[0] - inside[0])
                if outside[0] - inside[0] < 1e-4 * outside[0]:
                    break
            elif stalls > 1 or inside[0] > reach:
                return sign * math.inf
            else:
                distance = max(distance, inside[0]) * min(1.02 * wanted / max(root, 1e-9), 3.0)
        return centre + sign * distance if outside else sign * math.inf


class LowerLimit(Estimate):
    """In place of a maximum, which survivors alone do not have: the least value of a parameter that they allow."""

    def __init__(self, objective: Objective, x: Array) -> None:
        super().__init__(objective, x, math.inf, "wald")

    def limits(self, figure: Function, reach: float = 200.0) -> tuple[float, float]:
        return float(figure(self.x)), math.inf
