"""A result as a file of any of five kinds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from ...thermo.errors import InputError
from .diagram import draw_result
from .files import FileName, checked_path
from .pages import result_page
from .record import result_json
from .spreadsheets import result_csv, result_workbook
from .tables import BASES, UNIT_SETS, _choice

if TYPE_CHECKING:
    from ..result import Result


class Format(NamedTuple):
    media_type: str
    write: Callable[[Result, str, str], bytes]


FORMATS: Mapping[str, Format] = {
    ".html": Format("text/html; charset=utf-8", result_page),
    ".xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", result_workbook
    ),
    ".csv": Format("text/csv; charset=utf-8", result_csv),
    ".json": Format("application/json", result_json),
    ".svg": Format("image/svg+xml", lambda result, units, _: draw_result(result, units).encode()),
}


def format_of(path: FileName) -> Format:
    """The one that the end of a file's name asks for."""
    suffix = checked_path(path).suffix.lower()
    if suffix not in FORMATS:
        *others, last = FORMATS
        raise InputError(
            f"Cannot write {path}: its name does not say what kind of file to make. End it in "
            f"{', '.join(others)} or {last}."
        )
    return FORMATS[suffix]


def export(result: Result, path: FileName, *, units: str = "SI", basis: str = "mole") -> bytes:
    """What a file of that name would hold. The disk is not touched."""
    units, basis = _choice(units, UNIT_SETS, "set of units"), _choice(basis, BASES, "basis")
    return format_of(path).write(result, units, basis)
