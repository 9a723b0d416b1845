"""Settings that make the command's own process fast. A library must not make them for its caller."""

import ctypes
import gc
import importlib.util
import os
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
"""Options of glibc's `mallopt`."""


def _defer_unused_numpy() -> None:
    """SciPy touches every submodule of NumPy, and these are slow to import."""
    import numpy

    for name in "f2py", "testing":
        if (full := f"numpy.{name}") not in sys.modules and (spec := importlib.util.find_spec(full)) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[full] = vars(numpy)[name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)


def tune_process() -> None:
    # These small problems run fastest on one thread; BLAS reads this when it is first imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most of a short command is imports, whose objects are never garbage: searching them costs a fifth of its time.
    gc.set_threshold(200_000)
    # Each solve frees some megabytes that the next one needs. Giving them back to the system costs a sixth of its time.
    with suppress(AttributeError, OSError, TypeError):
        for option, size in (_TRIM_THRESHOLD, 2**26), (_MMAP_THRESHOLD, 2**24):
            ctypes.CDLL(None).mallopt(option, size)
    _defer_unused_numpy()
