"""`tieline sweep`: solve many cases, and give them as a table and a picture."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...thermo.errors import InputError
from . import cases, options, writing

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_BEFORE_UNIT = re.compile(r"\s*[-+−]?[\d.]+(?:[eE][-+]?\d+)?\s*")


def sweep(
    case: options.Case,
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
        Path | None,
        typer.Option(
            "--cases", metavar="FILE", help="A file with a row a case, instead of --vary."
        ),
    ] = None,
    changes: options.Changes = None,
    units: options.Units = "metric",
    csv_file: options.CsvFile = None,
    plot: options.PlotFile = None,
    workers: options.Workers = None,
    timeout: options.Timeout = None,
    checkpoint: options.Checkpoint = None,
    cold_start: Annotated[
        bool, typer.Option("--cold-start", help="Start no case from its neighbor.")
    ] = False,
) -> None:
    """Solve a flowsheet for many values of its inputs, and tabulate them."""
    from ...thermo.unit_sets import checked_units
    from ..studies import sweeps
    from ..studies.conversion import convert
    from . import study_output

    if bool(varied) == bool(table_file):
        raise InputError('Give either --vary "V1.T=-40:-10:31 degC" or --cases FILE.')
    checked_units(units)
    writing.check(
        (csv_file, writing.CSV), (plot, writing.PICTURES), keep=[Path(case), table_file, checkpoint]
    )
    flowsheet = cases.load(case, changes)
    grid = {path: _values(text) for path, text in options.assignments("--vary", varied).items()}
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
    study_output.show(table, csv_file)
    study_output.summarize(table)
    if plot:
        writing.write_figure(plot, _figure(table, outputs))


def _values(text: str) -> Any:
    """In a list, the unit of the last value serves for those that have none."""
    if ":" in text:
        return text
    *values, last = text.split(",")
    unit = _BEFORE_UNIT.sub("", last, count=1)
    return [*(f"{one} {unit}" if _BEFORE_UNIT.fullmatch(one) else one for one in values), last]


def _figure(table: pd.DataFrame, outputs: list[str]) -> Figure:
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
    return figure
