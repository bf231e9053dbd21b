"""`tieline sweep`: solve many cases, and write them as CSV and a picture."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...thermo.errors import InputError
from . import common

if TYPE_CHECKING:
    import pandas as pd

_BEFORE_UNIT = re.compile(r"\s*[-+−]?[\d.]+(?:[eE][-+]?\d+)?\s*")


def sweep(
    case: common.Case,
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
    changes: common.Changes = None,
    units: Annotated[str, typer.Option(help="SI, metric or field.")] = "metric",
    csv_file: common.CsvFile = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the outputs: .png, .svg or .pdf.")] = None,
    workers: common.Workers = None,
    timeout: common.Timeout = None,
    checkpoint: common.Checkpoint = None,
    cold_start: Annotated[
        bool, typer.Option("--cold-start", help="Start no case from its neighbor.")
    ] = False,
) -> None:
    """Solve a flowsheet for many values of its inputs, and write a CSV table."""
    from ..io.tables import UNIT_SETS, _choice
    from ..studies import sweeps
    from ..studies.conversion import convert

    if bool(varied) == bool(table_file):
        raise InputError('Give either --vary "V1.T=-40:-10:31 degC" or --cases FILE.')
    _choice(units, UNIT_SETS, "set of units")
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {plot} names no kind of picture. End it in .png, .svg or .pdf.")
    common.check_writable([csv_file, plot], others=[Path(case), table_file, checkpoint])
    flowsheet = common.load(case, changes)
    grid = {path: _values(text) for path, text in common.assignments("--vary", varied).items()}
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
    common.write_table(table, csv_file)
    common.summarize(table)
    if plot:
        _draw(table, outputs, plot)


def _values(text: str) -> Any:
    """In a list, the unit of the last value serves for those that have none."""
    if ":" in text:
        return text
    *values, last = text.split(",")
    unit = _BEFORE_UNIT.sub("", last, count=1)
    return [f"{value} {unit}" if _BEFORE_UNIT.fullmatch(value) else value for value in values] + [
        last
    ]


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
