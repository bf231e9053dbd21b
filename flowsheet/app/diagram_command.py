"""`tieline diagram`: a phase diagram as a picture or a table, or a list of azeotropes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...thermo.errors import InputError
from . import options, printing, writing
from .diagram_kinds import DIAGRAMS, Kind, kind_called, new_axes

if TYPE_CHECKING:
    import pandas as pd

_AZEOTROPES = Kind("azeotropes", "Azeotropes", 2, ("T", "P"))
_KINDS = DIAGRAMS | {"azeotropes": _AZEOTROPES}


def diagram(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"{', '.join(_KINDS)}.")],
    components: Annotated[
        list[str],
        typer.Argument(metavar="NAME...", help="For envelope and map, NAME=FRACTION."),
    ],
    T: options.Temperature = None,
    P: options.Pressure = None,
    model: options.Preset = "PR",
    units: options.Units = "metric",
    measured: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A file of points to lay over it.")
    ] = None,
    plot: options.PlotFile = None,
    csv_file: options.CsvFile = None,
) -> None:
    """Draw a phase diagram, by default to KIND.png; or list a mixture's azeotropes."""
    from ...thermo.fluid import Fluid
    from ...thermo.unit_sets import checked_units

    kind, units = kind.casefold(), checked_units(units)
    given = {name: value for name, value in (("T", T), ("P", P)) if value is not None}
    chosen = kind_called(kind, _KINDS, given, flag="-")
    if chosen is _AZEOTROPES:
        if plot or measured:
            raise InputError("Azeotropes are listed, not drawn. Leave out --plot and --measured.")
    elif not (plot or csv_file):
        plot = Path(f"{kind}.png")
    writing.check((plot, writing.PICTURES), (csv_file, writing.CSV), keep=[measured])
    if chosen.components:
        found = chosen.calculate(Fluid(components, model), **given)
    else:
        names, z = options.read_feed(components)
        found = chosen.calculate(Fluid(names, model), z)

    if chosen is _AZEOTROPES:
        table, notes = found, found.attrs["notes"]
        _print_azeotropes(table, units)
    else:
        table, notes = found.table, found.notes
    if plot:
        writing.write_figure(plot, found.plot(new_axes(), units=units, measured=measured).figure)
    if csv_file:
        table = _in_units(table, units)
        writing.write_csv(csv_file, [table.columns, *table.itertuples(index=False)])
    for note in notes:
        printing.console().print(note)


def _in_units(table: pd.DataFrame, units: str) -> pd.DataFrame:
    """With each quantity converted, and its unit in its heading."""
    from ...thermo.analysis.diagrams.picture import DIMENSIONS
    from ...thermo.unit_sets import in_units, with_unit

    kinds = {name: kind for name, kind in DIMENSIONS.items() if name in table}
    table = table.assign(**{name: in_units(table[name], kinds[name], units) for name in kinds})
    return table.rename(
        columns={name: with_unit(name, getattr(kind, units)) for name, kind in kinds.items()}
    )


def _print_azeotropes(table: pd.DataFrame, units: str) -> None:
    if table.empty:
        print("This model has no azeotrope there.")
        return
    shown = _in_units(table[["kind", "liquids", "T", "P"]], units)
    shown["mole fractions"] = [
        "\n".join(f"{x:.4f} {str(heading)[2:-1]}" for heading, x in row.items() if x)
        for row in table.filter(like="x[").to_dict("records")
    ]
    printing.print_rows(list(shown.columns), shown.to_numpy().tolist())
