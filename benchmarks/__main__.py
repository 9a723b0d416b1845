"""Runs the named benchmarks, or all, and prints their rows as Markdown.

A row that lies outside its bounds is named on standard error, and the exit status is then 1.
"""

import importlib
import os
import sys

GROUPS = (
    "commands",
    "growth",
    "neighbours",
    "outlines",
    "space",
    "specimens",
    "anywhere",
    "grading",
    "sheets",
    "discharge",
    "fitting",
    "registers",
    "service",
    "sweeps",
    "cases",
    "decisions",
    "references",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"unknown benchmark {min(unknown)}; choose from {', '.join(GROUPS)}")
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    missed = False
    for name in names or GROUPS:
        print(f"\n{name}\n\n| Figure | Value | From |\n| --- | --- | --- |")
        for row in importlib.import_module(f"benchmarks.{name}").rows():
            print(f"| {row.name} | {row.value:,.{3 if row.value < 1000 else 4}g} | {row.detail} |", flush=True)
            if not row.met:
                bounds = (f"{sign} {end:g}" for sign, end in (("≥", row.low), ("≤", row.high)) if end is not None)
                print(f"{row.name}: should be {' and '.join(bounds)}", file=sys.stderr)
                missed = True
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
