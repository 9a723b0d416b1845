"""Fits life laws to a table, over all its conditions at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from fem_ageing.foundation.arrays import without_float_warnings
from fem_ageing.foundation.errors import ComputationError, InputError, suggest, within
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.foundation.results import Result, TableReading
from fem_ageing.foundation.units import as_texts
from fem_ageing.laws.law import LifeLaw
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.registry import get_law
from fem_ageing.reading.cells.frames import TableLike, open_table
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.parameters import read_value
from fem_ageing.reading.tables.experiment import read_experiment
from fem_ageing.statistics.figures import check_shape
from fem_ageing.statistics.groups import group_rows
from fem_ageing.statistics.laws import extrapolation
from fem_ageing.statistics.laws.estimation import Settings, estimate_law
from fem_ageing.statistics.laws.experiment import Experiment, read_stresses
from fem_ageing.statistics.laws.summary import LawFit, summarise
from fem_ageing.statistics.optimise import Limits, check_limits

if TYPE_CHECKING:
    from fem_ageing.reading.study.study import StudyLike


@dataclass(frozen=True)
class Disagreement:
    """How far the laws' B63 lie apart at one stress."""

    at: str
    shortest_s: float
    longest_s: float
    factor: float


@dataclass(frozen=True)
class FitResult(LawFit, Result):
    """The law with the lowest AIC, with all the laws in `ranking`."""

    kind = "fit"

    table: str
    method: str
    limits: str
    confidence: float
    ranking: tuple[LawFit, ...]
    refused: dict[str, str]
    """The laws that could not be fitted, and why."""
    disagreement: tuple[Disagreement, ...]
    reading: TableReading | None
    kalman: extrapolation.KalmanResult | None
    quantiles: tuple[extrapolation.Quantile, ...]


def _choose_method(
    experiment: Experiment, method: str | None, shape: float | None
) -> tuple[Experiment, bool, list[str]]:
    """The experiment with mean lives turned into B63, whether to use least squares, and warnings."""
    table, notes = experiment.table, []
    if method not in (None, "likelihood", "least-squares"):
        raise InputError(f"`method=`: '{method}' is not known; use likelihood or least-squares")
    summary = table.kind in ("b63", "mean")
    if summary and method == "likelihood":
        raise InputError(f"{table.name}: a table of {table.kind} lives has no likelihood; leave `method=` out")
    if method == "least-squares" and ((table.lower != table.upper).any() or table.entry is not None):
        raise InputError(f"{table.name}: least squares cannot use survivors, intervals or entries; leave `method=` out")
    once = len(group_rows(table)[0]) == len(table.lower) == table.count.sum() and len(table.lower) <= 100
    if method is None and not summary and once and not table.has_status and not table.rising:
        summary = True
        notes.append(
            "Each condition has one time and the table has no status column, so each time is read as a B63, and "
            'fitted by least squares. If they are single failures, give `method="likelihood"`.'
        )
    if table.kind == "mean" and shape:
        lives = table.lower / math.gamma(1 + 1 / shape)
        experiment = replace(experiment, table=replace(table, lower=lives, upper=lives))
    elif table.kind == "mean":
        notes.append(
            "Mean lives are treated as B63 lives. The true B63 is up to 13% longer for a shape above 1. Give "
            "`shape=` to convert them."
        )
    return experiment, summary or method == "least-squares", notes


def _held(law: LifeLaw, experiment: Experiment, hold: Mapping[str, str | float]) -> tuple[dict[str, float], list[str]]:
    held, notes = {}, []
    for each in law.parameters:
        given = hold.get(each.name, experiment.table.settings.get(each.name) if each.default is not None else None)
        if given is not None:
            with within(f"`hold=` {each.name}"):
                held[each.name] = read_value(each, given, "voltage" if experiment.in_volts else "field")
        elif each.default is not None:
            held[each.name] = each.default
            if each.name == "permittivity":
                notes.append(
                    f"The permittivity is taken as {each.default:g}. No life depends on that, only the size of the "
                    'parameter that it multiplies; state it with `hold={"permittivity": "VALUE"}`.'
                )
    return held, notes


