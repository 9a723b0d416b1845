"""The list of laws, and the small closed forms."""

import inspect
from typing import Annotated, Any

import typer

from fem_ageing.cli.common import Json, exit_status, print_json
from fem_ageing.foundation.units import parse_option
from fem_ageing.laws import closed_forms as helpers

calc = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Small closed forms from the papers.")


def laws(
    name: Annotated[str | None, typer.Argument(help="A law to show in full.")] = None, as_json: Json = False
) -> None:
    """List the life laws, with their parameters and named parameter sets."""
    from fem_ageing.laws.registry import all_laws, get_law
    from fem_ageing.reading.parameters import named_set, set_names, to_table

    with exit_status():
        described: dict[str, Any] = {
            law.name: {
                "description": inspect.cleandoc(law.__doc__ or ""),
                "source": law.source,
                "stresses": law.stresses,
                "parameters": {each.name: each.unit for each in law.parameters},
                "sets": {each: to_table(named_set(each)) for each in set_names() if named_set(each).law is law},
            }
            for law in ([get_law(name)] if name else all_laws())
        }
        if as_json:
            print_json(described)
            return
        for key, law in described.items():
            typer.echo(f"{key:<24}{law['description'] if name else law['description'].splitlines()[0]}")
            if name:
                units = ", ".join(f"{each} [{unit}]" if unit else each for each, unit in law["parameters"].items())
                typer.echo(f"\nParameters: {units}\nSource: {law['source']}")
            for each, table in law["sets"].items() if name else ():
                typer.echo(f"\nSet {each}: {table['source']}")
                shown = table["parameters"] | {
                    k: v for k, v in table.items() if k.startswith(("specimen", "tested", "caution"))
                }
                typer.echo("\n".join(f"  {item} = {value}" for item, value in shown.items()))


def _answer(key: str, value: float, words: str, as_json: bool) -> None:
    print_json({key: value}) if as_json else typer.echo(words)


@calc.command()
def void_field(
    voltage: Annotated[str, typer.Option()],
    thickness: Annotated[str, typer.Option(help="Of the insulation.")],
    void_thickness: Annotated[str, typer.Option()],
    permittivity: Annotated[float, typer.Option()],
    as_json: Json = False,
) -> None:
    """The field in a flat void, by the capacitor model (Cao, section 3.3.2)."""
    with exit_status():
        sizes = parse_option("--thickness", thickness, "mm"), parse_option("--void-thickness", void_thickness, "mm")
        field = helpers.capacitor_void_field(parse_option("--voltage", voltage, "kV"), *sizes, permittivity)
        _answer("void_field_kV_per_mm", field, f"Void field: {field:.5g} kV/mm", as_json)


@calc.command()
def strength(
    initial: Annotated[str, typer.Option(help="The strength when new, as a field.")],
    test_time: Annotated[str, typer.Option(help="For how long new insulation bears that field.")],
    field: Annotated[str, typer.Option(help="The ageing field.")],
    time: Annotated[str, typer.Option(help="The age.")],
    exponent: Annotated[float, typer.Option(help="Of the inverse power law.")],
    as_json: Json = False,
) -> None:
    """The strength left after ageing (Montanari and Mazzanti, equation 16)."""
    with exit_status():
        fields = parse_option("--initial", initial, "kV/mm"), parse_option("--field", field, "kV/mm")
        left = helpers.remaining_strength(
            *fields, parse_option("--time", time, "s"), exponent, parse_option("--test-time", test_time, "s")
        )
        _answer("strength_kV_per_mm", left, f"Remaining strength: {left:.5g} kV/mm", as_json)


@calc.command()
def crystallinity(
    melting: Annotated[str, typer.Option(help='The enthalpy of melting, as in "15.22 J/g".')],
    perfect: Annotated[str, typer.Option(help="That of the fully crystalline polymer.")],
    cold: Annotated[str, typer.Option(help="The enthalpy of cold crystallisation.")] = "0 J/g",
    as_json: Json = False,
) -> None:
    """The crystalline fraction, from enthalpies (Cao, equation 6-16)."""
    with exit_status():
        fraction = helpers.crystallinity(
            parse_option("--melting", melting, "J/g"),
            parse_option("--perfect", perfect, "J/g"),
            parse_option("--cold", cold, "J/g"),
        )
        _answer("crystallinity", fraction, f"Crystallinity: {fraction:.1%}", as_json)
