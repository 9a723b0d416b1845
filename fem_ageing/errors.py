"""The two ways in which a request can fail."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The input cannot be used. The message names the file, the key or row, and the fix."""


class ComputationError(RuntimeError):
    """The input is valid, but no result could be computed."""


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put the file, key or option in front of any complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of the choices, or lists them."""
    known = list(choices)
    nearest = difflib.get_close_matches(word.lower(), known, n=1)
    nearest = nearest or [choice for choice in known if len(word) > 3 and word.lower() in choice][:1]
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(known)}."
