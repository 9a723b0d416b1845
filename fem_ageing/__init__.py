"""How long polymer cable insulation lasts. The names in `__all__` are the public API; all else is internal."""

import importlib
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem_ageing.foundation.display import Shown as _Shown
from fem_ageing.foundation.errors import ComputationError, InputError
from fem_ageing.foundation.version import __version__

if TYPE_CHECKING:
    from fem_ageing.analyses.convergence.converge import converge
    from fem_ageing.analyses.diagnose.diagnose import diagnose
    from fem_ageing.analyses.field import solve_field
    from fem_ageing.analyses.fits.activation import activation
    from fem_ageing.analyses.fits.law import fit
    from fem_ageing.analyses.fits.trend import trend
    from fem_ageing.analyses.fits.water_tree import fit_water_tree
    from fem_ageing.analyses.fits.weibull import weibull
    from fem_ageing.analyses.grow import GrowthPath, grow
    from fem_ageing.analyses.regions import regions
    from fem_ageing.analyses.run.run import run
    from fem_ageing.analyses.sweep.compare import compare
    from fem_ageing.analyses.sweep.sweep import sweep
    from fem_ageing.analyses.validate.validate import validate
    from fem_ageing.foundation.results import Result
    from fem_ageing.laws.closed_forms import capacitor_void_field, crystallinity, remaining_strength
    from fem_ageing.laws.law import LifeLaw, Parameter, Stress
    from fem_ageing.laws.parameter_set import ParameterSet
    from fem_ageing.laws.registry import register_law
    from fem_ageing.output.saving import save, summary
    from fem_ageing.reading.cells.options import TableOptions
    from fem_ageing.reading.parameters import parameter_set
    from fem_ageing.reading.study.loading import load_study
    from fem_ageing.reading.textfile import load_result

__all__ = [
    "ComputationError",
    "GrowthPath",
    "InputError",
    "LifeLaw",
    "Parameter",
    "ParameterSet",
    "Result",
    "Stress",
    "TableOptions",
    "__version__",
    "activation",
    "capacitor_void_field",
    "compare",
    "converge",
    "crystallinity",
    "diagnose",
    "fit",
    "fit_water_tree",
    "grow",
    "load_result",
    "load_study",
    "parameter_set",
    "regions",
    "register_law",
    "remaining_strength",
    "run",
    "save",
    "solve_field",
    "summary",
    "sweep",
    "trend",
    "validate",
    "weibull",
]

# Each name is imported when first used, so that a command loads only the libraries that it needs.
_HOMES = {
    "analyses.convergence.converge": "converge",
    "analyses.diagnose.diagnose": "diagnose",
    "analyses.field": "solve_field",
    "analyses.grow": "grow GrowthPath",
    "analyses.sweep.compare": "compare",
    "analyses.regions": "regions",
    "analyses.run.run": "run",
    "foundation.results": "Result",
    "laws.closed_forms": "capacitor_void_field crystallinity remaining_strength",
    "laws.law": "LifeLaw Parameter Stress",
    "laws.parameter_set": "ParameterSet",
    "reading.parameters": "parameter_set",
    "laws.registry": "register_law",
    "output.saving": "save summary",
    "reading.textfile": "load_result",
    "analyses.fits.activation": "activation",
    "analyses.fits.law": "fit",
    "analyses.fits.trend": "trend",
    "analyses.fits.water_tree": "fit_water_tree",
    "analyses.fits.weibull": "weibull",
    "reading.study.loading": "load_study",
    "analyses.sweep.sweep": "sweep",
    "reading.cells.options": "TableOptions",
    "analyses.validate.validate": "validate",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"fem_ageing.{module}"), name)
    raise AttributeError(f"module 'fem_ageing' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__


def _refuse_shadowing(name: str) -> None:
    spec = importlib.util.find_spec(name)
    ours = Path(__file__).resolve().parents[1] / name / "__init__.py"
    if spec and spec.origin and Path(spec.origin).resolve() != ours:
        raise ImportError(
            f"{spec.origin} shadows the package '{name}' that fem-ageing installs and needs. "
            "Rename your module, or run from another folder."
        )


_Shown.presenter = "fem_ageing.output.notebook"
_refuse_shadowing("geometry")
_refuse_shadowing("solvers")
