import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import COMMON, parse_quantity, write_quantity


def test_the_everyday_spellings_agree_with_pint():
    registry = pint.UnitRegistry()
    spelt = {"mil": "thou", "mils": "thou", "V/mil": "V/thou", "°": "deg", "sqmm": "mm^2", "MCM": "kcmil"}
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
        ("3.5 K.m/W", "K*m/W", 3.5),
        ("350 °C-cm/W", "K*m/W", 3.5),
        ("60 cycles/s", "Hz", 60),
        ("60 c/s", "Hz", 60),
        ("2 cycles/day", "1/s", 2 / 86400),
        ("2 reversals per Day", "1/s", 2 / 86400),
        ("0.3048 ohm/Mft", "ohm/m", 1e-3),
        ("0.3048 ohm/1000 ft", "ohm/m", 1e-3),
        ("0.3048 Ohms/kft", "ohm/m", 1e-3),
        ("1 Ohm/km", "ohm/m", 1e-3),
        ("1 mohm/m", "ohm/m", 1e-3),
        ("15 KV", "kV", 15),
        ("15 kVrms", "kV", 15),
        ("15 kV (rms)", "kV", 15),
        ("15\xa0kV", "kV", 15),
        ("15\xa0000 V", "kV", 15),
        ("15 mV", "kV", 1.5e-5),
        ("15 MV", "kV", 15e3),
        ("15 mV/m", "kV/mm", 1.5e-8),
        ("15 mPa", "MPa", 1.5e-8),
        ("50 hz", "Hz", 50),
        ("DC", "Hz", 0),
        ("1 Years", "s", 365.25 * 86400),
        ("5 N/mm2", "MPa", 5),
        ("96.4853321 kJ/mol", "eV", 1),
        ("602.214076 J/(mol*K)", "J/K", 1e-21),
        ("20 voids/km", "1/m", 0.02),
        ("2 voids/cm3", "1/m^3", 2e6),
        ("3 /100 km", "1/m", 3e-5),
        ("10%", "", 0.1),
    ],
)
def test_spellings(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize("text", ["70 °C", "70 degC", "70℃", "158 °F", "343.15 K"])
def test_temperatures(text):
    assert parse_quantity(text, "K", absolute=True) == pytest.approx(343.15)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("1,500 V", "kV"),
        ("377 rad/s", "Hz"),
        ("1 turn/s", "Hz"),
        ("15 mv", "kV"),
        ("21 kVpeak", "kV"),
        ("3 kVrms/mm", "kV/mm"),
        ("5 mm**9**9**9", "mm"),
        ("5 mm 3", "mm"),
        (True, ""),
    ],
)
def test_what_could_be_misread_is_refused(text, unit):
    with pytest.raises(InputError):
        parse_quantity(text, unit)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_written_quantity_reads_back_exactly(value):
    assert parse_quantity(write_quantity(value, "kV/mm"), "kV/mm") == value
