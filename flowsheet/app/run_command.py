"""`tieline run`: solve a flowsheet, print it, and write its case file and reports."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..io.files import CASE_SUFFIX
from . import cases, options, printing, writing

if TYPE_CHECKING:
    from ..result import Result


def run(
    case: options.Case,
    changes: options.Changes = None,
    units: options.Units = "metric",
    basis: Annotated[str, typer.Option(help="mole or mass.")] = "mole",
    transport: Annotated[
        bool, typer.Option("--transport", help="Add viscosity, conductivity and surface tension.")
    ] = False,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the case, with its changes, as .toml.")
    ] = None,
    reports: Annotated[
        list[Path] | None,
        typer.Option(
            "--report", metavar="FILE", help="Write .html, .xlsx, .csv, .json or .svg. Repeatable."
        ),
    ] = None,
) -> None:
    """Solve a flowsheet, and print its streams, its units and its audit."""
    from ...thermo.unit_sets import checked_basis, checked_units
    from ..io import contents, tables
    from ..io.export import FORMATS, export

    units, basis, reports = checked_units(units), checked_basis(basis), reports or []
    writing.check((save, [CASE_SUFFIX]))  # It may replace the case that it was made from.
    writing.check(*((report, FORMATS) for report in reports), keep=[Path(case), save])
    flowsheet = cases.load(case, changes)
    if save:  # First, so that a case that does not solve can be shared too.
        writing.write(save, flowsheet.to_bytes())
    result = flowsheet.solve()

    printing.print_in_panels(tables.stream_table(result, units, basis, transport))
    printing.print_table(tables.unit_table(result, units))
    _print_specs(result, units)
    for text in filter(None, [contents.passes_and_tears(result), str(result.audit)]):
        printing.console().print(text)
    for report in reports:
        writing.write(report, export(result, report, units=units, basis=basis))


def _print_specs(result: Result, units: str) -> None:
    """The values that design specs and links arrived at."""
    from ...thermo.unit_sets import with_unit
    from ..io.contents import control_entries

    rows = []
    for name, control in result._definition.controls.items():
        entries = {entry.name: entry for entry in control_entries(result, name, units)}
        row = [name, control.noun]
        for side in (entries["input"], entries["output"]):
            row += [with_unit(side.specified, side.unit), side.found]
        rows.append(row)
    if rows:
        printing.print_rows(["spec", "type", "input", "value", "output", "value"], rows)
