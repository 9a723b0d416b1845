"""The commands that take a study."""

from typing import Annotated

import typer

import fem_ageing
from fem_ageing.cli.common import (
    Figures,
    Json,
    NoReport,
    Out,
    Set,
    assignments,
    deliver,
    exit_status,
    folder_for,
    overrides,
)
from fem_ageing.foundation.units import split_list

Study = Annotated[str, typer.Argument(metavar="STUDY", help="A study file, or a bundled name such as epr-void.")]


def run(
    study: Study,
    alternatives: Annotated[
        bool, typer.Option("--alternatives", help="Try the other modelling choices, as a report always does.")
    ] = False,
    frames: Annotated[
        int | None,
        typer.Option(min=2, max=500, help="Write the growth at this many moments, for ParaView and as a GIF."),
    ] = None,
    set_: Set = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Compute a study, and decide: pass, open or fail."""
    deliver(
        "run",
        lambda progress: fem_ageing.run(
            study, overrides(set_), alternatives=alternatives or not no_report, progress=progress
        ),
        folder_for(study, out),
        as_json,
        no_report,
        figures,
        frames,
    )


def converge(
    study: Study,
    steps: Annotated[str | None, typer.Option(help='Step sizes [default: "0.2 mm, 0.1 mm, 0.05 mm, 0.01 mm"].')] = None,
    levels: Annotated[int, typer.Option(help="Number of mesh levels.")] = 4,
    orders: Annotated[str | None, typer.Option(help='Orders of the elements [default: "1,2,3,4"].')] = None,
    set_: Set = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Check how the life converges with the mesh and with the step."""
    sizes = split_list(steps) if steps else None
    wanted = None if orders is None else orders.replace(",", " ").split()
    deliver(
        "converge",
        lambda progress: fem_ageing.converge(
            study, overrides(set_), steps=sizes, levels=levels, orders=wanted, progress=progress
        ),
        folder_for(study, out),
        as_json,
        no_report,
        figures,
    )


def field(
    study: Study,
    discharged: Annotated[bool, typer.Option("--discharged", help="Take every void as conducting.")] = False,
    set_: Set = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Solve the field once: pictures, peak fields and capacitance."""
    deliver(
        "field",
        lambda progress: fem_ageing.solve_field(study, overrides(set_), discharged=discharged, progress=progress),
        folder_for(study, out),
        as_json,
        no_report,
        figures,
    )


def regions(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A DXF file, a Gmsh mesh, or a study with a drawing.")],
    unit: Annotated[
        str | None, typer.Option(help="The unit of its coordinates [default: the file's own, or mm].")
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="LAYER", help="A layer whose lines bound nothing.")
    ] = None,
    scale: Annotated[str | None, typer.Option(help='As on the sheet, such as "1:2".')] = None,
    gap: Annotated[str | None, typer.Option(help='Close the gaps up to this size, such as "0.2 mm".')] = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
) -> None:
    """List the faces of a drawing, and write a page on which you name them by clicks."""
    deliver(
        "regions",
        lambda _: fem_ageing.regions(file, unit=unit, ignore=ignore or (), scale=scale, gap=gap),
        folder_for(file, out),
        as_json,
        no_report,
    )


def diagnose(
    study: Study,
    inception: Annotated[str, typer.Option(help='The rms voltage at which discharges start, as in "13.8 kV".')],
    charge: Annotated[str, typer.Option(help='The apparent charge of the discharges, as in "12 pC".')],
    extinction: Annotated[
        str | None, typer.Option(help="The rms voltage at which discharges stop, if measured.")
    ] = None,
    set_: Set = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Judge a reading of partial discharge, and find the voids behind it."""
    deliver(
        "diagnose",
        lambda progress: fem_ageing.diagnose(
            study, overrides(set_), inception=inception, charge=charge, extinction=extinction, progress=progress
        ),
        folder_for(study, out),
        as_json,
        no_report,
        figures,
    )


def sweep(
    study: Study,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUES", help='"KEY=A,B,C", or "KEY=A:B:COUNT[:log]".')
    ] = None,
    samples: Annotated[int | None, typer.Option(help="Sobol samples for [uncertainty]; 0 turns it off.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Worker processes [default: all cores].")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    set_: Set = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Run a grid of studies, or carry uncertain inputs to the life. The same command resumes."""
    folder = folder_for(study, out)
    result = deliver(
        "sweep",
        lambda progress: fem_ageing.sweep(
            study,
            assignments(vary, "--vary"),
            overrides(set_),
            samples=samples,
            workers=workers,
            scheduler=scheduler,
            store=folder,
            progress=progress,
        ),
        folder,
        as_json,
        no_report,
        figures,
    )
    if result.failed or result.invalid:
        typer.echo(
            f"{result.failed} case(s) failed and {result.invalid} were invalid; sweep.csv gives the reasons", err=True
        )
        raise typer.Exit(1 if result.failed else 2)


def compare(
    studies: Annotated[list[str], typer.Argument(metavar="STUDY...", help="Two or more study files or bundled names.")],
    set_: Set = None,
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    figures: Figures = None,
) -> None:
    """Set studies side by side: their inputs, checks, lives and curves."""
    result = deliver(
        "compare",
        lambda progress: fem_ageing.compare(studies, overrides(set_), progress=progress),
        folder_for("compare", out),
        as_json,
        no_report,
        figures,
    )
    if any(row.reason for row in result.rows):
        raise typer.Exit(1)


def validate(
    out: Out = None,
    as_json: Json = False,
    no_report: NoReport = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's validation page.")] = False,
) -> None:
    """Compare the product with measurements, papers, closed forms and other solvers."""
    if markdown:
        from fem_ageing.output.pages.validate import to_markdown

        with exit_status():
            typer.echo(to_markdown(result := fem_ageing.validate()), nl=False)
    else:
        result = deliver("validate", lambda progress: fem_ageing.validate(progress=progress), out, as_json, no_report)
    if not result.passed:
        raise typer.Exit(1)
