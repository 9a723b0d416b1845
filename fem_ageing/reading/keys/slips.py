"""Values that can be computed with, but lie so far outside practice that a slip is likelier."""

from collections.abc import Iterator, Mapping
from typing import Any

from fem_ageing.foundation.constants import HOUR, YEAR
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import USUAL, likely_slip

_RANGES = USUAL | {
    **dict.fromkeys(("conductor_temperature", "ambient_temperature", "rated_temperature"), USUAL["temperature"]),
    **dict.fromkeys(("conductor_radius", "conductor_diameter", "insulation_diameter"), ("mm", 0.2, 250.0)),
    **dict.fromkeys(("strength", "impulse_strength", "service_field", "inception"), ("kV/mm", 0.5, 2000.0)),
    **dict.fromkeys(("period", "target_life"), ("s", 200 * HOUR, 1000 * YEAR)),
    **dict.fromkeys(("current", "peak_current"), ("A", 0.0, 2e4)),
    "insulation_thickness": ("mm", 0.1, 60.0),
    "length": ("m", 0.1, 1e7),
    "resistance": ("ohm/m", 2e-6, 0.015),
    "thermal_resistivity": ("K*m/W", 0.5, 20.0),
    "external_thermal_resistance": ("K*m/W", 0.0, 20.0),
    "modulus": ("MPa", 0.1, 2e4),
    "loss_tangent": ("", 0.0, 0.045),
    "pressure": ("Pa", 1e3, 1e7),
}


def slips(data: Mapping[str, Any]) -> Iterator[str]:
    """For a study whose keys have been parsed."""
    tables = {name: table for name, table in data.items() if isinstance(table, Mapping)}
    tables |= {f"layers.{index}": layer for index, layer in enumerate(data.get("layers", ()))}
    for name in tables.keys() & {"sweep", "uncertainty"}:
        del tables[name]
    for name, table in tables.items():
        for key, value in table.items():
            if key in _RANGES and (name, key) != ("load", "period"):
                try:
                    if doubt := likely_slip(str(value), *_RANGES[key]):
                        yield f"{name}.{key}: {doubt}"
                except InputError:  # "streamer", or a multiple of U0
                    continue