@without_float_warnings
def fit(
    table: TableLike,
    law: str | Sequence[str] = (),
    *,
    through: "StudyLike | None" = None,
    at: Any = (),
    hold: Mapping[str, Any] | None = None,
    given: Mapping[str, Any] | None = None,
    shape: float | None = None,
    method: str | None = None,
    limits: Limits = "likelihood-ratio",
    confidence: float = 0.9,
    seed: int = 0,
    kalman: bool = False,
    drift: float = 0.1,
    quantiles: bool = False,
    options: TableOptions | None = None,
    progress: Progress = quiet,
) -> FitResult:
    """Fit one life law or several to a table of failures, over all its conditions at once.

    Parameters
    ----------
    table : str, Path, mapping or DataFrame
        A file, a bundled name, a mapping of columns, or a pandas or polars frame. Each header names its unit.
    law : str or sequence of str
        Names such as "crine". Several are ranked by AIC. With `through`, by default the study's own.
    through : str, Path, mapping or Study, optional
        A study with a defect that grows. Each row is then a life of that specimen, and the law is one of growth.
    at : str or sequence, optional
        Stresses at which to predict, each as "150 V, 150 degC" or as a tuple of quantities.
    hold : mapping, optional
        Parameters to fix, each with its unit.
    given : mapping, optional
        Conditions that all rows share, such as {"frequency": "60 Hz", "thickness": "90 um"}.
    shape : float, optional
        Fixes the Weibull shape.
    method : {"likelihood", "least-squares"}, optional
        By default, as the table requires.
    limits : {"likelihood-ratio", "wald"}
        How the confidence limits are found.
    confidence : float, default 0.9
        Of the two-sided limits.
    seed : int, default 0
        Of the global search.
    kalman : bool, default False
        Also give the life line of a Kalman filter.
    drift : float, default 0.1
        How far that line may wander between stress levels, in ln t.
    quantiles : bool, default False
        Also extend each level's own quantiles.
    options : TableOptions, optional
        Settles what the table leaves open.
    progress : callable, optional
        Called with the task in hand and the fraction of it that is done.

    Returns
    -------
    Result
        With `parameters`, `parameter_limits`, `parameter_units` and `predictions` in s, for the best law; `ranking`
        has every law. `parameter_set` evaluates it, and `save` writes it as a file that a study takes.

    References
    ----------
    The laws and the filter: Montanari and Mazzanti, Insulation Aging Models.
    Whole cables: E. S. Cooper, PhD thesis, University of Leicester, 2002, section 5.4.

    Examples
    --------
    >>> lives = {"field [kV/mm]": [10, 10, 20, 20], "time [h]": [900, 1100, 9, 11]}
    >>> round(fa.fit(lives, "inverse-power").parameters["exponent"], 2)
    6.64
    """
    check_limits(limits, confidence)
    check_shape(shape)
    specimens = None
    if through is not None:
        from fem_ageing.analyses.fits.through import Specimens

        specimens = Specimens(through, progress)
        law = law or specimens.named_law
    names = [name.strip() for each in ([law] if isinstance(law, str) else law) for name in each.split(",")]
    laws, hold, places = list(dict.fromkeys(map(get_law, names))), hold or {}, as_texts(at)
    known = {each.name for chosen in laws for each in chosen.parameters}
    if not laws or seed < 0:
        raise InputError("name a law with `law=`, and give no negative `seed=`")
    for name in hold.keys() - known:
        raise InputError(f"`hold=` {name}: not a parameter of {', '.join(names)}. {suggest(name, sorted(known))}")
    for text in places:
        read_stresses(text)
    source, table = open_table(table)
    experiment = read_experiment(source, table, options or TableOptions(), given or {}, sizes=bool(specimens))
    if specimens:
        experiment = specimens.experiment(experiment, laws[0].name)
        hold = specimens.constants(laws) | dict(hold)
    experiment, squares, notes = _choose_method(experiment, method, shape)
    notes += specimens.warnings if specimens else []
    notes += experiment.table.notes
    if experiment.table.labels is not None and len(set(experiment.table.labels)) > 1:
        notes.append(
            "The table's groups are pooled in one fit; fit each from its own table if they are different materials."
        )
    settings = Settings(squares, shape, limits, confidence, seed)
    method = "least squares on ln t" if squares else "maximum likelihood"
    ranking, refused = [], {}
    for chosen in laws:
        try:
            experiment_of_law, assumed = experiment.for_law(chosen)
            held, defaults = _held(chosen, experiment_of_law, hold)
            targets = [(text, experiment_of_law.target(text, chosen)) for text in places]
            fitted = estimate_law(chosen, experiment_of_law, held, settings)
            if specimens and experiment_of_law.growing and chosen == laws[0]:
                specimens.paced_by(
                    ParameterSet(
                        chosen, fitted.model.values(fitted.own), specimen_thickness=experiment_of_law.growing.step
                    )
                )
                fitted = estimate_law(chosen, experiment_of_law, held, settings)
            ranking.append(summarise(fitted, method, targets, [*assumed, *defaults]))
        except (InputError, ComputationError) as error:
            refused[chosen.name] = str(error)
        except Exception as error:  # a user's own law may raise anything, and must not stop the others
            if len(laws) == 1:
                raise
            refused[chosen.name] = f"{type(error).__name__}: {error}"
    if not ranking:
        reasons = [reason if len(laws) == 1 else f"{name}: {reason}" for name, reason in refused.items()]
        raise InputError(f"{table}: " + "\n  ".join(reasons))
    ranking.sort(key=lambda each: each.aic)
    best, spread = ranking[0], []
    for index, text in enumerate(places if len(ranking) > 1 else ()):
        lives = sorted(each.predictions[index].b63_s for each in ranking)
        spread.append(
            Disagreement(text, lives[0], lives[-1], lives[-1] / lives[0] if 0 < lives[0] < lives[-1] else 1.0)
        )
        if (factor := spread[-1].factor) > 3:
            amount = f"by a factor of {factor:.3g}" if math.isfinite(factor) else "on whether the life ends at all"
            notes.append(
                f"At {text} the laws' B63 disagree {amount}; each law's limits assume that it is the true one."
            )
    notes += experiment.table.settings.warnings()
    notes += [f"The law '{name}' could not be fitted: {reason}." for name, reason in refused.items()]
    targets = [(text, best.fitted.model.experiment.target(text, best.fitted.model.law)) for text in places]
    return FitResult(
        **vars(replace(best, warnings=(*best.warnings, *notes))),
        table=str(table),
        method=method,
        limits=limits,
        confidence=confidence,
        ranking=tuple(ranking),
        refused=refused,
        disagreement=tuple(spread),
        reading=experiment.table.reading,
        kalman=extrapolation.kalman(best.fitted, targets, drift) if kalman else None,
        quantiles=extrapolation.quantiles(best.fitted, targets) if quantiles else (),
    )
