"""`tieline study`: list the studies that a case keeps, or run one."""

from __future__ import annotations

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from ...thermo.errors import InputError
from . import cases, printing, sweep_command

if TYPE_CHECKING:
    import pandas as pd

    from ..flowsheet import Flowsheet

_OF_CASES = ("sweep", "monte_carlo", "swings")
"""The kinds whose tables can be converted to other units."""


def study(
    case: Annotated[
        str, typer.Argument(metavar="CASE", help="A .toml case file, a .py file or an example.")
    ],
    name: Annotated[
        str | None, typer.Argument(help="The study to run. Without it, they are listed.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="PATH=VALUE", help="Change an input for every case."),
    ] = None,
    units: Annotated[
        str, typer.Option(help="SI, metric or field. Derivatives and indices stay in SI.")
    ] = "metric",
    csv_file: Annotated[
        Path | None, typer.Option("--csv", help="Write the table here, instead of printing it.")
    ] = None,
    workers: Annotated[
        str | None,
        typer.Option(metavar="N|ADDRESS", help="A number of processes, or a Dask scheduler."),
    ] = None,
    timeout: Annotated[float | None, typer.Option(help="The most seconds for a case.")] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="Keep each row here, and resume from it.")
    ] = None,
) -> None:
    """Run a study that is kept in a case file, and write a CSV table."""
    from ..io.tables import UNIT_SETS, _choice
    from ..studies.conversion import convert

    _choice(units, UNIT_SETS, "set of units")
    sweep_command._check_files(csv_file, None, others=[Path(case), checkpoint])
    flowsheet = cases.load(case)
    for path, value in sweep_command._assignments("--set", changes).items():
        flowsheet.set(path, value)
    if name is None:
        _list(flowsheet, case)
        return
    kind = flowsheet.studies[name].kind
    if kind == "optimize" and csv_file:
        raise InputError(f"Study {name!r} finds an optimum, which is no table. Leave out --csv.")

    options = {"workers": workers, "timeout": timeout, "checkpoint": checkpoint}
    found = flowsheet.run_study(name, **{k: v for k, v in options.items() if v is not None})
    if kind == "optimize":
        print(found, *(f"Warning: {text}" for text in found.result.audit.warnings), sep="\n")
    elif kind in _OF_CASES:
        table = convert(found, units)
        if kind == "swings":  # Its columns are shared, so each row says what its units are.
            for place, column in [(1, "input"), (3, "output")]:
                table.insert(place, f"{column} unit", table[column].map(table.attrs["units"]))
        _write(table, csv_file)
        _summarize(table)
    elif kind == "sensitivities":
        _write(found, csv_file)
    else:
        _write(found.table, csv_file)
        sys.stderr.writelines(f"{note}\n" for note in found.notes)


def _list(flowsheet: Flowsheet, case: str) -> None:
    if not flowsheet.studies:
        print(f"{case} keeps no studies. Add a [studies.NAME] table, or use add_study in Python.")
        return
    rows = [(name, kept.kind) for name, kept in flowsheet.studies.items()]
    printing.print_rows(Console(highlight=False), ["study", "kind"], rows)


def _write(table: pd.DataFrame, csv_file: Path | None) -> None:
    from ..io.files import write_atomically

    sweep_command._write_csv(table, text := io.StringIO())
    if csv_file:
        write_atomically(csv_file, text.getvalue().encode())
    else:
        sys.stdout.write(text.getvalue())


def _summarize(table: pd.DataFrame) -> None:
    from ..studies.cases import ERROR
    from ..studies.runner import warnings_of

    errors = [error for error in table[ERROR] if error]
    if len(errors) == len(table):
        raise InputError(f"Every row failed. The first says: {errors[0]}")
    failed = f' The column "{ERROR}" says why the rest failed.' * bool(errors)
    summary = f"Solved {len(table) - len(errors)} of {len(table)} rows.{failed}"
    print(summary, *warnings_of(table), sep="\n", file=sys.stderr)
