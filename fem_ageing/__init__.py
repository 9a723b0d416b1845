"""How long polymer cable insulation lasts. The names in `__all__` are the public API; all else is internal."""

import importlib
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem_ageing.errors import ComputationError, InputError
from fem_ageing.version import __version__

if TYPE_CHECKING:
    from fem_ageing.assess.convergence import converge
    from fem_ageing.assess.field import solve_field
    from fem_ageing.assess.run import run
    from fem_ageing.helpers import capacitor_void_field, crystallinity, remaining_strength
    from fem_ageing.laws.base import LifeLaw, Parameter, Stress
    from fem_ageing.laws.calibrated import ParameterSet
    from fem_ageing.laws.files import parameter_set
    from fem_ageing.laws.registry import register_law
    from fem_ageing.output.saving import save, summary
    from fem_ageing.results import load_result
    from fem_ageing.stats.activation import activation
    from fem_ageing.stats.fitting import fit
    from fem_ageing.stats.trend import trend
    from fem_ageing.stats.water_tree import fit_water_tree
    from fem_ageing.stats.weibull import weibull
    from fem_ageing.study.loading import load_study
    from fem_ageing.sweeps.sweep import sweep
    from fem_ageing.tables.table import TableOptions
    from fem_ageing.validation.validate import validate

__all__ = [
    "ComputationError",
    "InputError",
    "LifeLaw",
    "Parameter",
    "ParameterSet",
    "Stress",
    "TableOptions",
    "__version__",
    "activation",
    "capacitor_void_field",
    "converge",
    "crystallinity",
    "fit",
    "fit_water_tree",
    "load_result",
    "load_study",
    "parameter_set",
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
    "assess.convergence": "converge",
    "assess.field": "solve_field",
    "assess.run": "run",
    "helpers": "capacitor_void_field crystallinity remaining_strength",
    "laws.base": "LifeLaw Parameter Stress",
    "laws.calibrated": "ParameterSet",
    "laws.files": "parameter_set",
    "laws.registry": "register_law",
    "output.saving": "save summary",
    "results": "load_result",
    "stats.activation": "activation",
    "stats.fitting": "fit",
    "stats.trend": "trend",
    "stats.water_tree": "fit_water_tree",
    "stats.weibull": "weibull",
    "study.loading": "load_study",
    "sweeps.sweep": "sweep",
    "tables.table": "TableOptions",
    "validation.validate": "validate",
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


_refuse_shadowing("geometry")
_refuse_shadowing("solvers")
