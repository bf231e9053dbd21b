"""Measured phase equilibria from a table, in SI.

    points = read_points("vle.csv", fluid.components, P="1 atm")
    points.T, points.P, points.x[:, 0], points.y[:, 0]

The headers are T, P, x and y, in any letter case. A composition names its component by number or
by name, as in "x1", "y ethanol" or "x(water)"; plain "x" is the first. One component may be left
to the difference. Two liquids are "x1 I" and "x1 II", or "x1'" and "x1''". Other columns are
ignored, and `Points.notes` names them.
"""

import contextlib
import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .. import quantities
from ..compiled import Matrix, Vector
from ..components import Component, find_component
from ..errors import InputError
from ..quantities import Quantity, to_si
from .data_files import Column, Source, Table, read_table

_NAMES = {
    "T": r"t|temp\.?|temperature|t ?(sat|b|exp)",
    "P": r"p|press\.?|pressure|p ?(sat|vap|exp)|(vapou?r|saturation|total) pressure",
    "v_liquid": r"v ?(l|liq|liquid)|liquid (molar )?volume",
    "v_vapor": r"v ?(v|g|vap|vapou?r)|vapou?r (molar )?volume",
    "liquid density": r"(rho|ρ) ?(l|liq|liquid)|liquid density",
    "vapor density": r"(rho|ρ) ?(v|g|vap|vapou?r)|vapou?r density",
}
_LIQUID = re.compile(r"""(?i)(?P<second>''|"|″|\^?\(?\bII\b\)?)|'|\u2032|\^?\(?\bI\b\)?""")
_BASIS = re.compile(
    r"(?i)(?:(?P<mass>wt|weight|mass|kg/kg|g/g)|mol/mol|molar|mole?)?\.? ?-?(?P<rest>.*)"
)
_SUBSCRIPTS = str.maketrans("₁₂₃_*", "123  ")
"""A star, as in y*, only says that the phase is at equilibrium."""
_MISSING = ("-", "–", "—", "n/a", "na", "nan", "n.a.")
_SUM_TOLERANCE = 2.5e-3
"""Fractions that were rounded to three decimals add up to 1 this nearly."""
_LOWEST_REDUCED_T = 0.4
_LOWEST_PLAIN_P = 1100.0
"""Below these, a column without a unit is more likely in °C, or in kPa, mbar or mmHg."""


@dataclass(frozen=True)
class Points:
    """A row for each point. What the table lacks is None, and an empty cell is NaN."""

    source: str
    rows: tuple[int, ...]
    """The number of each point's row in the source."""
    T: Vector | None = None
    P: Vector | None = None
    x: Matrix | None = None
    """Mole fractions in the liquid, with a column for each component."""
    y: Matrix | None = None
    second_x: Matrix | None = None
    """In a second liquid."""
    v_liquid: Vector | None = None
    v_vapor: Vector | None = None
    notes: tuple[str, ...] = ()
    """Which columns were ignored."""


class _Meaning(NamedTuple):
    quantity: str
    component: int | None = None
    is_by_mass: bool = False


def read_points(
    source: Source,
    components: Sequence[Component],
    *,
    T: "Quantity | None" = None,
    P: "Quantity | None" = None,
    sheet: str | None = None,
) -> Points:
    """`components` are those that were measured. T or P is for a table that has no such column."""
    meaning = functools.cache(functools.partial(_meaning, components=components))
    table = read_table(source, known=lambda name: meaning(name) is not None, sheet=sheet)
    columns: dict[_Meaning, Column] = {}
    ignored = []
    for column in table.columns:
        if (key := meaning(column.name)) is None:
            _refuse_stranger(column, components)
            ignored.append(repr(column.name))
        elif twin := next((columns[k] for k in columns if k[:2] == key[:2]), None):
            raise InputError(
                f"{table.source} has two columns for one thing, {twin.name!r} and "
                f'{column.name!r}. Keep one; two liquids are "x1 I" and "x1 II".'
            )
        else:
            cells = tuple(None if str(c).casefold() in _MISSING else c for c in column.cells)
            columns[key] = replace(column, cells=cells)
    if not columns:
        raise InputError(
            f"{table.source} has no column for T, P, x or y. Its header reads: "
            f"{', '.join(column.name for column in table.columns)[:200]}."
        )
    note = (
        f"Ignored in {table.source}: {', '.join(ignored)[:200]}. The columns that are read have "
        f'names like T, P, x1 and "y {components[0].name}".'
    )
    notes = (note,) if ignored else ()
    with errors_with(notes):
        found = _in_si(table, columns, components, {"T": T, "P": P})
    return Points(table.source, table.rows, **found, notes=notes)


@contextlib.contextmanager
def errors_with(notes: Sequence[str]) -> Iterator[None]:
    """What seems to be missing from a table is often in a column that was ignored."""
    try:
        yield
    except InputError as error:
        if not notes:
            raise
        raise InputError(" ".join([str(error), *notes])) from None


def _in_si(
    table: Table,
    columns: dict[_Meaning, Column],
    components: Sequence[Component],
    conditions: dict[str, Any],
) -> dict[str, Any]:
    found: dict[str, Any] = {
        name: _condition(name, columns.get(_Meaning(name)), given, table, components)
        for name, given in conditions.items()
    }
    for phase in ("x", "y", "second_x"):
        if own := {key: column for key, column in columns.items() if key.quantity == phase}:
            found[phase] = _mole_fractions(own, components)
    for phase in ("liquid", "vapor"):
        if volume := columns.get(_Meaning(f"v_{phase}")):
            found[f"v_{phase}"] = volume.si(quantities.MOLAR_VOLUME)
        elif density := columns.get(_Meaning(f"{phase} density")):
            found[f"v_{phase}"] = _molar_volumes(density, components[0])
    return found


