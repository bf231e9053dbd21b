"""Turns the values that a user gives a component into SI, and refuses likely slips."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..constants import ATMOSPHERE, T_REFERENCE
from ..errors import InputError, suggest, warn
from ..quantities import (
    DENSITY,
    FRACTION,
    MOLAR_ENERGY,
    MOLAR_ENTROPY,
    MOLAR_MASS,
    MOLAR_VOLUME,
    PRESSURE,
    TEMPERATURE,
    Dimension,
    has_dimension,
    to_si,
)
from .correlations import Correlation
from .elements import entropy_of_elements, molar_mass_of
from .formulas import count_atoms
from .heat_capacity import HeatCapacity
from .record import Record

USER = "given by the user"

# Critical and boiling points are often cryogenic, and a low Pc is refused here, not warned of.
_TEMPERATURE = replace(TEMPERATURE, suspect_below=-math.inf)
_PRESSURE = replace(PRESSURE, suspect_below=-math.inf)
_DIPOLE = Dimension("dipole moment", "C m", "debye", "debye")
_COHESION = Dimension("solubility parameter", "Pa^0.5", "Pa^0.5", "Pa^0.5", is_positive=True)


@dataclass(frozen=True)
class _Constant:
    """A plain number outside `lowest` to `highest` is taken to be in the wrong unit."""

    meaning: str
    dimension: Dimension
    lowest: float = -math.inf
    highest: float = math.inf


CONSTANTS = {
    "molar_mass": _Constant("molar mass", MOLAR_MASS, 1e-3, 1.9),
    "Tc": _Constant("critical temperature", _TEMPERATURE),
    "Pc": _Constant("critical pressure", _PRESSURE, 3e4, 1e9),
    "Vc": _Constant("critical volume", MOLAR_VOLUME, 1e-5, 0.03),
    "omega": _Constant("acentric factor", FRACTION, -0.5, 3),
    "Tb": _Constant("normal boiling point", _TEMPERATURE),
    "Tm": _Constant("melting point", _TEMPERATURE),
    "Hf": _Constant("enthalpy of formation", MOLAR_ENERGY, -1e7, 1e7),
    "Gf": _Constant("Gibbs energy of formation", MOLAR_ENERGY, -1e7, 1e7),
    "S0": _Constant("standard entropy", MOLAR_ENTROPY, -1e4, 1e4),
    "dipole_moment": _Constant("dipole moment", _DIPOLE, 0, 1e-27),
    "solubility_parameter": _Constant("solubility parameter", _COHESION, 500, 2e5),
    "density": _Constant("density", DENSITY, 50, 25e3),
}
_PHASES = ("fluid", "solid", "liquid")
_CORRELATIONS = {
    "psat": "vapor pressure",
    "hvap": "heat of vaporization",
    "liquid_density": "liquid density",
    "liquid_viscosity": "liquid viscosity",
    "vapor_viscosity": "vapor viscosity",
    "liquid_conductivity": "liquid thermal conductivity",
    "vapor_conductivity": "vapor thermal conductivity",
    "surface_tension": "surface tension",
}
MEANINGS = {
    "formula": "formula",
    "phase": "phase",
    **{attribute: constant.meaning for attribute, constant in CONSTANTS.items()},
    "cp": "heat capacity",
    **_CORRELATIONS,
}
"""The attributes that a user can set, in words."""

_AT_BOILING_POINT = {
    "psat": (ATMOSPHERE / 2, ATMOSPHERE * 2, "Pa"),
    "hvap": (80, 1e6, "J/mol"),
    "liquid_density": (200, 2e5, "mol/m3"),
}
"""What a correlation can give at Tb. Handbooks often print these per kmol, or in bar and °C."""


def si_unit(attribute: str) -> str:
    """Of a constant. It is empty for anything else."""
    return CONSTANTS[attribute].dimension.SI if attribute in CONSTANTS else ""


def add_user_values(record: Record, given: Mapping[str, Any]) -> None:
    """Put the user's values into `record`. None counts as not given."""
    for attribute, value in given.items():
        if attribute not in MEANINGS:
            raise InputError(
                f"Component {record.name!r} has no value called {attribute!r} to set. "
                + suggest(attribute, MEANINGS)
            )
        if value is not None:
            record.add(USER, **{attribute: _converted(attribute, value, record.name)})
    if given:
        _add_what_the_formula_gives(record)
        _check_phase(record)
        _check_consistency(record)


