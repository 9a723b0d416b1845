"""The two ways in which a request can fail."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The input cannot be used. The message names the file, the key or row, and the fix.

    Notes
    -----
    An argument is written as in a call, between backticks: `shape=` or `method="rank"`.

    Examples
    --------
    >>> fa.run("epr-void", {"service.voltage": "15"})
    Traceback (most recent call last):
    fem_ageing.foundation.errors.InputError: epr-void: service.voltage: the unit is missing; write for example "15 kV"
    """


class FolderError(InputError):
    """The message ends in the advice to choose another folder."""


class ComputationError(RuntimeError):
    """The input is valid, but no result could be computed.

    Examples
    --------
    >>> import dataclasses
    >>> law = fa.parameter_set("cao-epr")
    >>> try:
    ...     dataclasses.replace(law, values=dict.fromkeys(law.values, float("nan"))).life(fa.Stress(75))
    ... except fa.ComputationError as error:
    ...     print(error)
    the law 'crine' gives no number at 75 kV/mm and 20 °C; check its parameters
    """


class NoNumberError(ComputationError):
    """A law gives NaN. `point` is the first place along the first axis of its stresses at which it does."""

    point = 0


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put the file, key or option in front of any complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__


def _is_slip(word: str, choice: str) -> bool:
    """Whether each part of a name is nearly the choice's. A name that only shares a part means something else."""
    first, second = (re.split(r"[-_ ]+", each.lower()) for each in (word[:100], choice))
    if "".join(first) == "".join(second):
        return True
    pairs = zip(first, second, strict=False)
    return len(first) == len(second) and all(difflib.SequenceMatcher(None, *pair).ratio() >= 0.75 for pair in pairs)


def suggest(word: str, choices: Iterable[str], most: int = 30) -> str:
    """A sentence that offers the choice of which the word is a misspelling, or else the `most` nearest choices."""
    known = list(choices)
    nearest = difflib.get_close_matches(word.lower(), [each for each in known if _is_slip(word, each)], 1, 0)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    if len(known) <= most:
        return f"Choose from: {', '.join(known)}."
    return f"The nearest are: {', '.join(difflib.get_close_matches(word[:100].lower(), known, most, 0))}."
