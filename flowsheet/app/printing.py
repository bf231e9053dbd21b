"""Tables for the terminal. Text is printed as it is, never read as markup."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

if TYPE_CHECKING:
    from ..io.tables import Table

_GAP = 3


def console() -> Console:
    return Console(markup=False, highlight=False, emoji=False)


def print_rows(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    rows = list(rows)
    table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, heading in enumerate(headings):
        is_number = any(isinstance(row[place], float | int) for row in rows)
        table.add_column(
            Text(heading),
            justify="right" if is_number else "left",
            no_wrap=is_number,
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row))
    console().print(table)
    print()


def print_table(table: Table) -> None:
    rows = ([label, *values] for label, values in table.rows.items())
    print_rows([table.corner, *table.columns], rows)


def print_in_panels(table: Table) -> None:
    """A wide table of numbers, in as many parts as it takes not to cut any off."""
    room = console().width - max(map(len, table.rows))
    panels: list[list[int]] = []
    used = room
    for place, heading in enumerate(table.columns):
        width = _GAP + max(len(heading), *(len(_cell(row[place])) for row in table.rows.values()))
        if used + width > room:
            panels.append([])
            used = 0
        panels[-1].append(place)
        used += width
    for panel in panels:
        rows = ([label, *(values[k] for k in panel)] for label, values in table.rows.items())
        print_rows([table.corner, *(table.columns[k] for k in panel)], rows)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        from ..io.text import number

        return "" if math.isnan(value) else number(value)
    return "" if value is None else str(value)
