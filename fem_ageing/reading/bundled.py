"""The studies and tables that ship with the package."""

import re
import tomllib
from pathlib import Path

from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.reading.textfile import BACKSLASHES

_PACKAGE = Path(__file__).resolve().parents[1]
FOLDER = _PACKAGE / "studies" if (_PACKAGE / "studies").is_dir() else _PACKAGE.parent / "studies"
"""In a wheel the studies lie inside the package, and in a checkout beside it."""


def bundled(suffix: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob(f"*{suffix}"))}


def locate(name_or_path: str | Path, suffix: str) -> Path:
    """A user's file, or else the bundled one of that name."""
    path, known = Path(name_or_path), bundled(suffix)
    if isinstance(name_or_path, str) and name_or_path in known and not path.is_file():
        return known[name_or_path]
    try:
        if path.exists():
            return path
    except (OSError, ValueError):
        pass
    raise InputError(f"{name_or_path}: there is no such file, and no bundled one. {suggest(path.stem, known)}")


def beside(folder: Path, name: str) -> Path:
    """A file that a study names. A bundled study that is given a user's file finds it in the current folder."""
    if re.search(r"[\b\t\n\f\r]", name):
        raise InputError(f"{name!r}: a backslash in double quotes has turned into a control character. {BACKSLASHES}")
    return Path(name) if folder == FOLDER and not (folder / name).is_file() else folder / name


def description(path: Path) -> str:
    """A study's title, or a table's first line."""
    text = path.read_text(encoding="utf-8")
    return str(tomllib.loads(text)["title"]) if path.suffix == ".toml" else text.partition("\n")[0].lstrip("# ")


def companions(path: Path) -> list[Path]:
    """The tables, the drawings and the tested study that a bundled study names, with those that this one names."""
    names = re.findall(r'^(?:table|file|study|outline) = "(.+?)"', path.read_text(encoding="utf-8"), re.MULTILINE)
    found = [FOLDER / name for name in names]
    return found + [each for study in found if study.suffix == ".toml" for each in companions(study)]
