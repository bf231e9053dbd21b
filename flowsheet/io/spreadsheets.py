"""CSV files and Excel workbooks, in which numbers are numbers and text is never a formula."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import contents
from .contents import Sheet
from .extras import extra
from .text import printable

if TYPE_CHECKING:
    from ..result import Result

_FORMULA_STARTS = ("=", "+", "-", "@")
_LONGEST_TITLE = 28
"""Excel allows 31 characters, and openpyxl numbers a title that is taken."""
_NARROWEST, _WIDEST = 13, 60


def csv_text(rows: Iterable[Iterable[Any]], *, line_end: str = "\r\n") -> str:
    """Text that a spreadsheet would run gets an apostrophe before it. NaN is an empty cell."""
    file = io.StringIO()
    csv.writer(file, lineterminator=line_end).writerows(map(_csv_cell, row) for row in rows)
    return file.getvalue()


def csv_bytes(rows: Iterable[Iterable[Any]]) -> bytes:
    """Without a byte-order mark, Excel takes the file for the local code page and garbles "°C"."""
    text = csv_text(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _csv_cell(value: Any) -> str:
    if isinstance(value, str):
        text = printable(value)
        return "'" * text.lstrip().startswith(_FORMULA_STARTS) + text
    return "" if value is None or math.isnan(value) else f"{value + 0:.12g}"


def result_csv(result: Result, units: str, basis: str) -> bytes:
    header, rows = contents.streams(result, units, basis)
    return csv_bytes([header, *rows])


def result_workbook(result: Result, units: str, basis: str) -> bytes:
    return workbook((title, sheet) for title, sheet in _sheets(result, units, basis) if sheet.rows)


def _sheets(result: Result, units: str, basis: str) -> Iterator[tuple[str, Sheet]]:
    yield "Streams", contents.streams(result, units, basis)
    yield "Units", contents.equipment(result, units)
    for title, owner, names, entries_of in (
        ("Unit details", "unit", result.units, contents.unit_entries),
        ("Specs and links", "name", result._definition.controls, contents.control_entries),
    ):
        rows = [
            [name, entry.heading, entry.specified, entry.found]
            for name in names
            for entry in entries_of(result, name, units)
        ]
        yield title, Sheet([owner, "quantity", "specified", "result"], rows)
    for name, profile in contents.profiles(result, units).items():
        yield f"Profile {name}", profile
    yield "Convergence", contents.convergence(result)
    yield "Balances", contents.closures(result)
    yield "Audit", Sheet(["finding"], [[line] for line in str(result.audit).split("\n")])
    yield "Data", contents.origins(result)


def workbook(sheets: Iterable[tuple[str, Sheet]]) -> bytes:
    """An .xlsx file of these sheets, each with its title."""
    openpyxl = extra("openpyxl", "An .xlsx file", "xlsx")
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = openpyxl.Workbook(), Font(bold=True)
    book.remove(book.worksheets[0])
    for title, (header, rows) in sheets:
        page = book.create_sheet(re.sub(r"[^\w .-]", "_", title)[:_LONGEST_TITLE])
        page.freeze_panes = "B2"
        for column, values in enumerate(zip(header, *rows, strict=True), 1):
            for row, value in enumerate(values, 1):
                _fill(page.cell(row, column), value)
            page.cell(1, column).font = bold
            longest = max(len(value) for value in values if isinstance(value, str))
            width = min(max(longest + 2, _NARROWEST), _WIDEST)
            page.column_dimensions[get_column_letter(column)].width = width
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(cell: Any, value: Any) -> None:
    if value is None or (not isinstance(value, str) and math.isfinite(value)):
        cell.value = value
    elif text := printable(str(value)):
        cell.value = text
        cell.data_type = "s"  # openpyxl would take "=1+1" for a formula, and "#N/A" for an error.
        cell.quotePrefix = text.startswith(_FORMULA_STARTS)  # It stays text if it is edited.
