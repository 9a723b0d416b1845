"""Small closed forms from the papers."""

import math

from fem_ageing.foundation.errors import InputError


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name}: must be a positive, finite number, not {value}")


def capacitor_void_field(voltage: float, thickness: float, void_thickness: float, permittivity: float) -> float:
    """The field in kV/mm in a flat void, as a capacitor in series with the insulation (Cao, section 3.3.2).

    The voltage is in kV and the thicknesses in mm. The model takes the field for uniform and the void for a
    thin disc, so that it checks only the size of a finite-element result.
    """
    _require_positive(voltage=voltage, thickness=thickness, void_thickness=void_thickness, permittivity=permittivity)
    if void_thickness > thickness:
        raise InputError("void_thickness: must not exceed the insulation's thickness")
    return voltage / (void_thickness + (thickness - void_thickness) / permittivity)


def remaining_strength(strength: float, field: float, time: float, exponent: float, test_time: float) -> float:
    """The strength left after ageing at a field: 1 − (Es/Es0)^(n+1) = (E/Es0)^n t/t0 (Montanari, equation 16).

    `strength` is Es0, the field that new insulation bears for `test_time`, t0. The two fields share any one
    unit, as do the two times. The result is zero once the life at that field is spent.
    """
    _require_positive(strength=strength, field=field, exponent=exponent, test_time=test_time)
    if time == 0:
        return strength
    _require_positive(time=time)
    spent = exponent * math.log(field / strength) + math.log(time / test_time)
    return strength * math.pow(-math.expm1(spent), 1 / (exponent + 1)) if spent < 0 else 0.0


def crystallinity(melting: float, perfect: float, cold_crystallisation: float = 0.0) -> float:
    """The crystalline fraction, (ΔH_m − ΔH_c) / ΔH_p (Cao, equation 6-16), from enthalpies in any one unit.

    `perfect` is the enthalpy of melting of the fully crystalline polymer; Cao takes 80 J/g for his EPR.
    """
    _require_positive(perfect=perfect)
    if not 0 <= cold_crystallisation <= melting <= perfect + cold_crystallisation:
        raise InputError("melting: less the enthalpy of cold crystallisation, it must lie between zero and `perfect`")
    return (melting - cold_crystallisation) / perfect
