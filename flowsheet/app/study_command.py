"""`tieline study`: list the studies that a case keeps, or run one."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...thermo.errors import InputError
from . import cases, options, printing, writing

if TYPE_CHECKING:
    from ..flowsheet import Flowsheet

_OF_CASES = ("sweep", "monte_carlo", "swings")
"""The kinds whose tables can be converted to other units."""


def study(
    case: options.Case,
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="The study to run. Without it, they are listed."),
    ] = None,
    changes: options.Changes = None,
    units: Annotated[
        str,
        typer.Option(
            metavar="SET", help="SI, metric or field. Derivatives and indices stay in SI."
        ),
    ] = "metric",
    csv_file: options.CsvFile = None,
    workers: options.Workers = None,
    timeout: options.Timeout = None,
    checkpoint: options.Checkpoint = None,
) -> None:
    """Run a study that is kept in a case file, and tabulate it."""
    from ...thermo.unit_sets import checked_units
    from ..studies.conversion import convert
    from . import study_output

    checked_units(units)
    writing.check((csv_file, writing.CSV), keep=[Path(case), checkpoint])
    flowsheet = cases.load(case, changes)
    if name is None:
        _list(flowsheet, case)
        return
    kind = flowsheet.studies[name].kind
    if kind == "optimize" and csv_file:
        raise InputError(f"Study {name!r} finds an optimum, which is no table. Leave out --csv.")

    given = {"workers": workers, "timeout": timeout, "checkpoint": checkpoint}
    found = flowsheet.run_study(name, **{k: v for k, v in given.items() if v is not None})
    if kind == "optimize":
        print(found, *(f"Warning: {text}" for text in found.result.audit.warnings), sep="\n")
    elif kind in _OF_CASES:
        table = convert(found, units)
        if kind == "swings":  # Its columns are shared, so each row says what its units are.
            for place, column in [(1, "input"), (3, "output")]:
                table.insert(place, f"{column} unit", table[column].map(table.attrs["units"]))
        study_output.show(table, csv_file)
        study_output.summarize(table)
    elif kind == "sensitivities":
        study_output.show(found, csv_file)
    else:
        study_output.show(found.table, csv_file)
        sys.stderr.writelines(f"{note}\n" for note in found.notes)


def _list(flowsheet: Flowsheet, case: str) -> None:
    if not flowsheet.studies:
        print(f"{case} keeps no studies. Add a [studies.NAME] table, or use add_study in Python.")
        return
    rows = [(name, kept.kind) for name, kept in flowsheet.studies.items()]
    printing.print_rows(["study", "kind"], rows)
