"""What several commands share: their options, the case with its changes, and writing a table."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...thermo.errors import InputError
from . import cases

if TYPE_CHECKING:
    import pandas as pd

    from ..flowsheet import Flowsheet

Case = Annotated[
    str, typer.Argument(metavar="NAME|FILE", help="An example, or a .toml or .py file.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help='Change an input: "FL3.T=100 degF".'),
]
CsvFile = Annotated[
    Path | None, typer.Option("--csv", help="Write the table here, instead of printing it.")
]
Workers = Annotated[
    str | None,
    typer.Option(metavar="N|ADDRESS", help="A number of processes, or a Dask scheduler."),
]
Timeout = Annotated[float | None, typer.Option(help="The most seconds for a case.")]
Checkpoint = Annotated[Path | None, typer.Option(help="Keep each row here, and resume from it.")]


def load(case: str, changes: list[str] | None) -> Flowsheet:
    flowsheet = cases.load(case)
    for path, value in assignments("--set", changes).items():
        flowsheet.set(path, value)
    return flowsheet


def assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or []:
        path, equals, value = (part.strip() for part in text.rpartition("="))
        if not equals or not value:
            raise InputError(f'{option} {text!r} has no value. Write it like "V1.T=-20 degC".')
        if path in found:
            raise InputError(f"{option} names {path!r} twice. Give it once.")
        found[path] = value
    return found


def check_writable(written: Sequence[Path | None], others: Sequence[Path | None]) -> None:
    """Before any case runs, so that no result is lost and none of the `others` is overwritten."""
    named = [path.resolve() for path in [*written, *others] if path]
    for path in filter(None, written):
        if named.count(path.resolve()) > 1:
            raise InputError(f"{path} is named twice, and would be overwritten. Choose another.")
        place = path if path.exists() else path.parent
        if path.is_dir() or not (path.parent.is_dir() and os.access(place, os.W_OK)):
            raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")


def write_table(table: pd.DataFrame, file: Path | None) -> None:
    """As CSV, with units in the headings; without a file, to the standard output."""
    from ..io.files import write_atomically
    from ..io.spreadsheets import csv_bytes, csv_text
    from ..studies.conversion import heading

    if table.index.name:
        table = table.reset_index()
    rows = [[heading(table, name) for name in table.columns], *table.itertuples(index=False)]
    if file:
        write_atomically(file, csv_bytes(rows))
    else:
        sys.stdout.write(csv_text(rows, line_end="\n"))


def summarize(table: pd.DataFrame) -> None:
    """Say how many cases were solved, and what they warned of. Raises if none was."""
    from ..studies.cases import ERROR
    from ..studies.runner import warnings_of

    errors = [error for error in table[ERROR] if error]
    if len(errors) == len(table):
        raise InputError(f"No case was solved. The first says: {errors[0]}")
    failed = f' The column "{ERROR}" says why the rest failed.' * bool(errors)
    summary = f"Solved {len(table) - len(errors)} of {len(table)} cases.{failed}"
    print(summary, *warnings_of(table), sep="\n", file=sys.stderr)
