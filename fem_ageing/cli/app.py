"""The list of commands."""

from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from fem_ageing.cli import calculators, examples, studies, tables
from fem_ageing.foundation.version import __version__

_QUESTIONS: dict[str, tuple[Callable[..., None], ...]] = {
    "How long will this cable or specimen last?": (examples.new, studies.run, studies.sweep, studies.compare),
    "What is the field, and what is behind a discharge?": (studies.field, studies.regions, studies.diagnose),
    "What do my test data say?": (tables.weibull, tables.fit, tables.activation, tables.trend, tables.water_tree),
    "Can I trust the numbers?": (studies.converge, studies.validate),
    "Which laws and formulas are there?": (calculators.laws,),
}


class _ByQuestion(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for question, functions in _QUESTIONS.items():
            names = [each.__name__.replace("_", "-") for each in functions] + (
                ["calc"] if calculators.laws in functions else []
            )
            formatter.write(f"\n{question}\n")
            with formatter.indentation():
                formatter.write_dl([(f"{name:<10}", self.commands[name].get_short_help_str(200)) for name in names])


app = typer.Typer(
    cls=_ByQuestion, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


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
    """How long polymer cable insulation lasts. Start with: fem-ageing run datasheet-132kv"""


for _command in (each for functions in _QUESTIONS.values() for each in functions):
    app.command()(_command)
app.add_typer(calculators.calc, name="calc")
