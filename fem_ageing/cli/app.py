"""The list of commands."""

from typing import Annotated

import typer

from fem_ageing.cli import calculators, studies, tables
from fem_ageing.foundation.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"fem-ageing {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How long polymer cable insulation lasts. Start with: fem-ageing run epr-void"""


for _command in (
    studies.run,
    studies.converge,
    studies.field,
    studies.diagnose,
    studies.sweep,
    studies.new,
    tables.weibull,
    tables.fit,
    tables.activation,
    tables.trend,
    tables.water_tree,
    calculators.laws,
    studies.validate,
):
    app.command()(_command)
app.add_typer(calculators.calc, name="calc")
