"""A study's cable, duty and defects as they were entered, with the stresses that follow."""

from collections.abc import Iterator, Mapping
from typing import Any

from fem_ageing.analyses.run.run import RunResult
from fem_ageing.foundation.rounding import celsius, number
from fem_ageing.output.page import Block, Facts


def _words(table: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key.replace('_', ' ')} {f'({_words(value)})' if isinstance(value, Mapping) else _value(value)}"
        for key, value in table.items()
        if key != "kind"
    )


def _value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " and ".join(map(_value, value))
    return ("yes" if value else "no") if isinstance(value, bool) else str(value).replace("degC", "°C")


def _tables(result: RunResult, *names: str) -> Iterator[tuple[str, str]]:
    for name in names:
        given = result.study.data.get(name)
        if isinstance(given, Mapping):
            yield name.replace("_", " ").capitalize(), _words(given)
        for index, each in enumerate(given) if isinstance(given, list | tuple) else ():
            kind = each.get("kind", "void" if name == "defects" else "dielectric")
            yield f"{name.capitalize()[:-1]} {index}", _words(each) if name == "events" else f"{kind}: {_words(each)}"


def cable_and_duty(result: RunResult) -> list[Block]:
    stress, heat, duty = result.stress, result.thermal, result.study.case.duty
    kind = "DC" if duty.is_dc else f"rms at {number(duty.frequency)} Hz"
    multiple = f" ({number(stress.voltage_kV / stress.u0_kV, 3)} U0)".replace("(1 ", "(") if stress.u0_kV else ""
    reversal = result.shells and result.shells.reversal_field_kV_per_mm
    losses = {"conductor": heat.conductor_loss_W_per_m, "dielectric": heat.dielectric_loss_W_per_m}
    highest = ", at most" if result.load else ""
    facts = [
        ("Voltage" + highest, f"{number(stress.voltage_kV)} kV {kind} across the insulation{multiple}"),
        (
            "Field" + highest,
            f"{number(stress.conductor_screen_field_kV_per_mm, 3)} kV/mm at the conductor screen, "
            f"{number(stress.insulation_screen_field_kV_per_mm, 3)} at the insulation screen"
            + (f"; {number(reversal, 3)} just after a reversal" if reversal else ""),
        ),
        (
            "Temperature" + highest,
            f"{celsius(heat.conductor_temperature_K)} at the conductor, {celsius(heat.outside_temperature_K)} outside"
            + "".join(f"; {name} loss {number(loss, 3)} W/m" for name, loss in losses.items() if loss),
        ),
    ]
    if not result.study.is_cable:
        live, words = number(stress.conductor_screen_field_kV_per_mm, 4), result.study.case.specimen.words
        sound = (
            f"{live} kV/mm at the {words.live}, {number(stress.insulation_screen_field_kV_per_mm, 3)} at the "
            f"{words.earth}"
        )
        temperature = celsius(heat.outside_temperature_K)
        if duty.heat.any():
            temperature = f"{celsius(heat.conductor_temperature_K)} at the live electrodes, {temperature} at earth"
        facts[1:] = (
            [("Temperature", temperature)] if result.drawing else [("Field", sound), ("Temperature", temperature)]
        )
    entered = _tables(result, result.study.specimen_kind, "material", "layers", "service", "load", "qualification")
    return [Facts(list(entered), brief=False), Facts([*facts, *_tables(result, "events")])]


def defects(result: RunResult) -> list[Block]:
    rows = list(_tables(result, "defects", "population"))
    return [Facts(rows), Facts(list(_tables(result, "growth")), brief=False)] if rows else []
