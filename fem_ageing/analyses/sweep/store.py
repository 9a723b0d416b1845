"""Finished cases, kept on disk so that a sweep can resume."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from fem_ageing.analyses.sweep.case import Answer
from fem_ageing.foundation.errors import ComputationError, FolderError, InputError
from fem_ageing.reading.textfile import require_folder

NAME = ".fem-ageing-cases.sqlite"
_FORMAT = 1


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def get(self, key: str) -> Answer | None:
        row = self._connection.execute("SELECT answer FROM cases WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else None

    def put(self, key: str, answer: Answer) -> None:
        """Committed at once: a kill loses no finished case."""
        self._connection.execute("INSERT OR REPLACE INTO cases VALUES (?, ?)", (key, json.dumps(answer)))


def _prepare(connection: sqlite3.Connection) -> Store:
    # With an exclusive lock the write-ahead log needs no shared memory, and so works on a network disk too.
    for pragma in ("locking_mode = EXCLUSIVE", "journal_mode = WAL", "synchronous = NORMAL"):
        connection.execute(f"PRAGMA {pragma}")
    if connection.execute("PRAGMA user_version").fetchone()[0] > _FORMAT:
        raise sqlite3.DatabaseError("a later release wrote it")
    connection.execute("CREATE TABLE IF NOT EXISTS cases (key TEXT PRIMARY KEY, answer TEXT NOT NULL)")
    connection.execute(f"PRAGMA user_version = {_FORMAT}")
    return Store(connection)


@contextmanager
def open_store(folder: Path | None) -> Iterator[Store]:
    """The folder's store, held by one sweep at a time; without a folder, one that is not kept."""
    if folder is None:
        with closing(sqlite3.connect("", isolation_level=None)) as connection:
            yield _prepare(connection)
        return
    require_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with (
            FileLock(folder / ".fem-ageing-sweep.lock", timeout=0),
            closing(sqlite3.connect(folder / NAME, isolation_level=None)) as connection,
        ):
            yield _prepare(connection)
    except Timeout:
        raise FolderError(
            f"{folder}: another sweep is running in this folder; wait for it, or choose another"
        ) from None
    except (OSError, sqlite3.OperationalError) as error:
        raise ComputationError(
            f"{folder}: cases cannot be stored ({error}). Those stored so far are safe; free some "
            "space, and the same command resumes"
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"{folder / NAME}: not a usable store of cases ({error}); remove it to compute them afresh"
        ) from None
