"""Units at the edge: text and pint quantities become SI floats, and SI floats become any unit."""

from __future__ import annotations

import functools
import math
import numbers
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .errors import InputError, warn

if TYPE_CHECKING:
    import pint

Quantity: TypeAlias = "float | str | pint.Quantity[Any]"
"""A plain number in SI units, text such as "40 degC", or a pint quantity."""


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity, with its unit in each of the sets that tables use."""

    name: str
    SI: str
    metric: str
    field: str
    is_difference: bool = False
    """Whether offsets are ignored, so that a difference of 5 degC is 5 K."""
    is_positive: bool = False
    suspect_below: float = -math.inf
    """A plain number below this was probably meant in the metric unit."""


TEMPERATURE = Dimension("temperature", "K", "degC", "degF", is_positive=True, suspect_below=100)
PRESSURE = Dimension("pressure", "Pa", "bar", "psia", is_positive=True, suspect_below=500)
TEMPERATURE_DIFFERENCE = Dimension("temperature difference", "K", "K", "degF", is_difference=True)
PRESSURE_DIFFERENCE = Dimension("pressure difference", "Pa", "bar", "psi", is_difference=True)
MOLAR_FLOW = Dimension("molar flow", "mol/s", "kmol/h", "lbmol/h")
MASS_FLOW = Dimension("mass flow", "kg/s", "kg/h", "lb/h")
VOLUME_FLOW = Dimension("volume flow", "m3/s", "m3/h", "ft3/h")
VOLUME = Dimension("volume", "m3", "m3", "ft3")
TIME = Dimension("time", "s", "s", "s")
HEAT_FLOW = Dimension("heat flow", "W", "kW", "MMBtu/h")
POWER = Dimension("power", "W", "kW", "hp")
CONDUCTANCE = Dimension("conductance", "W/K", "kW/K", "Btu/(h degF)")
MOLAR_MASS = Dimension("molar mass", "kg/mol", "kg/kmol", "lb/lbmol", is_positive=True)
MOLAR_VOLUME = Dimension("molar volume", "m3/mol", "m3/kmol", "ft3/lbmol", is_positive=True)
MOLAR_ENERGY = Dimension("molar energy", "J/mol", "kJ/kmol", "Btu/lbmol")
MOLAR_ENTROPY = Dimension("molar entropy", "J/(mol K)", "kJ/(kmol K)", "Btu/(lbmol degF)")
SPECIFIC_ENERGY = Dimension("energy per mass", "J/kg", "kJ/kg", "Btu/lb")
DENSITY = Dimension("density", "kg/m3", "kg/m3", "lb/ft3", is_positive=True)
VISCOSITY = Dimension("viscosity", "Pa s", "cP", "cP")
CONDUCTIVITY = Dimension("thermal conductivity", "W/(m K)", "W/(m K)", "Btu/(h ft degF)")
SURFACE_TENSION = Dimension("surface tension", "N/m", "mN/m", "dyn/cm")
FRACTION = Dimension("pure number", "", "", "")

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# pint evaluates arithmetic, so the only numbers let through are "1/" and small powers.
_POWER = r"(?:(?:\^|\*\*)-?\d\.\d{1,3}|(?:\^|\*\*)?-?\d)(?![\d^]|\*\*)"
_UNIT = re.compile(rf"(?:1 ?(?=/))?(?:[^\W\d]+(?:{_POWER})?|\)\^0\.5|[°%/*·.() ])*+")
_LONGEST_UNIT = 60
# pint has a reading for each of these, but not the one that an engineer is likely to mean.
_MISLEADING = {"mt": "t", "MT": "t", "ton": "t or short_ton", "tons": "t", "mPa": "MPa", "mW": "MW"}
_PERCENT_OF = re.compile(r"(?i)(?:mol(?:e|ar)?|(?P<mass>wt|weight|mass))\.?[ -]?%")
_SPELLINGS: list[tuple[re.Pattern[str], Any]] = [
    (
        re.compile(r"(?:°|º|\bdeg(?:rees?)?) ?([CFR])\b", re.IGNORECASE),
        lambda m: f"deg{m[1].upper()}",
    ),
    (re.compile(r"^/"), "1/"),
    (re.compile(r"^([CFR])$"), r"deg\1"),
    (re.compile(r"^kg/cm(\^?2|²)$"), "kgf/cm2"),
    (re.compile(r"\b([NS])m(\^3|³)"), r"\1m3"),
    (re.compile(r"\b([cdm]?m|ft|in)([23])\b"), r"\1**\2"),
    (re.compile(r"\b(bar|psi|kPa|MPa) ?\(([ag])\)"), r"\1\2"),
]


def to_si(value: Quantity, dimension: Dimension, what: str) -> float:
    """`value` as a finite SI float. `what` names it in errors, for example "Heater T"."""
    number, unit = _number_and_unit(value, dimension, what)
    if unit:
        scale, offset = conversion(unit, dimension, f"{what} = {value!r}")
        number = number * scale + offset
    if not math.isfinite(number):
        raise InputError(f"{what} is {value!r}. Give a finite number.")
    if dimension.is_positive and number <= 0:
        # Only a unit with an offset, like degC, could make sense of the same number.
        is_offset = not unit and dimension.name == TEMPERATURE.name
        raise InputError(
            f"{what} = {value!r} is {number:g} {dimension.SI}, and a {dimension.name} must be "
            f"above zero. {_how_to_write(dimension, f'{number:g}' * is_offset)}"
        )
    # A number with many digits was computed, not typed.
    if not unit and number < dimension.suspect_below and float(f"{number:g}") == number:
        warn(
            f"{what} = {number:g} is read as {number:g} {dimension.SI}. Write "
            f'"{number:g} {dimension.metric}" if you mean that, or "{number:g} {dimension.SI}".'
        )
    return number


def to_si_array(values: Any, dimension: Dimension, what: str) -> Any:
    """An array of SI floats, from an array of numbers or of text, or a pint array."""
    unit = unit_name(values) if hasattr(values, "magnitude") else ""
    numbers = getattr(values, "magnitude", values)
    array = np.asarray(numbers, dtype=object if isinstance(numbers, list | tuple) else None)
    if array.dtype.kind not in "fiu" or not array.size:
        return np.vectorize(lambda one: to_si(one, dimension, what), otypes=[float])(array)
    for extreme in (float(array.min()), float(array.max())):  # Whatever is wrong shows in these.
        to_si(f"{extreme} {unit}" if unit else extreme, dimension, what)
    scale, offset = conversion(unit or dimension.SI, dimension, what)
    return array * scale + offset


def from_si(value: Any, dimension: Dimension, unit: str, what: str) -> Any:
    """An SI float or array in `unit`."""
    try:
        scale, offset = scale_and_offset(_without_basis(str(unit), what), dimension)
    except InputError as cause:
        raise InputError(
            f"{what}: {cause} Ask for it in a unit like {dimension.metric!r}."
        ) from None
    return (value - offset) / scale


def written(value: float, dimension: Dimension) -> Quantity:
    """An SI value in a form that `to_si` reads back exactly, and without suspicion."""
    return f"{value!r} {dimension.SI}" if value < dimension.suspect_below else value


def dimension_with(unit: str) -> Dimension:
    """The dimension of a user's own quantity, whose SI unit this is."""
    return Dimension(f"quantity in {unit}", unit, unit, unit, is_difference=unit == "K")


