"""A result as a file of any of five kinds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeAlias

from ...thermo.unit_sets import checked_basis, checked_units
from .diagram import draw_result
from .files import FileName, suffix_of
from .pages import result_page
from .record import result_json
from .spreadsheets import result_csv, result_workbook

if TYPE_CHECKING:
    from ..result import Result


Writer: TypeAlias = Callable[["Result", str, str], bytes]
"""From a result, a set of units and a basis."""

FORMATS: Mapping[str, Writer] = {
    ".html": result_page,
    ".xlsx": result_workbook,
    ".csv": result_csv,
    ".json": result_json,
    ".svg": lambda result, units, _: draw_result(result, units).encode(),
}


def export(result: Result, path: FileName, *, units: str = "SI", basis: str = "mole") -> bytes:
    """What a file of that name would hold. The disk is not touched."""
    return FORMATS[suffix_of(path, FORMATS)](result, checked_units(units), checked_basis(basis))
