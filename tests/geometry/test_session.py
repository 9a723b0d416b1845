"""A caller's process is left as it was."""

import sys

import pytest

from support import python

STATE = """
import locale, os, resource, signal, subprocess, threading, gmsh, fem_ageing
def state():
    child = subprocess.run(["/bin/sh", "-c", 'echo "$PATH|${PYTHONPATH-unset}"'], capture_output=True).stdout
    return child, locale.setlocale(locale.LC_ALL), resource.getrlimit(resource.RLIMIT_STACK), gmsh.isInitialized()
before = state()
thread = threading.Thread(target=fem_ageing.run, args=["quiet-void"])
thread.start(), thread.join()
assert state() == before, (state(), before)
closed, pipe = os.pipe()
os.close(closed)
try:
    os.write(pipe, b"x")
except BrokenPipeError:
    print("alive")
"""
SQUARE = """
import gmsh, fem_ageing
gmsh.initialize()
gmsh.option.setNumber("General.Terminal", 0)
for study in None, "quiet-void":
    gmsh.model.add(str(study))
    gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
    gmsh.model.occ.synchronize()
    study and fem_ageing.run(study)
    gmsh.model.mesh.generate(2)
    print(len(gmsh.model.mesh.getNodes()[0]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_signals_paths_locale_and_stack_are_kept():
    done = python(STATE)
    assert (done.stdout, done.stderr) == ("alive\n", "")


def test_a_callers_own_mesh_is_unchanged():
    before, after = python(SQUARE).stdout.split()
    assert before == after
