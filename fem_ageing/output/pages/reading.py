"""How a table was read."""

from pathlib import Path

from fem_ageing.foundation.results import TableReading
from fem_ageing.output.page import Facts, Section


def how_read(reading: TableReading | None) -> Section:
    if reading is None:
        return "", []
    taken = [
        f"'{each.header[:60]}' as {each.taken_as.replace('_', ' ')}" + (f" [{each.unit}]" if each.unit else "")
        for each in reading.columns
        if each.taken_as
    ]
    unused = [f"'{each.header[:60]}'" for each in reading.columns if not each.taken_as and each.header]
    counts = {"failed": reading.failed, "survived": reading.survived, "used": reading.rows, "skipped": reading.skipped}
    of_them = f", of which {reading.skipped_failures:,} were failures" if reading.skipped_failures else ""
    facts = [
        ("Columns", ", ".join(taken)),
        ("Not used", ", ".join(unused)),
        ("Units", ", ".join(f"{counts[key]:,} {key}" for key in ("failed", "survived") if counts[key] is not None)),
        ("Rows", ", ".join(f"{counts[key]:,} {key}" for key in ("used", "skipped")) + of_them),
    ]
    sheet = f", sheet {reading.sheet}," if reading.sheet else ""
    name = "the table" if reading.file == "table" else Path(reading.file).name
    return f"How {name}{sheet} was read", [Facts([each for each in facts if each[1]])]
