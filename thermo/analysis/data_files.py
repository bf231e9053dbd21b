"""The one reader of tables, as people save them.

    table = read_table(source, known=lambda name: name.casefold() in ("t", "p"))
    for column in table.columns:
        column.name, column.unit, column.cells

It takes CSV, TSV and xlsx, in the usual encodings, with either decimal mark, a title above the
header, a row of units below it, a footer, and empty rows. `data_points` reads measurements with it.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import IO, TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, suggest
from ..quantities import Dimension, to_si
from . import data_cells, data_rows
from .data_cells import Cell, is_number, is_quantity, split_header
from .data_rows import Row

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | PathLike[str] | bytes | IO[Any] | pd.DataFrame | Mapping[str, Any]"
"""A path, a file's bytes, an open file, a DataFrame, or a mapping from headers to columns.

A `str` is the table itself if it has a line break, and otherwise a path. Text that must never be
taken for a path goes in as bytes, `text.encode()`, or as `io.StringIO(text)`.
"""
Known: TypeAlias = Callable[[str], bool]

_TITLE_ROWS, _TITLE_CHARACTERS, _TRIED_CELLS = 100, 20_000, 50
"""How far down, and across, the header is looked for."""
_MOST_WORDS = 4
"""In a name, where single spaces separate the cells too."""
_FOOTER_LABEL = re.compile(r"(?i)(data )?(source|note|remark|ref|reference)s?\.? ?:")


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None
    """As it was written."""
    cells: tuple[Cell, ...]
    """Each is a float, text such as "40 degC" or "total", or None where it is empty."""
    rows: tuple[int, ...]
    """The number of each cell's row, as the user's editor counts."""
    source: str

    def place(self, index: int) -> str:
        """Of a cell, to begin an error with."""
        return f"{self.source}, row {self.rows[index]}, column {self.name!r}"

    def quantities(self) -> list[Cell]:
        """The cells as any input takes them: a number has the column's unit, if there is one."""
        unit = data_cells.usual_spelling(self.unit or "")
        return [data_cells.with_unit(cell, unit) for cell in self.cells]

    def si(self, dimension: Dimension) -> NDArray[np.float64]:
        """The cells in SI, with NaN for the empty ones."""
        return np.array(
            [
                math.nan if cell is None else to_si(cell, dimension, self.place(k))
                for k, cell in enumerate(self.quantities())
            ]
        )


@dataclass(frozen=True)
class Table:
    source: str
    """What errors call it: the file's name, or "the table"."""
    columns: tuple[Column, ...]
    rows: tuple[int, ...]


def read_table(source: Source, *, known: Known | None = None, sheet: str | None = None) -> Table:
    """The columns of a table, or an InputError that names the cause and the row.

    known: whether the caller knows a name. It tells the header from a title, and a name such as
        "kij[methane/propane]" from a name with a unit. Other columns are returned too.
    sheet: the sheet of a workbook, where more than one holds such a table.
    """
    knows = known or (lambda name: False)
    name, content = data_rows.load(source)
    if sheet is not None and not isinstance(content, dict):
        raise InputError(f"{name} is not a workbook, so it has no sheet {sheet!r}.")
    separator = None
    if isinstance(content, str):
        separator = _separator(content, knows, name)
        rows = _rows(content, separator, knows, name)
    elif isinstance(content, dict):
        rows = _sheet(content, sheet, knows, name)
    else:
        return _table(name, content[0], content[1:], knows)
    top = _header(rows, knows)[0]
    if top is None:
        cause = "has no header above its numbers" if rows else "is empty"
        raise InputError(f"{name} {cause}. Begin it with the name and unit of each column.")
    return _table(name, rows[top], _above_footer(rows[top + 1 :]), knows, separator)


def _rows(text: str, separator: str, known: Known, name: str, is_trial: bool = False) -> list[Row]:
    rows = data_rows.split(text, separator, name, is_trial=is_trial)
    top = _header(rows, known)[0] if separator == " " else None
    if top is not None and top + 1 < len(rows):
        header, below = rows[top : top + 2]
        if len(below.cells) < len(header.cells) <= _TRIED_CELLS:
            rows[top] = header._replace(cells=_rejoined(header.cells, known))
    return rows


def _rejoined(words: list[Cell], known: Known) -> list[Cell]:
    """A header that was cut at every space, with names such as "x ethanol" whole again."""
    if not words:
        return []
    texts, count = list(map(str, words[:_MOST_WORDS])), 1
    for k in range(1, len(texts)):
        if known(" ".join([*texts[:k], split_header(texts[k], known)[0]])):
            count = k + 1
    return [" ".join(texts[:count]), *_rejoined(words[count:], known)]


def _above_footer(body: list[Row]) -> list[Row]:
    """Without the remarks at the end. Any one sign of a remark might be a fault in the data."""
    end = len(body)
    while end > 1 and not is_quantity((cells := body[end - 1].cells)[0]):
        text = " ".join(str(cell) for cell in cells if cell is not None)
        is_labeled = bool(_FOOTER_LABEL.match(text))
        is_prose = (is_labeled or text.count(" ") >= len(body[0].cells)) and not any(
            map(is_quantity, cells)
        )
        is_under_numbers = any(is_quantity(row.cells[0]) for row in body[:2])
        if is_labeled + is_prose + is_under_numbers < 2:
            break
        end -= 1
    return body[:end]


