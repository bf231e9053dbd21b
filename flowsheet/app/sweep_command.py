"""`tieline sweep`: solve many cases, and write them as CSV and a picture."""

from __future__ import annotations

import csv
import os
import re
import sys
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any

import typer

from ...thermo.errors import InputError
from . import cases

if TYPE_CHECKING:
    import pandas as pd

_BEFORE_UNIT = re.compile(r"\s*[-+−]?[\d.]+(?:[eE][-+]?\d+)?\s*")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def sweep(
    case: Annotated[
        str, typer.Argument(metavar="NAME|FILE.py", help="An example or your own file.")
    ],
    outputs: Annotated[
        list[str], typer.Option("--output", metavar="PATH", help="A value to record. Repeatable.")
    ],
    varied: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="PATH=VALUES",
            help='First, last and count, as in "V1.T=-40:-10:31 degC"; or a list, as in '
            '"V1.P=20, 30, 45 bar". Repeat it for a grid.',
        ),
    ] = None,
    table_file: Annotated[
        Path | None, typer.Option("--cases", help="A file with a row a case, instead of --vary.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="PATH=VALUE", help="Change an input for every case."),
    ] = None,
    units: Annotated[str, typer.Option(help="SI, metric or field.")] = "metric",
    csv_file: Annotated[
        Path | None, typer.Option("--csv", help="Write the table here, instead of printing it.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the outputs: .png, .svg or .pdf.")] = None,
    workers: Annotated[
        str | None,
        typer.Option(metavar="N|ADDRESS", help="A number of processes, or a Dask scheduler."),
    ] = None,
    timeout: Annotated[float | None, typer.Option(help="The most seconds for a case.")] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="Keep each row here, and resume from it.")
    ] = None,
    cold_start: Annotated[
        bool, typer.Option("--cold-start", help="Start no case from its neighbor.")
    ] = False,
) -> None:
    """Solve a flowsheet for many values of its inputs, and write a CSV table."""
    from ..io.tables import UNIT_SETS, _choice
    from ..studies import sweeps
    from ..studies.cases import ERROR
    from ..studies.conversion import convert
    from ..studies.runner import warnings_of

    if bool(varied) == bool(table_file):
        raise InputError('Give either --vary "V1.T=-40:-10:31 degC" or --cases FILE.')
    _choice(units, UNIT_SETS, "set of units")
    _check_files(csv_file, plot, others=[Path(case), table_file, checkpoint])
    flowsheet = cases.load(case)
    for path, value in _assignments("--set", changes).items():
        flowsheet.set(path, value)
    grid = {path: _values(text) for path, text in _assignments("--vary", varied).items()}
    solved = sweeps.sweep(
        flowsheet,
        table_file or grid,
        outputs,
        workers=workers,
        timeout=timeout,
        checkpoint=checkpoint,
        cold_start=cold_start,
    )

    table = convert(solved, units)
    if csv_file:
        with csv_file.open("w", encoding="utf-8", newline="") as file:
            _write_csv(table, file)
    else:
        _write_csv(table, sys.stdout)
    errors = [error for error in table[ERROR] if error]
    if len(errors) == len(table):
        raise InputError(f"No case was solved. The first says: {errors[0]}")
    if plot:
        _draw(table, outputs, plot)
    failed = f' The column "{ERROR}" says why the rest failed.' * bool(errors)
    summary = f"Solved {len(table) - len(errors)} of {len(table)} cases.{failed}"
    print(summary, *warnings_of(table), sep="\n", file=sys.stderr)


def _assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or []:
        path, equals, value = (part.strip() for part in text.rpartition("="))
        if not equals or not value:
            raise InputError(f'{option} {text!r} has no value. Write it like "V1.T=-20 degC".')
        if path in found:
            raise InputError(f"{option} names {path!r} twice. Give it once.")
        found[path] = value
    return found


def _values(text: str) -> Any:
    """In a list, the unit of the last value serves for those that have none."""
    if ":" in text:
        return text
    *values, last = text.split(",")
    unit = _BEFORE_UNIT.sub("", last, count=1)
    return [f"{value} {unit}" if _BEFORE_UNIT.fullmatch(value) else value for value in values] + [
        last
    ]


def _check_files(csv_file: Path | None, plot: Path | None, others: list[Path | None]) -> None:
    """Before the cases run, so that their results cannot be lost."""
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {plot} names no kind of picture. End it in .png, .svg or .pdf.")
    named = [path.resolve() for path in [csv_file, plot, *others] if path]
    for path in filter(None, [csv_file, plot]):
        if named.count(path.resolve()) > 1:
            raise InputError(f"{path} is named twice, and would be overwritten. Choose another.")
        place = path if path.exists() else path.parent
        if path.is_dir() or not (path.parent.is_dir() and os.access(place, os.W_OK)):
            raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")


def _write_csv(table: pd.DataFrame, file: IO[str]) -> None:
    from ..studies.conversion import heading

    if table.index.name:
        table = table.reset_index()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(_cell(heading(table, name)) for name in table.columns)
    writer.writerows(map(_cell, row) for row in table.itertuples(index=False))


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return f"{value + 0:.12g}" if value == value else ""
    # A spreadsheet would run such text as a formula.
    return "'" * value.startswith(_FORMULA_STARTS) + value.replace("\n", " | ")


def _draw(table: pd.DataFrame, outputs: list[str], file: Path) -> None:
    """A panel for each output: contours over a fine grid of two inputs, and otherwise lines."""
    from matplotlib.figure import Figure

    from ..studies.conversion import parts_of
    from ..studies.plots import plot_contours, plot_lines

    counts = [count for name in table.attrs["inputs"] if (count := table[name].nunique()) > 1]
    is_surface = len(counts) == 2 and min(counts) > 5 and len(table) == counts[0] * counts[1]
    figure = Figure(figsize=(7, 1 + 3 * len(outputs)), layout="constrained")
    for output, (ax,) in zip(outputs, figure.subplots(len(outputs), squeeze=False), strict=True):
        is_single = len(parts_of(output, list(table.columns))) == 1
        (plot_contours if is_surface and is_single else plot_lines)(table, output, ax=ax)
    figure.savefig(file, dpi=150)
