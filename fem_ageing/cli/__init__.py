"""The command, `fem-ageing`."""

import gc
import os
import sys
import warnings


def main() -> None:
    # These small problems run fastest on one thread; BLAS reads this when it is first imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most of a short command is imports, whose objects are never garbage: searching them costs a fifth of its time.
    gc.set_threshold(200_000)
    warnings.formatwarning = lambda message, *_: f"note: {message}\n"
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        from fem_ageing.cli.app import app

        app(prog_name="fem-ageing")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
