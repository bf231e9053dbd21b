"""Check what a user gives to a fluid: compositions, flash specifications and options."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import quantities
from .compiled import Vector
from .components import Component, find_component
from .equilibrium.search import ENTHALPY, ENTROPY, NOTHING, VAPOR_FRACTION, VOLUME, Specification
from .errors import InputError
from .quantities import Dimension, to_si

Composition: TypeAlias = ArrayLike | Mapping[str, Any]
"""Fractions in the fluid's order, or by name with the others left out."""

SUM_TOLERANCE = 1.0001e-4
"""Fractions that add up to 1 this nearly were rounded, and are normalized."""

TARGETS: dict[str, tuple[int, Dimension]] = {
    "H": (ENTHALPY, quantities.MOLAR_ENERGY),
    "S": (ENTROPY, quantities.MOLAR_ENTROPY),
    "V": (VOLUME, quantities.MOLAR_VOLUME),
    "vapor_fraction": (VAPOR_FRACTION, quantities.FRACTION),
}


def by_component(values: Any, components: Sequence[Component], what: str) -> list[Any]:
    """One value for each component, from a sequence or a mapping by name. Zero if left out."""
    if hasattr(values, "items"):  # a mapping, or a pandas Series
        listed: dict[int, Any] = {}
        for name, value in values.items():
            position = find_component(name, components)
            if position in listed:
                raise InputError(f"{what} names {components[position].name!r} twice. Give it once.")
            listed[position] = value
        return [listed.get(position, 0.0) for position in range(len(components))]
    try:
        is_listed = not isinstance(values, str | set) and len(values) == len(components)
    except TypeError:
        is_listed = False
    if not is_listed:
        names = ", ".join(component.name for component in components)
        raise InputError(
            f"{what} = {values!r} does not fit the fluid. Give {len(components)} values in the "
            f"order {names}; or a dict by name."
        )
    return list(values)


def fractions(values: Composition, components: Sequence[Component], what: str) -> Vector:
    """A new array of fractions that add up to 1."""
    if isinstance(values, list | tuple | np.ndarray) and len(values) == len(components):
        plain = values.tolist() if isinstance(values, np.ndarray) else values
        if all(type(value) is float and value >= 0 for value in plain):
            total = sum(plain)
            if abs(total - 1) <= SUM_TOLERANCE:
                return np.array(plain) / total

    listed = []
    for component, value in zip(components, by_component(values, components, what), strict=True):
        listed.append(to_si(value, quantities.FRACTION, f"{what} of {component.name}"))
        if listed[-1] < 0:
            raise InputError(f"{what} of {component.name} is {value}. It cannot be negative.")
    total = sum(listed)
    if abs(total - 1) > SUM_TOLERANCE:
        remedy = "These look like percentages: divide them by 100"
        if abs(total - 100) > 1:
            remedy = "Check for a missing or mistyped value, or divide each by the sum"
        raise InputError(f"{what} adds up to {total:.6g}, not 1. {remedy}.")
    return np.array(listed) / total


def temperature_for(Tc: Vector) -> Dimension:
    """Temperature, where a low plain number is suspect only if it is low for these components."""
    usual = quantities.TEMPERATURE
    return replace(
        usual, suspect_below=min(usual.suspect_below, 0.5 * float(Tc.min(initial=np.inf)))
    )


def specification(given: Mapping[str, Any], temperature: Dimension) -> Specification:
    """The flash that a pair of the keywords T, P, H, S, V and vapor_fraction asks for."""
    name = target_name(given)
    T = to_si(given["T"], temperature, "T") if "T" in given else 0.0
    P = to_si(given["P"], quantities.PRESSURE, "P") if "P" in given else 0.0
    if name is None:
        return Specification(T, P, NOTHING, 0.0)
    target, dimension = TARGETS[name]
    value = to_si(given[name], dimension, name)
    if target == VAPOR_FRACTION and not 0 <= value <= 1:
        raise InputError(f"vapor_fraction = {given[name]!r} is impossible. Give 0 to 1.")
    return Specification(T, P, target, value)


def target_name(given: Mapping[str, Any]) -> str | None:
    """Which of the pair is neither T nor P."""
    others = [name for name in given if name in TARGETS]
    if len(given) != 2 or len(others) == 2 or given.keys() == {"T", "H"}:
        raise InputError(
            f"A flash cannot be specified by {' and '.join(given) or 'nothing'}. Give P with one "
            "of T, H, S, V and vapor_fraction; or T with one of S, V and vapor_fraction."
        )
    return others[0] if others else None


def count(value: Any, what: str) -> int:
    is_whole = isinstance(value, numbers.Real) and float(value).is_integer()
    if isinstance(value, bool) or not is_whole or value < 1:
        raise InputError(f"{what} = {value!r} is not allowed. Give a whole number, 1 or more.")
    return int(value)
