"""What `tieline sweep` and `tieline study` show of a study's table."""

import sys
from pathlib import Path

import pandas as pd

from ...thermo.errors import InputError
from ..io.spreadsheets import csv_text
from ..studies.cases import ERROR, WARNINGS
from ..studies.conversion import heading
from ..studies.tabulation import warnings_of
from . import printing, writing


def show(table: pd.DataFrame, file: Path | None) -> None:
    """As CSV to a file or a pipe, or in columns to a terminal. Headings carry the units."""
    is_for_a_reader = not file and printing.console().is_terminal
    if is_for_a_reader and ERROR in table:  # The summary gives each warning once.
        table = table.drop(columns=[WARNINGS] if any(table[ERROR]) else [ERROR, WARNINGS])
    headings = [heading(table, name) for name in table.columns]
    if table.index.name:
        headings.insert(0, str(table.index.name))
    rows = table.itertuples(index=bool(table.index.name), name=None)
    if file:
        writing.write_csv(file, [headings, *rows])
    elif is_for_a_reader:
        printing.print_rows(headings, rows)
    else:
        sys.stdout.write(csv_text([headings, *rows], line_end="\n"))


def summarize(table: pd.DataFrame) -> None:
    """Say how many cases were solved, and what they warned of. Raises if none was."""
    errors = [error for error in table[ERROR] if error]
    if len(errors) == len(table):
        raise InputError(f"No case was solved. The first says: {errors[0]}")
    failed = f' The column "{ERROR}" says why the rest failed.' * bool(errors)
    summary = f"Solved {len(table) - len(errors)} of {len(table)} cases.{failed}"
    print(summary, *warnings_of(table), sep="\n", file=sys.stderr)
