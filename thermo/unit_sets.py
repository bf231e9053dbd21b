"""The sets of units that results are shown in, and headings that carry a unit."""

import re
from typing import Any

from .errors import InputError, suggest
from .quantities import Dimension, from_si

UNIT_SETS = ("SI", "metric", "field")
BASES = ("mole", "mass")

_HEADING = re.compile(r"(.*) \[([^][]*)\]", re.DOTALL)


def checked_units(typed: object) -> str:
    return _choice(typed, UNIT_SETS, "set of units")


def checked_basis(typed: object) -> str:
    return _choice(typed, BASES, "basis")


def in_units(value: Any, dimension: Dimension, units: str) -> Any:
    """An SI number or array, in a set of units."""
    return from_si(value, dimension, getattr(dimension, units), dimension.name)


def with_unit(name: str, unit: str) -> str:
    """A heading: "T [degC]"."""
    return f"{name} [{unit}]" if unit else name


def name_and_unit(heading: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(heading)
    return (match[1], match[2]) if match else (heading, "")


def _choice(typed: object, choices: tuple[str, ...], noun: str) -> str:
    for choice in choices:
        if choice.casefold() == str(typed).casefold():
            return choice
    raise InputError(f"There is no {noun} {typed!r}. {suggest(typed, choices)}")
