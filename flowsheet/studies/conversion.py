"""Tables that know their units.

`attrs["units"]` holds each column's unit. `attrs["dimensions"]` names what it measures, because a
unit does not tell a temperature from a difference. Both are plain text, which any file can keep.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ...thermo import quantities
from ...thermo.errors import InputError, UnknownName, suggest
from ...thermo.quantities import Dimension, from_si
from ..io.tables import UNIT_SETS, _choice

if TYPE_CHECKING:
    import pandas as pd

_KNOWN = {one.name: one for one in vars(quantities).values() if isinstance(one, Dimension)}


def convert(table: pd.DataFrame, units: str | Mapping[str, str]) -> pd.DataFrame:
    """A copy of a study's table in other units, which its `attrs["units"]` then show.

    units: "SI", "metric" or "field"; or a unit for some columns, like {"V1.T": "degC"}. The name
        "ngl.flows" stands for all of that output's columns.
    """
    if "dimensions" not in getattr(table, "attrs", {}):
        raise InputError("That is not a table with units. Give one that a study returned.")
    dimensions = {
        name: dimension_called(called)
        for name, called in table.attrs["dimensions"].items()
        if name in table
    }
    if isinstance(units, Mapping):
        wanted = {part: unit for name, unit in units.items() for part in columns_of(table, name)}
    else:
        chosen = _choice(units, UNIT_SETS, "set of units")
        wanted = {name: getattr(dimension, chosen) for name, dimension in dimensions.items()}

    converted = table.copy()
    for name, unit in wanted.items():
        if name not in dimensions:
            raise InputError(
                f"The unit of {name!r} is not known. For a function, declare it among the outputs, "
                f'like {{"{name}": (function, "mol/s")}}.'
            )
        if unit != (present := table.attrs["units"][name]):
            si = in_si(table[name], present, dimensions[name], name)
            converted[name] = from_si(si, dimensions[name], unit, f"Column {name!r}")
    converted.attrs["units"] = table.attrs["units"] | wanted
    return converted


def with_units(table: pd.DataFrame, dimensions: Mapping[str, Dimension | None]) -> pd.DataFrame:
    """Record that these columns are in SI units."""
    table.attrs["units"] = {name: one.SI if one else "" for name, one in dimensions.items()}
    table.attrs["dimensions"] = {name: name_of(one) for name, one in dimensions.items() if one}
    return table


def heading(table: pd.DataFrame, name: str) -> str:
    """A column's name with its unit: "V1.T [K]"."""
    unit = table.attrs.get("units", {}).get(name)
    return f"{name} [{unit}]" if unit else str(name)


def columns_of(table: pd.DataFrame, name: str) -> list[str]:
    """The column of that name, or those into which that output was expanded."""
    found = [one for one in table.columns if one == name or str(one).startswith(f"{name}[")]
    if not found:
        raise UnknownName(f"There is no column {name!r}. {suggest(name, map(str, table.columns))}")
    return found


def name_of(dimension: Dimension) -> str:
    """Text from which `dimension_called` gives a dimension that converts like this one."""
    alike = [
        one.name
        for one in _KNOWN.values()
        if (one.SI, one.is_difference) == (dimension.SI, dimension.is_difference)
    ]
    return dimension.name if dimension.name in alike else next(iter(alike), dimension.SI)


def dimension_called(text: str) -> Dimension:
    """By its name, like "temperature difference", or by its SI unit."""
    by_unit = (one for one in _KNOWN.values() if text == one.SI)
    return _KNOWN.get(text) or next(by_unit, None) or quantities.dimension_with(text)


def in_si(values: pd.Series[float], unit: str, dimension: Dimension, what: str) -> pd.Series[float]:
    scale, offset = quantities._conversion(unit, dimension, what)
    return values * scale + offset