def _meaning(header: str, components: Sequence[Component]) -> _Meaning | None:
    words = " ".join(header.replace("_", " ").split())
    for quantity, pattern in _NAMES.items():
        if re.fullmatch(pattern, words, re.IGNORECASE):
            return _Meaning(quantity)
    letter, rest = header[:1].casefold(), header[1:].translate(_SUBSCRIPTS)
    if letter not in ("x", "y", "w"):
        return None
    liquid = _LIQUID.search(rest := re.sub(r"(?i)(?<=\d)(?=II?$)", " ", rest))
    phase = "y" if letter == "y" else "second_x" if liquid and liquid["second"] else "x"
    whose = _LIQUID.sub("", rest, count=1).strip(" ,-")
    whose = whose[1:-1].strip() if whose[:1] + whose[-1:] in ("()", "[]") else whose
    if re.fullmatch("[1-9]?", whose):
        place = int(whose or 1) - 1
        return _Meaning(phase, place, letter == "w") if place < len(components) else None
    try:
        return _Meaning(phase, find_component(whose, components), letter == "w")
    except InputError:
        return None


def _refuse_stranger(column: Column, components: Sequence[Component]) -> None:
    """To ignore the composition of a component that is not expected would change the mixture."""
    is_composition = re.match(r"(?i)[xy]([\d _(\[]|$)", column.name)
    is_aside = re.search(
        r"(?i)calc|model|fit|err|unc|dev|\bsd\b|std", column.name.replace("_", " ")
    )
    if is_composition and not is_aside:
        names = ", ".join(component.name for component in components)
        raise InputError(
            f"{column.source} has a column {column.name!r}, which fits none of {names}. Name a "
            f'component, as in "{column.name[0]} {components[0].name}" or "{column.name[0]}1".'
        )


def _condition(
    name: str, column: Column | None, given: Any, table: Table, components: Sequence[Component]
) -> Vector | None:
    dimension = quantities.TEMPERATURE if name == "T" else quantities.PRESSURE
    if column is None:
        return None if given is None else np.full(len(table.rows), to_si(given, dimension, name))
    if given is not None:
        raise InputError(f"{table.source} has a column for {name}, so leave out {name}={given!r}.")
    plain = [cell for cell in column.quantities() if isinstance(cell, float)]
    lowest = _LOWEST_REDUCED_T * min(c.Tc or 250.0 for c in components)
    if plain and (min(plain) < lowest if name == "T" else max(plain) < _LOWEST_PLAIN_P):
        raise InputError(
            f"{column.place(column.cells.index(min(plain)))}: {min(plain):g} has no unit, and is "
            f'unlikely to be in {dimension.SI}. Write the unit in the header, as in "{name} '
            f'({dimension.metric})" or "{name} ({dimension.SI})".'
        )
    return _filled(column, column.si(replace(dimension, suspect_below=0)))


def _filled(column: Column, values: Vector) -> Vector:
    for k in np.flatnonzero(np.isnan(values)).tolist():
        raise InputError(f"{column.place(k)} has no value. Fill it in, or remove the row.")
    return values


def _mole_fractions(columns: dict[_Meaning, Column], components: Sequence[Component]) -> Matrix:
    first = next(iter(columns.values()))
    if len(columns) < len(components) - 1:
        raise InputError(
            f"{first.source} gives {first.name!r} for {len(columns)} of {len(components)} "
            "components. Give a column for each but one, or say which components were measured."
        )
    x, bases = np.zeros((len(first.cells), len(components))), set()
    for key, column in columns.items():
        basis = _BASIS.fullmatch(column.unit or "")
        assert basis
        bases.add(key.is_by_mass or bool(basis["mass"]))
        unit = re.sub(r"(?i)^(frac\.?|fraction)$|(?<=%) ?mol(e|ar)?$", "", basis["rest"])
        x[:, key.component] = values = replace(column, unit=unit).si(quantities.FRACTION)
        for k in np.flatnonzero((values < 0) | (values > 1)).tolist():
            raise InputError(
                f"{column.place(k)}: a fraction of {values[k]:g} is impossible. If these are "
                f'percentages, say so in the header, as in "{column.name} (mol %)".'
            )
    if len(bases) > 1:
        raise InputError(f"{first.source} mixes mass and mole fractions in one phase. Use one.")
    for rest in set(range(len(components))) - {key.component for key in columns}:
        x[:, rest] = np.maximum(1 - x.sum(axis=1), 0)
    for k in np.flatnonzero(np.abs(x.sum(axis=1) - 1) > _SUM_TOLERANCE).tolist():
        raise InputError(
            f"{first.place(k)}: the fractions of this phase add up to {x[k].sum():g}, not 1. Check "
            'them; two liquids are "x1 I" and "x1 II".'
        )
    if bases.pop():
        x /= [component.require("molar_mass", "a mass fraction") for component in components]
    return np.asarray(x / x.sum(axis=1, keepdims=True))


def _molar_volumes(density: Column, component: Component) -> Vector:
    if "mol" in (density.unit or "").casefold():
        return 1 / density.si(replace(quantities.dimension_with("mol/m3"), is_positive=True))
    return component.require("molar_mass", "a density") / density.si(quantities.DENSITY)
