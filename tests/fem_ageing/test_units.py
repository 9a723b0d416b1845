import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem_ageing.errors import InputError
from fem_ageing.units import COMMON, parse_quantity, write_quantity


def test_the_everyday_spellings_agree_with_pint():
    registry = pint.UnitRegistry()
    spelt = {"mil": "thou", "mils": "thou", "V/mil": "V/thou", "°": "deg"}
    for names in COMMON.values():
        base = next(name for name, factor in names.items() if factor == 1)
        for name, factor in names.items():
            assert registry.Quantity(1, spelt.get(name, name)).m_as(base) / factor == pytest.approx(1), name


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("100 µm", "mm", 0.1),
        ("100μm", "mm", 0.1),
        ("175 mil", "mm", 4.445),
        ("0,1 mm", "mm", 0.1),
        ("5,50 mm", "mm", 5.5),
        ("1,500.5 V", "kV", 1.5005),
        ("0.25 inch", "mm", 6.35),
        ("0.035 Ω/km", "ohm/m", 3.5e-5),
        ("3.5 °C·m/W", "K*m/W", 3.5),
    ],
)
def test_spellings(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)


@pytest.mark.parametrize("text", ["70 °C", "70 degC", "70℃", "158 °F", "343.15 K"])
def test_temperatures(text):
    assert parse_quantity(text, "K", absolute=True) == pytest.approx(343.15)


@pytest.mark.parametrize(
    ("text", "unit"), [("1,500 V", "kV"), ("377 rad/s", "Hz"), ("5 mm**9**9**9", "mm"), ("5 mm 3", "mm"), (True, "")]
)
def test_what_could_be_misread_is_refused(text, unit):
    with pytest.raises(InputError):
        parse_quantity(text, unit)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_written_quantity_reads_back_exactly(value):
    assert parse_quantity(write_quantity(value, "kV/mm"), "kV/mm") == value
