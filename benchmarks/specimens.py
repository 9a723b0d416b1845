"""The plaque and the joint beside NGSolve, fits through a study, and large drawings."""

import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import fem_ageing
from benchmarks import drawings, peer
from benchmarks.measure import Row, ratio, seconds, whole_command
from fem_ageing.reading.drawing.drawing import forget_drawings

PLAQUE, JOINT = 6.88064e6, np.array([0.140459, 0.106768, 0.129969, 10.29872])
LAW = {"log_prefactor": 26.0, "exponent": 6.0}
TRIALS = 200


def _field(study: object) -> object:
    forget_drawings()
    return fem_ageing.solve_field(study)


def _regions(path: Path) -> None:
    forget_drawings()
    fem_ageing.save(fem_ageing.regions(path), path.with_suffix(""))


def _beside_ngsolve() -> Iterator[Row]:
    ours = partial(fem_ageing.run, "plaque-void", {"service.voltage": "8 kV", "growth.inception": "3 kV/mm"})
    row = ratio("Our time for a plaque ÷ NGSolve's time, after imports", *seconds(ours, peer.plaque_life, rounds=25))
    yield row._replace(
        detail=f"{row.detail}; errors {ours().life_s / PLAQUE - 1:.0e} and {peer.plaque_life() / PLAQUE - 1:.0e}"
    )
    found = _field("grading-ring")
    own = np.abs([*(each.field_kV_per_mm for each in found.probes), found.capacitance_pF] / JOINT - 1).max()
    settings = [(order, size) for size in (3, 2, 1.4, 1, 0.7) for order in (4, 5, 6)]
    errors = {each: np.abs(peer.joint_figures(*each) / JOINT - 1).max() for each in settings}
    peers = [partial(peer.joint_figures, *each) for each in settings if errors[each] <= max(own, 1e-5)]
    own_time, *others = seconds(partial(_field, "grading-ring"), *peers, rounds=9)
    row = ratio("Our time for a joint ÷ NGSolve's time, after imports", own_time, min(others), high=3)
    yield row._replace(detail=f"{row.detail}; error {own:.0e}")


def _accessories(folder: Path) -> Iterator[Row]:
    phases = drawings.three_cores(folder / "cores.dxf")
    one = phases | {"drawing": phases["drawing"] | {"live": ["L0"], "earth": ["earth", "L1", "L2"]}}
    del one["drawing"]["phases"]
    yield ratio("Three phases ÷ one live core", *seconds(partial(_field, phases), partial(_field, one)), high=2)
    in_air, in_solid = (drawings.termination(folder / "end.dxf") for _ in range(2))
    in_solid["drawing"]["materials"]["air"] = {"permittivity": 1.02}
    times = seconds(partial(_field, in_air), partial(_field, in_solid))
    yield ratio("A termination in air ÷ the same without a gas", *times, high=2)


def _fits(table: Path) -> Iterator[Row]:
    true = {"growth.laws": "inverse-power", "material.inverse-power": LAW | {"specimen_thickness": "1 um"}}
    voltages, hits = np.repeat([9.0, 12.0, 16.0], 20), np.zeros(2)
    scales = fem_ageing.run("plaque-void", true).life_s * (12 / voltages) ** LAW["exponent"]
    for seed in range(TRIALS):
        times = scales * np.random.default_rng(seed).weibull(2.5, 60)
        columns = np.column_stack([voltages, np.minimum(times, scales[0]), times < scales[0]])
        np.savetxt(table, columns, "%.8g", ",", header="voltage [kV],time [s],failed", comments="")
        limits = fem_ageing.fit(table, through="plaque-void").parameter_limits
        hits += [limits[name][0] <= value <= limits[name][1] for name, value in LAW.items()]
    for name, hit in zip(("rate", "exponent"), hits.tolist(), strict=True):
        yield Row(
            f"Coverage of the 90% limits through a plaque, {name} (%)", 100 * hit / TRIALS, 85, 95, f"{TRIALS} tables"
        )
    tasks = partial(fem_ageing.fit, table, through="plaque-void"), partial(fem_ageing.run, "plaque-void")
    yield ratio("Fit of 60 plaques ÷ one run, after imports", *seconds(*tasks), high=10)


def _inclusions(path: Path, count: int) -> dict[str, object]:
    """A strip with so many round inclusions."""
    document, space = drawings.new_dxf()
    drawings.box(space, "polymer", (0, count), (10, 14))
    for layer, y in ("rod", 10), ("screen", 14):
        space.add_line((0, y), (count, y), dxfattribs={"layer": layer})
    for index in range(count):
        space.add_circle((index + 0.5, 11 + index % 3), 0.3, dxfattribs={"layer": "rubber"})
    document.saveas(path)
    study = drawings.joint_study(path)
    return study | {"drawing": study["drawing"] | {"earth": "screen"}, "probes": [], "numerics": {"tolerance": 0.01}}


def rows() -> Iterator[Row]:
    yield from _beside_ngsolve()
    with tempfile.TemporaryDirectory() as folder:
        yield from _accessories(Path(folder))
        yield from _fits(Path(folder, "lives.csv"))
        for count in 3000, 300:
            _inclusions(Path(folder, f"{count}.dxf"), count // 2)
        tasks = (partial(_regions, Path(folder, f"{count}.dxf")) for count in (3000, 300))
        yield ratio("`regions` of ten times the lines", *seconds(*tasks, rounds=3), high=15)
        if parts := list(Path(os.environ.get("FEM_AGEING_DATA", folder), "dxf").glob("*.dxf")):
            joint, *others = seconds(
                *(
                    partial(whole_command, *line)
                    for line in [("field", "joint"), *(("regions", str(each)) for each in parts)]
                ),
                rounds=2,
            )
            yield ratio("`regions` of the slowest public part ÷ `field joint`", max(others), joint, high=3)
        tasks = (partial(_field, _inclusions(Path(folder, f"{count}.dxf"), count)) for count in (300, 30))
        yield ratio("A drawing of 300 inclusions ÷ one of 30", *seconds(*tasks, rounds=2), high=15)
