"""The commands that take a table."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import typer

import fem_ageing
from fem_ageing.cli.common import Figures, Json, NoReport, Out, assignments, deliver, exit_status, folder_for
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import parse_quantity

Table = Annotated[str, typer.Argument(metavar="TABLE", help="A CSV or text file, a workbook, or a bundled name.")]
Many = list[str] | None
Confidence = Annotated[
    float,
    typer.Option(
        parser=lambda text: parse_quantity(text, ""), metavar="FRACTION", help="The confidence of the two-sided limits."
    ),
]
Limits = Annotated[str, typer.Option(help="likelihood-ratio or wald.")]
Shape = Annotated[float | None, typer.Option(help="Fix the Weibull shape.")]
At = Annotated[Many, typer.Option(metavar="STRESSES", help='Predict here, as in "150 V, 150 degC". May be repeated.')]
Given = Annotated[
    Many, typer.Option(metavar="KEY=VALUE", help='A condition of every row, as in "conductor_radius=5.9 mm".')
]


def _reading(
    columns: Annotated[
        str | None, typer.Option(help='Every column, as in "time [h],status,ignore"; skips the header.')
    ] = None,
    column: Annotated[
        Many, typer.Option(metavar="NAME=KIND", help='One column, as in "Temp=temperature [degC]".')
    ] = None,
    failed: Annotated[Many, typer.Option(metavar="CODE", help="A status code that means failed.")] = None,
    survived: Annotated[Many, typer.Option(metavar="CODE", help="A status code that means survived.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: point or comma.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    values: Annotated[str | None, typer.Option(help='The cells of a wide table, as in "b63 [s]".')] = None,
    across: Annotated[str | None, typer.Option(help='The levels across a wide table, as in "field [kV/mm]".')] = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> Any:
    if decimal not in (None, "point", "comma"):
        raise InputError(f"--decimal: '{decimal}' is not known; use point or comma")
    mark: Any = decimal
    listed = columns.split(",") if columns else ()
    return fem_ageing.TableOptions(
        columns=listed,
        column=assignments(column, "--column"),
        failed=failed or (),
        survived=survived or (),
        decimal=mark,
        sheet=sheet,
        values=values,
        across=across,
    )


def _table_command(compute: Callable[..., Any]) -> Callable[..., None]:
    """Make a command of a function that takes `options`, by giving it the options that read and deliver a table."""
    shared = inspect.signature(_reading).parameters
    wanted = inspect.signature(compute).parameters
    of_command = [each for name, each in wanted.items() if name not in ("options", "progress")]

    @functools.wraps(compute)
    def command(**given: Any) -> None:
        common = {name: given.pop(name) for name in shared}
        with exit_status():
            options = _reading(**common)
        folder = folder_for(given["table"], common["out"])
        deliver(
            compute.__name__.replace("_", "-"),
            lambda progress: compute(options, *([progress] if "progress" in wanted else []), **given),
            folder,
            common["as_json"],
            common["no_report"],
            common["figures"],
        )

    parameters = [*of_command, *shared.values()]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


@_table_command
def weibull(
    options: Any,
    table: Table,
    method: Annotated[str, typer.Option(help="likelihood, rank (ln t on the ranks) or rank-y.")] = "likelihood",
    shape: Shape = None,
    three_parameter: Annotated[bool, typer.Option("--three-parameter", help="Also fit a location.")] = False,
    limits: Limits = "likelihood-ratio",
    confidence: Confidence = 0.9,
    until: Annotated[str | None, typer.Option(metavar="DATE", help="For a register: the end of its record.")] = None,
    repaired: Annotated[
        bool, typer.Option("--repaired", help="For a register: failed circuits went on at their age.")
    ] = False,
    date_order: Annotated[str | None, typer.Option(help="For a register: day-first or month-first.")] = None,
    entry: Annotated[str | None, typer.Option(metavar="DATE", help="For a register: the start of its record.")] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="For a register: leave out the rows that cannot be used.")
    ] = False,
) -> Any:
    """Fit a Weibull distribution to each test condition, or to a register of circuits."""
    kind: Any = limits
    return fem_ageing.weibull(
        table,
        method=method,
        shape=shape,
        three_parameter=three_parameter,
        limits=kind,
        confidence=confidence,
        options=replace(options, date_order=date_order),
        until=until,
        repaired=repaired,
        entry=entry,
        skip_bad_rows=skip_bad_rows,
    )


@_table_command
def fit(
    options: Any,
    progress: Any,
    table: Table,
    law: Annotated[Many, typer.Option(help="A law; repeat it to rank several. `fem-ageing laws` lists them.")] = None,
    through: Annotated[
        str | None, typer.Option(metavar="STUDY", help="Fit a growth law: each row is this study's specimen.")
    ] = None,
    at: At = None,
    hold: Annotated[Many, typer.Option(metavar="NAME=VALUE", help='Fix a parameter, as in "exponent=9".')] = None,
    thickness: Annotated[str | None, typer.Option(help='The thickness of the specimens, as in "90 um".')] = None,
    frequency: Annotated[str | None, typer.Option(help='The frequency of the test; "0 Hz" is DC.')] = None,
    given: Given = None,
    shape: Shape = None,
    method: Annotated[str | None, typer.Option(help="likelihood or least-squares [default: by the table].")] = None,
    limits: Limits = "likelihood-ratio",
    confidence: Confidence = 0.9,
    seed: Annotated[int, typer.Option(help="Of the global search.")] = 0,
    kalman: Annotated[bool, typer.Option("--kalman", help="Also give the Kalman-filter life line.")] = False,
    drift: Annotated[float, typer.Option(help="How far, in ln t, the Kalman line may move between levels.")] = 0.1,
    quantiles: Annotated[
        bool, typer.Option("--quantiles", help="Also extend quantiles, with no life distribution.")
    ] = False,
) -> Any:
    """Fit a life law over all conditions, and write it as a parameter file."""
    constants = assignments(given, "--given") | {
        key: each for key, each in (("thickness", thickness), ("frequency", frequency)) if each
    }
    kind: Any = limits
    return fem_ageing.fit(
        table,
        law or (),
        through=through,
        progress=progress,
        at=at or (),
        hold=assignments(hold, "--hold"),
        given=constants,
        shape=shape,
        method=method,
        limits=kind,
        confidence=confidence,
        seed=seed,
        kalman=kalman,
        drift=drift,
        quantiles=quantiles,
        options=options,
    )


@_table_command
def activation(
    options: Any,
    table: Table,
    parameters: Annotated[str, typer.Option(help="A named parameter set, or a parameter file.")],
    vary: Annotated[str, typer.Option(help="enthalpy or entropy.")] = "enthalpy",
    at: At = None,
    given: Given = None,
    confidence: Confidence = 0.9,
) -> Any:
    """Turn failure times into a distribution of activation enthalpy or entropy, and back."""
    return fem_ageing.activation(
        table,
        parameters,
        vary=vary,
        at=at or (),
        given=assignments(given, "--given"),
        confidence=confidence,
        options=options,
    )


@_table_command
def trend(
    options: Any,
    table: Table,
    limit: Annotated[str | None, typer.Option(help='The value at which life ends, as in "8.7 kV".')] = None,
    value: Annotated[str | None, typer.Option(metavar="NAME", help="The diagnostic's column.")] = None,
    model: Annotated[str, typer.Option(help="exponential or linear.")] = "exponential",
    exclude: Annotated[
        Many, typer.Option(metavar="TIME", help='Leave out the rows at this age, as in "350 h".')
    ] = None,
    age: Annotated[str | None, typer.Option(help="Today's age [default: the last row's].")] = None,
    confidence: Confidence = 0.95,
) -> Any:
    """Find the remaining life from a diagnostic that decays with age."""
    return fem_ageing.trend(
        table, limit, value=value, model=model, exclude=exclude or (), age=age, confidence=confidence, options=options
    )


@_table_command
def water_tree(
    options: Any,
    table: Table,
    modulus: Annotated[str, typer.Option(help='The polymer\'s, as in "100 MPa".')],
    confidence: Confidence = 0.9,
) -> Any:
    """Fit the constant of Crine's water-tree law to measured lengths."""
    return fem_ageing.fit_water_tree(table, modulus, confidence=confidence, options=options)
