"""Safe use of Gmsh's global state: one thread at a time, and a caller's model and options left intact."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from geometry.mesh import MeshError

LIBRARIES = (
    "libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libfontconfig1 libxinerama1 libgomp1"
)

_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,  # only one meshing thread is deterministic
    "Mesh.MaxNumThreads1D": 0,
    "Mesh.MaxNumThreads2D": 0,
    "Mesh.MaxNumThreads3D": 0,
    "Mesh.FirstNodeTag": 1,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomFactor": 1e-12,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Renumber": 0,
    "Mesh.SubdivisionAlgorithm": 0,
}
_LOCK = threading.Lock()


def load_gmsh() -> Any:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise MeshError(
            f"Gmsh could not be loaded ({error}). On Debian or Ubuntu run: apt-get install {LIBRARIES}. "
            "Gmsh has no wheel for Linux on ARM; there, install it with conda or your package manager. "
            "Fits and shell studies work without it."
        ) from error
    return gmsh


@contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """The gmsh module, with an empty model current and our options set."""
    gmsh = load_gmsh()
    with _LOCK:
        if not gmsh.isInitialized():
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        wanted = {**_OPTIONS, **options}
        before = {name: gmsh.option.getNumber(name) for name in wanted}
        changed = [name for name in wanted if wanted[name] != before[name]]
        for name in changed:
            gmsh.option.setNumber(name, wanted[name])
        current = gmsh.model.getCurrent()
        gmsh.model.add("fem-ageing")
        try:
            yield gmsh
        except Exception as error:  # Gmsh raises plain exceptions
            raise MeshError(str(error)) from error
        finally:
            gmsh.model.remove()
            gmsh.model.setCurrent(current)
            for name in reversed(changed):
                gmsh.option.setNumber(name, before[name])
