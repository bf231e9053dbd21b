"""Tables that know their units.

`attrs["units"]` holds each column's unit. `attrs["dimensions"]` names what it measures, because a
unit does not tell a temperature from a difference. Both are plain text, which any file can keep.
"""

from __future__ import annotations

import functools
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from ...thermo import quantities
from ...thermo.errors import InputError, UnknownName, suggest
from ...thermo.quantities import Dimension, from_si
from ...thermo.unit_sets import checked_units, with_unit

if TYPE_CHECKING:
    import pandas as pd

_KNOWN = {one.name: one for one in vars(quantities).values() if isinstance(one, Dimension)}


def convert(table: pd.DataFrame, units: str | Mapping[str, str]) -> pd.DataFrame:
    """A copy of a study's table in other units, which its `attrs["units"]` then show.

    units: "SI", "metric" or "field"; or a unit for some columns, like {"V1.T": "degC"}. The name
        "ngl.flows" stands for all of that output's columns.
    """
    cells = _cells(table)
    dimensions = {
        name: dimension_called(called)
        for name, called in table.attrs["dimensions"].items()
        if name in cells
    }
    if isinstance(units, Mapping):
        wanted = {part: unit for name, unit in units.items() for part in parts_of(name, cells)}
    else:
        chosen = checked_units(units)
        wanted = {name: getattr(dimension, chosen) for name, dimension in dimensions.items()}

    converted = table.copy()
    for name, unit in wanted.items():
        if name not in dimensions:
            raise InputError(
                f"The unit of {name!r} is not known. For a function, declare it among the outputs, "
                f'like {{"{name}": (function, "mol/s")}}.'
            )
        if unit != (present := table.attrs["units"][name]):
            scale, offset = quantities.conversion(present, dimensions[name], name)
            for column, rows in cells[name]:
                new = from_si(table[column] * scale + offset, dimensions[name], unit, name)
                converted[column] = new if rows is None else converted[column].mask(rows, new)
    converted.attrs["units"] = table.attrs["units"] | wanted
    return converted


def _cells(table: pd.DataFrame) -> dict[str, list[tuple[str, Any]]]:
    """Where each quantity is: in a column of its own, or in some rows of shared columns.

    For a shared column, `attrs["named_in"]` gives the column that says what each row holds.
    """
    attrs = getattr(table, "attrs", {})
    cells: dict[str, list[tuple[str, Any]]] = {
        name: [(name, None)] for name in attrs.get("units", ()) if name in table
    }
    for column, namer in attrs.get("named_in", {}).items():
        for name in table[namer].unique() if column in table else ():
            cells.setdefault(name, []).append((column, table[namer] == name))
    if not cells or "dimensions" not in attrs:
        raise InputError("Only a table from sweep, monte_carlo or swings can be converted.")
    return cells


def with_units(table: pd.DataFrame, dimensions: Mapping[str, Dimension | None]) -> pd.DataFrame:
    """Record that these columns are in SI units."""
    table.attrs["units"] = {name: one.SI if one else "" for name, one in dimensions.items()}
    table.attrs["dimensions"] = {name: name_of(one) for name, one in dimensions.items() if one}
    return table


def heading(table: pd.DataFrame, name: str) -> str:
    """A column's name with its unit: "V1.T [K]"."""
    return with_unit(str(name), table.attrs.get("units", {}).get(name, ""))


def parts_of(name: str, columns: Collection[str]) -> list[str]:
    """The column of that name, or those into which that output was expanded."""
    found = [one for one in columns if one == name or str(one).startswith(f"{name}[")]
    if not found:
        raise UnknownName(f"There is no column {name!r}. {suggest(name, map(str, columns))}")
    return found


@functools.cache
def name_of(dimension: Dimension) -> str:
    """Text from which `dimension_called` gives a dimension that converts like this one."""
    alike = [
        one.name
        for one in _KNOWN.values()
        if (one.SI, one.is_difference) == (dimension.SI, dimension.is_difference)
    ]
    return dimension.name if dimension.name in alike else next(iter(alike), dimension.SI)


def dimension_called(text: str) -> Dimension:
    """What `name_of` gave that name."""
    return _KNOWN.get(text) or quantities.dimension_with(text)


def declared(text: str) -> tuple[Dimension, float, float]:
    """A dimension, and the scale and offset to SI, from a unit or from the dimension's name."""
    for one in _KNOWN.values():
        if text not in _KNOWN and quantities.has_dimension(f"1 {text}", one):
            return one, *quantities.conversion(text, one, text)
    return dimension_called(text), 1.0, 0.0
