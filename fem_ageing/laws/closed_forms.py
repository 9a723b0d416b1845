"""Small closed forms from the papers."""

import math

from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import magnitude


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name}: must be a positive, finite number, not {value}")


def capacitor_void_field(voltage: float, thickness: float, void_thickness: float, permittivity: float) -> float:
    """Give the field in a flat void, as a capacitor in series with the insulation.

    The field is taken for uniform and the void for a thin disc, so this checks only the size of a solved field.

    Parameters
    ----------
    voltage : float or quantity
        In kV.
    thickness : float or quantity
        Of the whole insulation, in mm.
    void_thickness : float or quantity
        In mm.
    permittivity : float
        Of the insulation, relative.

    Returns
    -------
    float
        In kV/mm.

    References
    ----------
    Cao, dissertation on the ageing of 15 kV EPR cable, Mississippi State University, section 3.3.2.

    Examples
    --------
    >>> round(fa.capacitor_void_field(15, 5.5, 0.2, 3.6), 2)
    8.97
    """
    voltage, thickness = magnitude(voltage, "kV", "voltage"), magnitude(thickness, "mm", "thickness")
    void_thickness = magnitude(void_thickness, "mm", "void_thickness")
    _require_positive(voltage=voltage, thickness=thickness, void_thickness=void_thickness, permittivity=permittivity)
    if void_thickness > thickness:
        raise InputError("void_thickness: must not exceed the insulation's thickness")
    return voltage / (void_thickness + (thickness - void_thickness) / permittivity)


def remaining_strength(strength: float, field: float, time: float, exponent: float, test_time: float) -> float:
    """Give the strength left after ageing at a field: 1 − (Es/Es0)^(n+1) = (E/Es0)^n t/t0.

    Parameters
    ----------
    strength : float or quantity
        Es0, the field that new insulation bears for `test_time`, in kV/mm.
    field : float or quantity
        E, in kV/mm.
    time : float or quantity
        t, in s.
    exponent : float
        n, of the inverse power law.
    test_time : float or quantity
        t0, in s.

    Returns
    -------
    float
        Es in kV/mm, or zero once the life is spent. Plain numbers may share any other unit of field, or of time.

    References
    ----------
    Montanari and Mazzanti, Insulation Aging Models, equation 16.

    Examples
    --------
    >>> round(fa.remaining_strength(80, 20, 100 * 86400, 9, 60), 1)
    73.9
    """
    strength, field = magnitude(strength, "kV/mm", "strength"), magnitude(field, "kV/mm", "field")
    time, test_time = magnitude(time, "s", "time"), magnitude(test_time, "s", "test_time")
    _require_positive(strength=strength, field=field, exponent=exponent, test_time=test_time)
    if time == 0:
        return strength
    _require_positive(time=time)
    spent = exponent * math.log(field / strength) + math.log(time / test_time)
    return strength * math.pow(-math.expm1(spent), 1 / (exponent + 1)) if spent < 0 else 0.0


def crystallinity(melting: float, perfect: float, cold_crystallisation: float = 0.0) -> float:
    """Give the crystalline fraction, (ΔH_m − ΔH_c) / ΔH_p.

    Parameters
    ----------
    melting : float or quantity
        ΔH_m, in J/g or in any unit that all three share.
    perfect : float or quantity
        ΔH_p, of the fully crystalline polymer; Cao takes 80 J/g for his EPR.
    cold_crystallisation : float or quantity, default 0
        ΔH_c.

    Returns
    -------
    float
        From 0 to 1.

    References
    ----------
    Cao, dissertation on the ageing of 15 kV EPR cable, Mississippi State University, equation 6-16.

    Examples
    --------
    >>> round(fa.crystallinity(15.22, 80), 2)
    0.19
    """
    melting, perfect = magnitude(melting, "J/g", "melting"), magnitude(perfect, "J/g", "perfect")
    cold_crystallisation = magnitude(cold_crystallisation, "J/g", "cold_crystallisation")
    _require_positive(perfect=perfect)
    if not 0 <= cold_crystallisation <= melting <= perfect + cold_crystallisation:
        raise InputError("melting: less the enthalpy of cold crystallisation, it must lie between zero and `perfect`")
    return (melting - cold_crystallisation) / perfect
