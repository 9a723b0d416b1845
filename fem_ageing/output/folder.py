"""Writes results whole or not at all, and never over a file that the product did not write."""

import csv
import hashlib
import io
import json
import math
import os
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from fem_ageing.foundation.errors import ComputationError, FolderError
from fem_ageing.reading.textfile import require_folder

_RECORD = ".fem-ageing.json"
"""For each command, the checksums of the files that it wrote into this folder."""
_Record = dict[str, dict[str, list[str]]]


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """A CSV file in which no text can become a spreadsheet formula."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return "" if math.isnan(value) else repr(float(value))
        if isinstance(value, str):
            text = " ".join(value.split()).replace(";", ",")  # some spreadsheets split at semicolons
            return "'" + text if text.startswith(("=", "+", "-", "@")) else text
        return value

    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([*map(cell, row)] for row in (header, *rows))
    return stream.getvalue().encode(errors="replace")


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _read_record(folder: Path) -> _Record:
    try:
        record: _Record = json.loads((folder / _RECORD).read_bytes())["commands"]
        return {command: dict(files) for command, files in record.items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _is_ours(path: Path, record: _Record) -> bool:
    known = [checksum for files in record.values() for checksum in files.get(path.name, ())]
    return bool(known) and path.is_file() and not path.is_symlink() and _checksum(path.read_bytes()) in known


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which writing these files would fail, or would destroy a user's work."""
    require_folder(folder)
    record = _read_record(folder)
    for name in names:
        if os.path.lexists(folder / name) and not _is_ours(folder / name, record):
            raise FolderError(
                f"{folder / name}: fem-ageing did not write this file, or it was changed since, so it is "
                "not overwritten; move it, or choose another folder"
            )


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C, so that a folder never mixes the files of two runs."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught = []
    before = signal.signal(signal.SIGINT, lambda *_: caught.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if caught:
        signal.raise_signal(signal.SIGINT)


def _swap_in(folder: Path, command: str, files: Mapping[str, bytes]) -> None:
    record = _read_record(folder)
    old, new = record.get(command, {}), {name: [_checksum(data)] for name, data in files.items()}
    # Until the swap is over the record knows both versions of each file, so that a kill locks nobody out.
    both = {name: [*old.get(name, ()), *new.get(name, ())] for name in {*old, *new}}
    first, last = (json.dumps({"format": 1, "commands": record | {command: each}}).encode() for each in (both, new))
    contents = [(_RECORD, first), *files.items(), (_RECORD, last)]
    staged = [folder / f".fem-ageing.{index}.part" for index in range(len(contents))]
    try:
        for path, (_, data) in zip(staged, contents, strict=True):
            path.unlink(missing_ok=True)
            with path.open("xb") as stream:
                stream.write(data)
                os.fsync(stream.fileno())
        with _uninterrupted():
            for name in old.keys() - new.keys():
                if _is_ours(folder / Path(name).name, record):
                    (folder / Path(name).name).unlink()
            for path, (name, _) in zip(staged, contents, strict=True):
                path.replace(folder / name)
    finally:
        for path in staged:
            path.unlink(missing_ok=True)


def write_files(folder: Path, command: str, files: Mapping[str, bytes]) -> list[Path]:
    """Write one command's files, and remove those of its earlier files that it no longer makes."""
    from filelock import FileLock

    require_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".fem-ageing.lock"):
            check_folder(folder, files)
            _swap_in(folder, command, files)
    except OSError as error:
        raise ComputationError(
            f"{folder}: the results could not be written ({error.strerror}); earlier ones are intact"
        ) from None
    return [folder / name for name in files]