def _header(rows: Sequence[Row], known: Known) -> tuple[int | None, int]:
    """Which row it is, and how many known names it has: the most, and then the most cells."""
    scores, room = [], _TITLE_CHARACTERS
    for place, row in enumerate(rows[:_TITLE_ROWS]):
        if room > 0 and not any(map(is_number, row.cells)):
            texts = [str(cell) for cell in row.cells if cell is not None]
            count = sum(known(split_header(text, known)[0]) for text in texts[:_TRIED_CELLS])
            scores.append((count, len(texts), -place))
            room -= sum(map(len, texts))
    count, _, place = max(scores, default=(0, 0, 0))
    return -place if scores else None, count


def _separator(text: str, known: Known, name: str) -> str:
    """The one that divides both the header and the row below it, into the most known names."""
    start = "\n".join(text.split("\n", 2 * _TITLE_ROWS)[: 2 * _TITLE_ROWS])

    def merit(separator: str) -> int:
        rows = _rows(start, separator, known, name, is_trial=True)
        top, count = _header(rows, known)
        if top is None or len(rows[top].cells) < 2:
            return -1
        below = [row.cells for row in rows[top + 1 : top + 4]]
        if " " in separator:  # Names and cells have spaces too, so only full rows are trusted.
            below = [cells for cells in below if len(cells) == len(rows[top].cells)]
        if separator == " ":
            below = [cells for cells in below if all(map(is_number, cells))]
        return count if any(len(cells) > 1 for cells in below) else -1

    best = max(data_rows.SEPARATORS, key=merit)
    if merit(best) >= 0:
        return best
    # One column, or else a table that lacks its header or its data.
    lines = list(filter(str.strip, start.split("\n")))
    return next((mark for mark in ";," if all(mark in line for line in lines)), best)


def _sheet(sheets: dict[str, list[Row]], sheet: str | None, known: Known, name: str) -> list[Row]:
    if sheet is not None:
        for title, rows in sheets.items():
            if title.casefold() == str(sheet).casefold():
                return rows
        raise InputError(f"{name} has no sheet {sheet!r}. {suggest(sheet, sheets)}")
    counts = {title: _header(rows, known)[1] for title, rows in sheets.items() if rows}
    titles = [title for title in counts if counts[title]] or list(counts)
    if len(titles) > 1:
        raise InputError(
            f"{name} has a table on each of the sheets {', '.join(map(repr, titles))}. Say which "
            "sheet to read, or save it as a file of its own."
        )
    return sheets[titles[0]] if titles else []


def _table(
    source: str, header: Row, body: Sequence[Row], known: Known, separator: str | None = None
) -> Table:
    labels = [
        ("", None) if cell is None else split_header(str(cell), known) for cell in header.cells
    ]
    while labels and not labels[-1][0]:
        labels.pop()
    body = [row for row in body if not str(row.cells[0]).startswith("# ")]
    if body and (units := data_cells.units_in(body[0].cells)):
        labels, body = _with_units(labels, units, f"{source}, row {body[0].number}"), body[1:]
    if not body:
        raise InputError(f"{source} has no data below its header, in row {header.number}.")
    if len(body) * len(labels) > data_rows.MOST_CELLS:
        raise data_rows.too_large(source)
    for row in body:
        if separator in (" ", "  ") and len(row.cells) < len(labels):
            raise InputError(
                f"{source}, row {row.number} lacks a cell, and spaces do not show which. Fill it, "
                "or separate the cells with commas."
            )
        if any(cell is not None for cell in row.cells[len(labels) :]):
            raise InputError(
                f"{source}, row {row.number} has more cells than the header, in row "
                f"{header.number}, has names. Name every column; and if commas mark decimals, "
                "separate the cells with semicolons."
            )
    numbers = tuple(row.number for row in body)
    written = [
        [row.cells[k] if k < len(row.cells) else None for row in body] for k in range(len(labels))
    ]
    marks = data_cells.marks_in(filter(is_number, itertools.chain(*written)))
    if separator == ";":
        marks.add(data_cells.SEMICOLONS)
    columns: dict[tuple[str, str | None], Column] = {}
    for k, ((name, unit), cells) in enumerate(zip(labels, written, strict=True)):
        if not name and all(cell is None for cell in cells):
            continue
        if name in ("°C", "°F", "Pa", "kPa", "MPa", "bar"):  # "T, °C" above "12,5" is one column.
            raise InputError(
                f"{source}, row {header.number} has {name!r} in a cell of its own. Write it in "
                f'brackets after the name, as in "({name})".'
            )
        name = name or f"column {k + 1}"
        if (name, unit) in columns and known(name):
            raise InputError(f"{source}, row {header.number} has two columns {name!r}. Keep one.")
        name += f" (column {k + 1})" * ((name, unit) in columns)
        own, read = marks | data_cells.marks_in(cells), []
        for number, cell in zip(numbers, cells, strict=True):
            try:
                read.append(data_cells.read(cell, own))
            except InputError as cause:
                raise InputError(f"{source}, row {number}, column {name!r}: {cause}") from None
        columns[name, unit] = Column(name, unit, tuple(read), numbers, source)
    return Table(source, tuple(columns.values()), numbers)


def _with_units(
    labels: list[tuple[str, str | None]], units: list[str | None], place: str
) -> list[tuple[str, str | None]]:
    merged = []
    for (name, above), below in zip(labels, [*units, *[None] * len(labels)], strict=False):
        if above and below and len(set(map(data_cells.usual_spelling, (above, below)))) > 1:
            raise InputError(f"{place} gives {name!r} in {below}, and the header in {above}.")
        merged.append((name, above or below))
    return merged
