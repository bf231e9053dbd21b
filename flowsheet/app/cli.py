"""The `tieline` command. Each subcommand imports what it needs, so that `--help` is instant."""

import gc
import importlib.metadata
import sys
import warnings
from typing import Annotated, Any

import typer

from ...thermo.errors import InputError, TielineError
from . import (
    cases,
    diagram_command,
    fit_command,
    flash_command,
    printing,
    run_command,
    serve_command,
    study_command,
    sweep_command,
)

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
"""At Python's own 700, collecting takes a sixth of a run, which is mostly imports."""

app = typer.Typer(
    help="Tieline, a steady-state flowsheet simulator.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback(invoke_without_command=True)
def options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(f"tieline {importlib.metadata.version('tieline')}")


app.command()(run_command.run)
app.command()(sweep_command.sweep)
app.command()(study_command.study)
app.command()(serve_command.serve)
app.command()(flash_command.flash)
app.command()(diagram_command.diagram)
app.command()(fit_command.fit)


@app.command()
def examples() -> None:
    """List the example flowsheets that are installed."""
    rows = [(name, cases.summary(path)) for name, path in cases.examples().items()]
    printing.print_rows(["example", "what it is"], rows)


@app.command()
def components(
    query: Annotated[
        str,
        typer.Argument(metavar="QUERY", help="A name or part of one, a formula or a CAS number."),
    ],
) -> None:
    """Search the databank."""
    from ...thermo.components import search

    found = search(query)
    if not found:
        raise InputError(
            f"Nothing in the databank is like {query!r}. Try part of the name, or the formula. "
            "A Fluid also takes other compounds by their CAS number."
        )
    headings = ["name", "phase", "formula", "CAS", "M [g/mol]", "Tc [K]", "Pc [bar]", "omega"]
    rows = [
        (
            c.name,
            c.phase,
            c.formula,
            c.cas,
            c.molar_mass and c.molar_mass * 1e3,
            c.Tc,
            c.Pc and c.Pc / 1e5,
            c.omega,
        )
        for c in found
    ]
    printing.print_rows(headings, rows)


def main() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    warnings.formatwarning = _plain_warning
    try:
        app()
    except TielineError as error:
        sys.exit(f"Error: {error}")
    finally:
        gc.freeze()  # Spares the interpreter a last, useless sweep of all that was imported.


def _plain_warning(
    message: Any, category: Any, filename: str, lineno: int, line: Any = None
) -> str:
    is_users_line = "site-packages" not in filename
    return f"Warning: {f'{filename}, line {lineno}: ' * is_users_line}{message}\n"
