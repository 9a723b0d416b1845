"""Safe use of Gmsh's global state: one thread at a time, and the caller's process, model and options left intact."""

import ctypes
import locale
import os
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, ClassVar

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
_LOCK = threading.RLock()


class _Session:
    users = 0
    ours = False
    """Whether Gmsh was started here, and so is to be stopped here."""
    options: ClassVar[dict[str, float]] = {}
    """Gmsh's own values, which nobody else changes while it is ours."""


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


def _start(gmsh: Any) -> None:
    """Initialise Gmsh, and undo what that does to the process."""
    with ExitStack() as undo:
        undo.callback(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        for name in ("PATH", "PYTHONPATH"):  # Gmsh sets them behind the back of os.environ
            undo.callback(os.putenv, name, os.environ[name]) if name in os.environ else undo.callback(os.unsetenv, name)
        if sys.platform != "win32":
            import resource

            undo.callback(resource.setrlimit, resource.RLIMIT_STACK, resource.getrlimit(resource.RLIMIT_STACK))
            # Python's own call works in the main thread only.
            sigaction, handler = ctypes.CDLL(None).sigaction, ctypes.create_string_buffer(512)
            sigaction(int(signal.SIGPIPE), None, handler)
            undo.callback(sigaction, int(signal.SIGPIPE), handler, None)
        gmsh.initialize(readConfigFiles=False, interruptible=False)


@contextmanager
def gmsh_session() -> Iterator[None]:
    """Keeps Gmsh running from the first mesh within to the end, so that it is not started again for each."""
    with _LOCK:
        _Session.users += 1
    try:
        yield
    finally:
        with _LOCK:
            _Session.users -= 1
            if _Session.ours and not _Session.users:
                _Session.ours = False
                load_gmsh().finalize()


def _restore_extent(gmsh: Any, box: tuple[float, ...]) -> None:
    """Gmsh sizes a mesh by the extent of the model that was last synchronised, even once that is removed."""
    gmsh.model.add("fem-ageing")
    for corner in box[:3], box[3:]:
        gmsh.model.geo.addPoint(*corner)
    gmsh.model.geo.synchronize()
    gmsh.model.remove()


@contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """The gmsh module, with an empty model current and our options set."""
    gmsh, box = load_gmsh(), None
    with _LOCK, gmsh_session():
        if not gmsh.isInitialized():
            _start(gmsh)
            _Session.ours, _Session.options = True, {}
        wanted = {**_OPTIONS, **options}
        before = _Session.options if _Session.ours else {}
        before |= {name: gmsh.option.getNumber(name) for name in wanted if name not in before}
        changed = [name for name in wanted if wanted[name] != before[name]]
        for name in changed:
            gmsh.option.setNumber(name, wanted[name])
        current, numbers = gmsh.model.getCurrent(), locale.setlocale(locale.LC_NUMERIC)
        if not _Session.ours and gmsh.model.getEntities():
            with suppress(Exception):  # entities with nothing in them have no extent
                box = gmsh.model.getBoundingBox(-1, -1)
        locale.setlocale(locale.LC_NUMERIC, "C")  # Gmsh reads our formulas with the C library
        gmsh.model.add("fem-ageing")
        try:
            yield gmsh
        except Exception as error:  # Gmsh raises plain exceptions
            raise MeshError(str(error)) from error
        finally:
            gmsh.model.remove()
            if box:
                _restore_extent(gmsh, box)
            gmsh.model.setCurrent(current)
            locale.setlocale(locale.LC_NUMERIC, numbers)
            for name in reversed(changed):
                gmsh.option.setNumber(name, before[name])
