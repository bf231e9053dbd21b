"""From a file, a workbook or a DataFrame to numbered rows of cells."""

import codecs
import csv
import io
import math
import numbers
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from .data_cells import Cell, is_number, tidy

MOST_BYTES = 10_000_000
MOST_CELLS = 500_000
SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
"""Where two fit, the first is meant: a comma or a space may also stand within a cell."""

_MOST_COLUMNS = 1000
_MOST_UNZIPPED = 4 * MOST_BYTES
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman")
_NOT_DATA = re.compile(r"^(?:```.*|\"?sep=.\"?|[-|: ]*---[-|: ]*)$", re.MULTILINE)
"""A code fence, Excel's hint of the separator, and the rule under a Markdown header."""
_SPACED_CELL = re.compile(r"\S+(?: (?:[(\[][^)\]]{0,60}[)\]]|/ ?\S+))?")
_SAVE_AS = "Save it as CSV or xlsx."


class Row(NamedTuple):
    number: int
    cells: list[Cell]


def load(source: Any) -> tuple[str, str | list[Row] | dict[str, list[Row]]]:
    """What errors call the source; and its text, its rows, or the rows of each sheet."""
    name = "the table"
    if hasattr(source, "items"):
        return name, _from_columns(source, name)
    if isinstance(source, PathLike) or (
        isinstance(source, str) and not re.search("[\r\n]", source)
    ):
        name, source = Path(source).name, file_bytes(Path(source))
    elif hasattr(source, "read"):
        try:
            source = source.read(MOST_BYTES + 1)
        except (OSError, ValueError) as cause:
            raise InputError(f"The open file cannot be read: {cause}. Give its path.") from None
    if not isinstance(source, str | bytes | bytearray):
        raise InputError(
            f"A {type(source).__name__} is not a table. Give the path of a CSV or xlsx file, its "
            "text, a DataFrame, or a dict of columns."
        )
    if len(source) > MOST_BYTES:
        raise too_large(name)
    if not isinstance(source, str):
        if source.startswith(b"PK\x03\x04"):
            return name, _sheets(bytes(source), name)
        source = decoded(bytes(source), name)
    text = source.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if re.search("[\x00-\x08]", text):
        raise InputError(f"{name} is neither text nor an xlsx workbook. {_SAVE_AS}")
    if text.count("\n") > MOST_CELLS:
        raise too_large(name)
    return name, "\n".join(
        "" if len(x) < 500 and _NOT_DATA.match(x) else x for x in text.split("\n")
    )


def split(text: str, separator: str, name: str, *, is_trial: bool = False) -> list[Row]:
    """The rows that are not empty. A trial overlooks stray quotation marks, and never fails."""
    try:
        return _kept(_split(text, separator, name), name)
    except InputError:
        if not is_trial:
            raise
        return split(text.replace('"', ""), separator, name, is_trial=True) if '"' in text else []


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} is too large. A table may have {MOST_BYTES // 10**6} MB, {MOST_CELLS:,} cells "
        f"and {_MOST_COLUMNS} columns."
    )


def _split(text: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        yield from enumerate(map(_SPACED_CELL.findall, text.split("\n")), 1)
        return
    if separator == "  ":  # Columns that are lined up.
        for number, line in enumerate(text.split("\n"), 1):
            words = line.split()
            yield number, words if all(map(is_number, words)) else re.split(r"\s\s+", line.strip())
        return
    reader, number = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            swallowed = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
            if any(line.count(separator) >= len(cells) - 1 for line in swallowed if line):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, row {number} has a cell that runs on, as after a quotation mark that is not "
            "closed. Close or remove it."
        ) from None


def _kept(rows: Iterable[tuple[int, Iterable[Any]]], name: str) -> list[Row]:
    kept, count = [], 0
    for number, values in rows:
        values = list(values)
        count += len(values) or 1
        if count > MOST_CELLS or len(values) > _MOST_COLUMNS:
            raise too_large(name)
        cells = list(map(_cell, values))
        if any(cell is not None for cell in cells):
            kept.append(Row(number, cells))
    return kept


def _cell(value: Any) -> Cell:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if is_number and abs(value) < 1e308:
        return float(value)
    if isinstance(value, float) and math.isnan(value):
        return None
    if hasattr(value, "magnitude"):
        return f"{value:C}"
    return None if value is None else tidy(str(value))


def file_bytes(path: Path) -> bytes:
    try:
        path = path.expanduser()
        if path.is_file():
            with path.open("rb") as file:
                return file.read(MOST_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as cause:
        raise InputError(f"{str(path)[:200]!r} cannot be read: {type(cause).__name__}.") from None
    raise InputError(f"There is no file {str(path)[:200]!r}. Check the name and the folder.")


def decoded(data: bytes, name: str) -> str:
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    if not marked and 3 * data[:300].count(0) > len(data[:300]):
        marked = "utf-16-le" if data[1:300:2].count(0) > data[:300:2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"{name} is not valid {marked.upper()} text. {_SAVE_AS}") from None
    # Code pages agree on digits and plain letters. What matters beyond them is the degree sign.
    readings = (data.decode(page, errors="replace") for page in _CODE_PAGES)
    with_degrees = (text for text in readings if re.search("(?i)[°º] ?[CF]|℃", text))
    return next(with_degrees, None) or data.decode(_CODE_PAGES[0], errors="replace")


def _from_columns(columns: Any, name: str) -> list[Row]:
    """Of a DataFrame or a mapping, where one value may stand for a whole column."""
    import pandas as pd

    try:
        listed = {
            k: list(v) if hasattr(v, "magnitude") and v.ndim else v for k, v in columns.items()
        }
        frame = columns if isinstance(columns, pd.DataFrame) else pd.DataFrame(listed)
    except (ValueError, TypeError) as cause:
        raise InputError(f"The columns do not make a table: {cause}.") from None
    if frame.size > MOST_CELLS:
        raise too_large(name)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [Row(0, [tidy(str(header)) for header in frame]), *_kept(enumerate(values, 1), name)]


def _sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"Reading {name} needs openpyxl. Run `pip install openpyxl`, or save it as CSV."
        ) from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNZIPPED:
                raise too_large(name)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=is_computed)
                for is_computed in (True, False)
            )
            return {
                sheet.title: _kept(_sheet_rows(sheet, formulas[sheet.title], name), name)
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception:  # A damaged workbook makes openpyxl fail in any number of ways.
        raise InputError(f"{name} is damaged, or is not an xlsx workbook. {_SAVE_AS}") from None


def _sheet_rows(sheet: Any, formulas: Any, name: str) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # The size that a sheet claims is often wrong.
    formulas.reset_dimensions()
    for number, (cells, typed) in enumerate(zip(sheet.rows, formulas.rows, strict=True), 1):
        values = []
        for cell, formula in zip(cells, typed, strict=True):
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"{name}, row {number} has a formula that was never calculated. Open the "
                    "workbook in a spreadsheet program, and save it."
                )
            # It holds 0.25 and shows 25 %, whatever the header says.
            is_percent = cell.data_type == "n" and cell.value and _is_percent(cell.number_format)
            values.append(f"{100 * cell.value:.15e} %" if is_percent else cell.value)
        yield number, values


def _is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
