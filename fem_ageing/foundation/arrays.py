"""Arrays, and sums of their exponentials."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def log_sum(logs: Array, weights: Any) -> Array:
    """ln Σ weight × exp(log), over the last axis. SciPy's takes seven times as long on our small arrays."""
    top = np.clip(logs.max(axis=-1, keepdims=True), -1e300, 1e300)
    with np.errstate(divide="ignore"):
        total: Array = np.log((np.exp(logs - top) * weights).sum(axis=-1)) + top[..., 0]
    return total


def without_float_warnings(function: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """A user's table may hold any numbers. What overflows is refused or shown as unknown, in our own words."""

    @wraps(function)
    def quiet(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return quiet