def has_dimension(value: Quantity, dimension: Dimension) -> bool:
    """Whether `value` is written with a unit of this dimension."""
    try:
        unit = _number_and_unit(value, dimension, "")[1]
    except InputError:
        return False
    return bool(unit) and _is_unit_of(unit, dimension)


@functools.lru_cache(maxsize=1024)
def _is_unit_of(unit: str, dimension: Dimension) -> bool:
    """A refusal is remembered too, or pint would run for every feed of a study."""
    try:
        return bool(conversion(unit, dimension, ""))
    except InputError:
        return False


def _number_and_unit(value: Any, dimension: Dimension, what: str) -> tuple[float, str]:
    if isinstance(value, str):
        match = _NUMBER_AND_UNIT.fullmatch(" ".join(value.replace("−", "-").split()))
        if match and match[2].startswith(","):
            raise InputError(
                f"{what} = {value!r} has a comma, which may mark decimals or thousands. "
                "Write decimals with a point, and leave thousands unmarked."
            )
        if match:
            return float(match[1]), match[2]
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        return float(value), ""
    elif isinstance(getattr(value, "magnitude", None), numbers.Real):
        return float(value.magnitude), unit_name(value)
    raise InputError(f"{what} = {value!r} is not a {dimension.name}. {_how_to_write(dimension)}")


