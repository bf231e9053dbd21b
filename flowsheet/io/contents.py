"""What a result has to tell, as plain rows. The report, the workbook and JSON all draw on it."""

from __future__ import annotations

import contextlib
import numbers
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...thermo.errors import InputError
from ...thermo.fluid import Fluid
from ...thermo.quantities import Dimension
from ...thermo.unit_sets import in_units, name_and_unit, with_unit
from ...units import Unit
from ...units.base import dimension_of
from ..specs import label
from . import tables
from .text import typeset

if TYPE_CHECKING:
    from ..result import Result

_UNKNOWN = Dimension("unknown quantity", "SI", "SI", "SI")
"""A number of unknown dimension is left as it is, and says so."""


class Sheet(NamedTuple):
    """Its cells are text, numbers or None."""

    header: list[str]
    rows: list[list[Any]]


class Entry(NamedTuple):
    """One value of a unit, a design spec or a link, named as in a path."""

    name: str
    unit: str
    specified: Any = None
    found: Any = None

    @property
    def heading(self) -> str:
        return heading(self.name, self.unit)


def heading(name: str, unit: str) -> str:
    """As a page prints it: "T [°C]"."""
    return with_unit(name, typeset(unit))


def sheet_of(table: tables.Table, corner: str = "") -> Sheet:
    rows = [[heading(*name_and_unit(text)), *values] for text, values in table.rows.items()]
    return Sheet([corner, *table.columns], rows)


def streams(result: Result, units: str, basis: str) -> Sheet:
    return sheet_of(tables.stream_table(result, units, basis, transport=False), "stream")


def equipment(result: Result, units: str) -> Sheet:
    table = tables.unit_table(result, units)
    energies = [heading(*name_and_unit(text)) for text in table.columns[1:-1]]
    rows = [
        [name, kind, ", ".join(node.inlets), ", ".join(node.outlets), *values]
        for name, (kind, *values, _) in table.rows.items()
        for node in [result._definition.nodes[name]]
    ]
    return Sheet(["unit", "type", "inlets", "outlets", *energies], rows)


def unit_entries(result: Result, name: str, units: str) -> list[Entry]:
    """Its specifications, without the options that are left off, and what it reported."""
    unit, entries = result.units[name], dict[tuple[str, str], Entry]()
    for field in unit._fields():
        value = getattr(unit, field.name)
        if not (isinstance(value, int | float | None) and not value and value == field.default):
            for part in _specified(unit, field.name, result.fluid, units):
                entries[part[:2]] = Entry(*part)
    for key, value in result.reports[name].items():
        for path, measure, found in _parts(key, value, _dimension(unit, key), units):
            known = entries.get((path, measure), Entry(path, measure))
            entries[path, measure] = known._replace(found=found)
    return list(entries.values())


def control_entries(result: Result, name: str, units: str) -> list[Entry]:
    """The input of a design spec or a link, its output, and its settings."""
    control = result._definition.controls[name]
    output, entries = label(control.output), []
    sides = {"input": (str(control.input), *result._definition.read(control.input))}
    try:
        sides["output"] = output, *result._output(output)
    except InputError:  # Of a function, a result keeps only the name.
        entries.append(Entry("output", "", output))
    for role, (path, value, dimension) in sides.items():
        parts = _parts(role, value, dimension or _UNKNOWN, units)
        entries += [Entry(role, measure, path, found) for _, measure, found in parts]
    for setting in control.settings:
        parts = _parts(setting, getattr(control, setting), control._dimension(setting), units)
        entries += [Entry(*part) for part in parts]
    return entries


def profiles(result: Result, units: str) -> dict[str, Sheet]:
    """Of the units whose reports offer a table: over a column's stages, or along a reactor."""
    sheets = {}
    for name, report in result.reports.items():
        tabulate = getattr(type(report), "table", None) or getattr(type(report), "profile", None)
        with contextlib.suppress(InputError):  # With no flow there is no profile.
            if callable(tabulate):
                frame = tabulate(report, units=units).reset_index()
                header = [heading(*name_and_unit(str(text))) for text in frame.columns]
                sheets[name] = Sheet(header, [list(row) for row in frame.itertuples(index=False)])
    return sheets


def convergence(result: Result) -> Sheet:
    rows = [[count, *one] for count, one in enumerate(result.history, 1)]
    return Sheet(["pass", "loop", "tear", "variable", "residual"], rows)


def passes_and_tears(result: Result) -> str:
    """A sentence, if there are loops."""
    tears = ", ".join(result.tears)
    return f"Converged in {result.passes} passes, tearing {tears}." if tears else ""


def closures(result: Result) -> Sheet:
    audit = result.audit
    rows = [
        [name, material, component if material else None, energy]
        for name, (material, component, energy) in [
            ("whole plant", audit.overall),
            *audit.units.items(),
        ]
    ]
    return Sheet(["balance", "material imbalance", "largest in", "energy imbalance"], rows)


def origins(result: Result) -> Sheet:
    """Every parameter of the flowsheet's fluid, and those in which a unit's own fluid differs."""
    frame = result.fluid.describe()
    rows = [list(row) for row in frame.itertuples(index=False)]
    shared = set(map(tuple, rows))
    for unit, fluid in result._definition.own_fluids.items():
        own = (row for row in fluid.describe().itertuples(index=False) if row not in shared)
        rows += [[f"{subject} (in {unit})", *rest] for subject, *rest in own]
    return Sheet(list(frame.columns), rows)


def _specified(unit: Unit, name: str, fluid: Fluid, units: str) -> Iterator[tuple[str, str, Any]]:
    value, usual = unit._specified(name), unit._dimension(name) or _dimension(unit, name)
    if not isinstance(value, Mapping):
        yield from _parts(name, value, usual, units)
        return
    for key in getattr(unit, name):
        own = unit._entry(name, str(key), fluid)
        yield from _parts(f"{name}[{key}]", value[key], own[1] if own else usual, units)


def _dimension(unit: Unit, name: str) -> Dimension:
    singular = re.sub("ies$", "y", name).removesuffix("s")
    return unit._dimensions().get(name) or dimension_of(singular) or _UNKNOWN


def _parts(name: str, value: Any, kind: Dimension, units: str) -> Iterator[tuple[str, str, Any]]:
    """The path, the unit and the value of each number or text in `value`."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping | list | tuple):
        for key, part in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _parts(f"{name}[{key}]", part, kind, units)
    elif isinstance(value, bool) or not isinstance(value, numbers.Real):
        yield name, "", getattr(value, "__name__", None) or str(value)
    elif kind is _UNKNOWN and isinstance(value, int):
        yield name, "", value
    else:
        yield name, getattr(kind, units), in_units(float(value), kind, units)
