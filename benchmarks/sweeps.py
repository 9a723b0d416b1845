"""Sweeps: the gain from workers and from shared solves, and how they scale."""

import time
from collections.abc import Iterator
from functools import partial

import psutil

import fem_ageing
from benchmarks.measure import Row, command, ratio, seconds

SERVICE = {"service.voltage": "10 kV:30 kV:40", "service.temperature": "40 degC:90 degC:25"}


def _geometries(count: int, workers: int) -> tuple[float, float]:
    """Seconds and megabytes for the reference void in cables of `count` thicknesses."""
    start = time.perf_counter()
    vary = f"cable.insulation_thickness=4 mm:6 mm:{count}"
    memory = command("sweep", "epr-void", "--vary", vary, "--workers", str(workers))[1]
    return time.perf_counter() - start, memory


def rows() -> Iterator[Row]:
    vary = [word for key, values in SERVICE.items() for word in ("--vary", f"{key}={values}")]
    whole = seconds(partial(command, "sweep", "epr-void", *vary), partial(command, "run", "epr-void"), rounds=3)
    yield ratio("1,000 voltages and temperatures ÷ one run, whole command", *whole, high=10)
    warm = seconds(partial(fem_ageing.sweep, "epr-void", SERVICE, workers=0), partial(fem_ageing.run, "epr-void"))
    yield ratio("The same in one process, after imports", *warm)
    psutil.cpu_times_percent()
    (few, small), (many, large), (shared, _) = _geometries(100, 1), _geometries(1000, 1), _geometries(1000, 2)
    row = ratio("1,000 geometries, one worker ÷ two", many, shared, low=1.7)
    stolen = getattr(psutil.cpu_times_percent(), "steal", 0.0)  # a virtual machine's cores are not always its own
    yield row._replace(detail=f"{row.detail}; the host took {stolen:.0f}% of the cores' time")
    yield ratio("Time for 1,000 geometries ÷ 100", many, few, high=11)
    yield Row("Memory for 1,000 geometries ÷ 100", large / small, None, 1.25, f"{large:.3g} MB / {small:.3g} MB")
