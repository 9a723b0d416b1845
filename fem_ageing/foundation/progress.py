"""How a long computation says how far it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Told what is being done, and the fraction of it that is complete."""


def quiet(task: str, fraction: float) -> None:
    """The `Progress` that shows nothing."""
