"""Runs the named benchmarks, or all, and prints their rows as Markdown. Exits with 1 if a goal is missed."""

import importlib
import os
import sys

GROUPS = ("growth", "space", "cases", "specimens", "discharge", "fitting", "service", "sweeps")


def main(names: list[str]) -> int:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"unknown benchmark {min(unknown)}; choose from {', '.join(GROUPS)}")
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    missed = False
    for name in names or GROUPS:
        print(f"\n{name}\n\n| Figure | Value | Goal | From |\n| --- | --- | --- | --- |")
        for row in importlib.import_module(f"benchmarks.{name}").rows():
            goal = " and ".join(f"{sign} {end:g}" for sign, end in (("≥", row.low), ("≤", row.high)) if end is not None)
            verdict = "" if row.met else ", **missed**"
            print(
                f"| {row.name} | {row.value:,.{3 if row.value < 1000 else 4}g} | {goal}{verdict} | {row.detail} |",
                flush=True,
            )
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
