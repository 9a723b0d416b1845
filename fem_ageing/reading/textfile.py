"""Reads users' text files, whatever their encoding."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fem_ageing.foundation.errors import FolderError, InputError
from fem_ageing.foundation.results import FORMAT

MOST_TOML_BYTES = 1_000_000
BACKSLASHES = "Write a path with forward slashes, or put it in single quotes, as in 'C:\\cables\\part.dxf'"
_DEEP_KEY = re.compile(r"""(?:\.[ \t\xa0\u202f]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t\xa0\u202f]*+){50}""")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name a file")
    try:
        with path.open("rb") as stream:
            data = stream.read(min(path.stat().st_size if path.is_file() else limit, limit) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit / 1e6:g} MB for this kind of file")
    return data


def decode(data: bytes, path: Path) -> str:
    """By the byte-order mark, else UTF-8, else cp1252; with Unix line ends."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path}: not text in UTF-8, UTF-16 or cp1252; save it as UTF-8")


def parse_toml(text: str) -> dict[str, Any]:
    if deep := _DEEP_KEY.search(text):  # tomllib's time and memory go as the square of a key's parts
        raise InputError(f"line {text.count(chr(10), 0, deep.start()) + 1}: a key has over 50 dotted parts; shorten it")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(re.sub("[\xa0\u202f]", " ", text))  # as pasted from a page or a word processor


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MOST_TOML_BYTES), path)
    try:
        return parse_toml(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        if re.search("(?i)escape|hex value", str(error)):
            raise InputError(f"{path}: not valid TOML: {error}. {BACKSLASHES}") from None
        raise InputError(
            f'{path}: not valid TOML: {error}. Text and quantities need straight quotes, as in radius = "0.1 mm", '
            "and each key may appear once"
        ) from None


def check_format(data: Mapping[str, Any], newest: int, path: Path | str) -> None:
    """Refuse a file that a later release wrote. A file without a version has the first."""
    version = data.get("format", 1)
    if str(version).strip().removesuffix(".0") not in map(str, range(1, newest + 1)):
        raise InputError(
            f"{path}: format = {version!r}, but this release reads formats up to {newest}; "
            f"upgrade fem-ageing, or write format = {newest}"
        )


def load_result(path: str | Path) -> dict[str, Any]:
    """Read a stored result.

    Parameters
    ----------
    path : str or Path
        A JSON file that this or an earlier release wrote.

    Returns
    -------
    dict
        In the form that this release's `Result.to_dict` gives.

    Examples
    --------
    >>> _ = fa.save(fa.run("cooper-xlpe"), "results", report=False)
    >>> fa.load_result("results/result.json")["governed_by"]
    'shells'
    """
    path = Path(path)
    try:
        data = json.loads(decode(read_bytes(path, 2_000_000_000), path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error}); name a result file such as result.json") from None
    if not isinstance(data, dict) or not {"format", "kind"} <= set(data):
        raise InputError(f"{path}: not a result of fem-ageing, as it has no format and kind")
    check_format(data, FORMAT, path)
    return data


def require_folder(folder: Path) -> None:
    existing = next((each for each in (folder, *folder.absolute().parents) if os.path.lexists(each)), folder)
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise FolderError(f"{existing}: not a folder that results can be written to; choose another")