def _converted(attribute: str, value: Any, name: str) -> Any:
    what = f"Component {name!r} {attribute}"
    if attribute in CONSTANTS:
        return _constant(value, CONSTANTS[attribute], what)
    if attribute == "cp":
        return value if isinstance(value, HeatCapacity) else _heat_capacity(value, what)
    if attribute == "phase":
        if not isinstance(value, str) or value not in _PHASES:
            raise InputError(f"{what} = {value!r} is not known. {suggest(value, _PHASES)}")
    elif attribute == "formula":
        if not isinstance(value, str) or not count_atoms(value):
            raise InputError(f'{what} = {value!r} is not a formula. Write it like "C7H16".')
    elif not isinstance(value, Correlation):
        raise InputError(
            f"{what} = {value!r} is not a correlation in temperature. Give one such as "
            "Antoine(A, B, C), Dippr101(A, B, C, D, E) or Dippr106(Tc, A, B, C, D)."
        )
    return value


def _constant(value: Any, constant: _Constant, what: str) -> float:
    dimension = constant.dimension
    number = to_si(value, dimension, what)
    if dimension.SI and has_dimension(value, dimension):
        return number
    if not constant.lowest <= number <= constant.highest:
        remedy = f'Write the unit, as in "{number:g} {dimension.metric}".'
        raise InputError(
            f"{what} = {f'{number:g} {dimension.SI}'.strip()} is no plausible {constant.meaning}, "
            f"which lies from {constant.lowest:g} to {constant.highest:g}. "
            + (remedy if dimension.metric != dimension.SI else "Check the value.")
        )
    if dimension is MOLAR_ENERGY and 0 < abs(number) < 1000:
        warn(
            f'{what} = {number:g} is read as {number:g} J/mol. Write "{number:g} kJ/mol" if you '
            f'mean that, or "{number:g} J/mol".'
        )
    return number


def _heat_capacity(value: Any, what: str) -> HeatCapacity:
    is_list = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    terms = list(value) if is_list else []
    if not 1 <= len(terms) <= 6:
        raise InputError(
            f"{what} = {value!r} is not a list of 1 to 6 coefficients. "
            "Give [c0, c1, ...] for Cp = c0 + c1 T + ... in J/(mol K)."
        )
    return HeatCapacity._polynomial([to_si(c, FRACTION, f"{what} coefficient") for c in terms])


def _add_what_the_formula_gives(record: Record) -> None:
    values, formula = record.values, record.values.get("formula")
    if "molar_mass" not in values and (molar_mass := molar_mass_of(formula)):
        record.add("from the formula", molar_mass=molar_mass)
    if "Gf" not in values:
        return
    Gf, reference = values.pop("Gf"), entropy_of_elements(formula)
    del record.sources["Gf"]
    if record.sources.get("S0") == USER:
        raise InputError(f"Component {record.name!r} has both S0 and Gf. Give one of them.")
    if "Hf" not in values or reference is None:
        lacking = "Hf" if "Hf" not in values else "a formula of elements that the databank has"
        raise InputError(
            f"Component {record.name!r} needs {lacking} beside Gf, to find its entropy. "
            "Give that too, or give S0 in place of Gf."
        )
    record.add("from the user's Gf", S0=reference + (values["Hf"] - Gf) / T_REFERENCE)


def _check_phase(record: Record) -> None:
    is_fluid = record.values.get("phase", "fluid") == "fluid"
    if is_fluid and "density" in record.values:
        raise InputError(
            f'Component {record.name!r} is a fluid, and density is for phase="solid". '
            "Give liquid_density, as a correlation in temperature."
        )
    if record.sources.get("cp") == USER:
        cp = record.values["cp"](T_REFERENCE)
        if not (20 if is_fluid else 4) <= cp <= 1e4:
            raise InputError(
                f"Component {record.name!r} cp gives {cp:g} J/(mol K) at 298.15 K, which no "
                f"{'ideal gas' if is_fluid else 'solid'} has. Give the coefficients in J/(mol K), "
                "not per kmol or divided by R, with T in K."
            )


def _check_consistency(record: Record) -> None:
    values = record.values
    Tb, Tc = values.get("Tb"), values.get("Tc")
    if Tb and Tc and Tb >= Tc:
        raise InputError(
            f"Component {record.name!r} has Tb = {Tb:g} K and Tc = {Tc:g} K, but a liquid boils "
            "below its critical temperature. Check both; a plain number is read as K."
        )
    for attribute, (lowest, highest, unit) in _AT_BOILING_POINT.items():
        # A boiling point lies near 0.65 Tc, which is close enough for all but the pressure.
        T = Tb or (0.65 * Tc if Tc and attribute != "psat" else None)
        if T and record.sources.get(attribute) == USER:
            value = values[attribute](T)
            if not lowest <= value <= highest:
                raise InputError(
                    f"Component {record.name!r} {attribute} gives {value:.4g} {unit} at {T:.5g} K, "
                    f"where {lowest:.3g} to {highest:.3g} is expected. Convert its coefficients "
                    f"to {unit} with T in K."
                )
