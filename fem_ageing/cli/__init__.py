"""The command, `fem-ageing`."""

import gc
import os
import sys
import warnings

from fem_ageing.cli.startup import tune_process


def main() -> None:
    warnings.formatwarning = lambda message, *_: f"note: {message}\n"
    if not os.environ.get("FEM_AGEING_DEBUG"):
        warnings.simplefilter("ignore", RuntimeWarning)  # NumPy's, which say nothing that a user can act on
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        tune_process()
        from fem_ageing.cli.app import app

        app(prog_name="fem-ageing")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
