import cmath
import csv
import errno
import json
import math
import os
import signal
from pathlib import Path

import meshio
import numpy as np
import pytest

import fem_ageing as fa
from fem_ageing.output.folder import csv_bytes, write_files


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if not path.name.startswith(".")}


def test_a_run_writes_its_result_history_and_fields():
    result = fa.run("floating-void", {"defects.0.angle": "90 deg"})
    fa.save(result, "out", report=False)
    stored = fa.load_result("out/result.json")
    assert stored == json.loads(result.to_json())
    assert (stored["format"], stored["versions"]["fem-ageing"]) == (1, fa.__version__)
    assert stored["inputs"]["resolved_layers"][0]["permittivity"] == 3.6
    rows = list(csv.DictReader(Path("out/history.csv").read_text().splitlines()))
    times, lengths = (np.array([float(row[key]) for row in rows]) for key in ("time [s]", "length [mm]"))
    assert (np.diff(times) >= 0).all()
    assert (times[-1], lengths[0], lengths[-1]) == pytest.approx((result.life_s, 0.4, 5.5))
    mesh = meshio.read("out/field-0.vtu")
    inside = mesh.cells_dict["triangle6"][mesh.cell_data["defect"][0] == 0]
    assert mesh.points[inside].mean(axis=(0, 1)) == pytest.approx([0, 7, 0], abs=0.02)
    assert mesh.point_data["field_kV_per_mm"][inside].mean() == pytest.approx(4.82162, rel=0.01)
    assert np.ptp(mesh.point_data["potential_kV"]) == pytest.approx(15)


def test_a_3d_field_has_tetrahedra_in_paraviews_order():
    opposite = [{"position": "8 mm", "radius": "1 mm", "angle": f"{angle} deg"} for angle in (0, 180)]
    fa.save(fa.solve_field("sphere", {"defects": opposite, "numerics.tolerance": 0.1}), "out", report=False)
    mesh = meshio.read("out/field.vtu")
    nodes = mesh.points[mesh.cells_dict["tetra10"]]
    for middle, (a, b) in enumerate([(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)], 4):
        bulge = np.linalg.norm(nodes[:, middle] - (nodes[:, a] + nodes[:, b]) / 2, axis=1)
        assert (bulge < 0.15 * np.linalg.norm(nodes[:, a] - nodes[:, b], axis=1)).all()


def test_a_sphere_is_written_as_wedges_that_lie_in_the_cable_and_hold_its_field():
    fa.save(fa.solve_field("sphere"), "out", report=False)
    mesh = meshio.read("out/field.vtu")
    radius, far = np.hypot(*mesh.points.T[:2]), np.linalg.norm(mesh.points - [5.6, 0, 0], axis=1) > 3
    assert (set(mesh.cells_dict), radius.min(), radius.max()) == ({"wedge"}, pytest.approx(5.5), pytest.approx(11))
    assert mesh.point_data["potential_kV"][far] == pytest.approx(15 * np.log2(11 / radius[far]), abs=15e-3)


def test_only_our_own_unchanged_files_are_replaced_or_removed():
    write_files(Path("out"), "run", {"a.csv": b"1", "b.csv": b"1", "c.csv": b"1"})
    Path("out/c.csv").write_bytes(b"edited")
    write_files(Path("out"), "run", {"a.csv": b"2"})
    assert contents("out") == {"a.csv": b"2", "c.csv": b"edited"}
    with pytest.raises(fa.InputError, match=r"c\.csv: fem-ageing did not write"):
        write_files(Path("out"), "run", {"a.csv": b"3", "c.csv": b"3"})
    assert contents("out") == {"a.csv": b"2", "c.csv": b"edited"}


def test_a_full_disk_leaves_earlier_results_whole(monkeypatch):
    write_files(Path("out"), "run", {"a.csv": b"1"})

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(fa.ComputationError, match="No space left"):
        write_files(Path("out"), "run", {"a.csv": b"2"})
    assert contents("out") == {"a.csv": b"1"}
    assert not list(Path("out").glob("*.part"))


def test_ctrl_c_never_mixes_the_files_of_two_runs(monkeypatch):
    write_files(Path("out"), "run", {"a.csv": b"1", "b.csv": b"1"})
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (replace(*paths), signal.raise_signal(signal.SIGINT)))
    with pytest.raises(KeyboardInterrupt):
        write_files(Path("out"), "run", {"a.csv": b"2", "b.csv": b"2"})
    assert contents("out") == {"a.csv": b"2", "b.csv": b"2"}


def test_text_cannot_become_a_formula():
    lines = csv_bytes(["=A1"], [["\t+1"], ["@x"], ["a;=1"], [-1.5]]).decode().splitlines()
    assert lines == ["'=A1", "'+1", "'@x", '"a,=1"', "-1.5"]


@pytest.mark.parametrize("angle", [40, -110])
def test_probes_keep_their_place_when_the_void_lies_at_an_angle(angle):
    inside, across = (cmath.rect(7, math.radians(each)) for each in (angle, -angle))
    probes = [{"x": f"{each.real} mm", "y": f"{each.imag} mm"} for each in (inside, across)]
    result = fa.solve_field("floating-void", {"defects.0.angle": f"{angle} deg", "probes": probes})
    expected = [result.defects[0].void_field_kV_per_mm, 15 / 7 / math.log(2)]
    assert [each.field_kV_per_mm for each in result.probes] == pytest.approx(expected, rel=0.01)
