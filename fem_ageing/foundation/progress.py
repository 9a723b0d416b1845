"""How a long computation says how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[str, float], None]
"""Told what is being done, and the fraction of it that is complete."""


def quiet(task: str, fraction: float) -> None:
    """The `Progress` that shows nothing."""


_LISTENER: ContextVar[Progress] = ContextVar("progress", default=quiet)


@contextmanager
def reporting(progress: Progress) -> Iterator[None]:
    """For work whose result is remembered, so that it takes no `progress` of its own."""
    token = _LISTENER.set(progress)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def report(task: str, fraction: float) -> None:
    _LISTENER.get()(task, fraction)
