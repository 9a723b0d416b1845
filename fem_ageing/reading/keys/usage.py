"""Finds the keys that a study sets but that nothing reads.

While a `recording` is open, each read of a key is noted. So code that turns a study into numbers reads a key only
where it acts, and code that merely checks or describes a key runs `unrecorded`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pydantic import BaseModel

Reads = set[tuple[int, str]]
"""The identity of a table, and a key in it."""

READS: ContextVar[Reads | None] = ContextVar("reads", default=None)


@contextmanager
def recording() -> Iterator[Reads]:
    reads: Reads = set()
    token = READS.set(reads)
    try:
        yield reads
    finally:
        READS.reset(token)


unrecorded = recording
"""Reads go to the innermost recording alone."""


def note_read(table: BaseModel, key: str) -> None:
    if (reads := READS.get()) is not None:
        reads.add((id(table), key))


def unread(table: Any, reads: Reads, prefix: str = "") -> Iterator[str]:
    """The full name of each key that was set but not read. A law's table that is wholly idle is named once."""
    given = table.model_fields_set
    for key, value in table:
        if key not in given or value is None:
            continue
        if isinstance(value, BaseModel):
            yield from unread(value, reads, f"{prefix}{key}.")
        elif isinstance(value, tuple) and all(isinstance(each, BaseModel) for each in value):
            for index, each in enumerate(value):
                yield from unread(each, reads, f"{prefix}{key}.{index}.")
        elif isinstance(value, dict) and value and all(isinstance(each, BaseModel) for each in value.values()):
            for name, each in value.items():
                yield from unread(each, reads, f"{prefix}{key}.{name}.")
        elif (id(table), key) not in reads:
            yield prefix + key
        elif key in (table.model_extra or ()):
            yield from (f"{prefix}{key}.{name}" for name in value if (id(table), f"{key}.{name}") not in reads)