def unit_name(quantity: Any) -> str:
    # Converting by name lets the quantity belong to the user's own registry.
    return format(quantity.units, "C").replace("dimensionless", "")


def conversion(unit: str, dimension: Dimension, subject: str) -> tuple[float, float]:
    try:
        return scale_and_offset(_without_basis(str(unit), subject), dimension)
    except InputError as cause:
        raise InputError(f"{subject}: {cause} {_how_to_write(dimension)}") from None


def _without_basis(unit: str, what: str) -> str:
    """Of "mol%" or "wt%", the "%". Every fraction by mass is named a mass_composition."""
    if not (match := _PERCENT_OF.fullmatch(unit)):
        return unit
    if match["mass"] and "mass_composition" not in what:
        raise InputError(
            f"{unit!r} is by mass, but a mole fraction is meant here. Convert it, or give a "
            "stream's mass_composition."
        )
    if not match["mass"] and "mass_composition" in what:
        raise InputError(f"{unit!r} is by moles, but a mass fraction is meant here.")
    return "%"


@functools.lru_cache(maxsize=1024)
def scale_and_offset(unit: str, dimension: Dimension) -> tuple[float, float]:
    """The pair for which SI value = scale * value + offset."""
    if unit == dimension.SI:
        return 1.0, 0.0
    zero, one = (_registry().Quantity(number, _parse(unit)) for number in (0.0, 1.0))
    si_unit = _parse(dimension.SI)
    if not one.is_compatible_with(si_unit):
        raise InputError(f"{unit!r} is not a unit of {dimension.name}.")
    offset = 0.0 if dimension.is_difference else zero.m_as(si_unit)
    return float((one - zero).m_as(si_unit)), float(offset)


def _parse(unit: str) -> Any:
    unknown = InputError(f"{unit!r} is not a known unit.")
    if len(unit) > _LONGEST_UNIT or not _UNIT.fullmatch(unit):
        raise unknown
    if (first := unit.partition("/")[0].strip()) in _MISLEADING:
        raise InputError(f"{first!r} is easily misread. If you mean {_MISLEADING[first]}, say so.")
    for pattern, replacement in _SPELLINGS:
        unit = pattern.sub(replacement, unit)
    try:
        parsed = _registry().parse_units(unit)
        zero, one, two = (
            _registry().Quantity(n, parsed).to_base_units().m for n in (0.0, 1.0, 2.0)
        )
    except Exception:
        raise unknown from None  # pint reports malformed text by errors of almost every type
    if not (0 < one - zero < math.inf and math.isclose(two - one, one - zero, rel_tol=1e-6)):
        raise unknown  # It is logarithmic, like dB, or beyond the range of a float.
    return parsed


@functools.cache
def _registry() -> pint.UnitRegistry[Any]:
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry()
    registry.load_definitions(Path(__file__).with_name("engineering_units.txt"))
    return registry


def _how_to_write(dimension: Dimension, number: str = "") -> str:
    if not dimension.SI:
        return 'Write a plain number such as 0.75, or "75 %".'
    example = f"{number or 25} {dimension.metric}"
    return f'Write it like "{example}"; a plain number is read as {dimension.SI}.'
