"""`tieline diagram`: a phase diagram as a picture or a table, or a list of azeotropes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from ...thermo.errors import InputError, suggest
from . import common, printing
from .flash_command import ModelName, Pressure, Temperature, UnitSet, read_feed

if TYPE_CHECKING:
    import pandas as pd

_KINDS = {
    "txy": ("txy_diagram", ["P"]),
    "pxy": ("pxy_diagram", ["T"]),
    "xy": ("xy_diagram", ["T", "P"]),
    "gibbs": ("gibbs_diagram", ["TP"]),
    "ternary": ("ternary_diagram", ["TP"]),
    "residue": ("residue_curve_map", ["T", "P"]),
    "envelope": ("envelope_diagram", [""]),
    "map": ("phase_map", [""]),
    "azeotropes": ("azeotropes", ["T", "P"]),
}
"""Each kind's function, and the sets of conditions that it takes. With none, it takes a feed."""
_PICTURES = (".png", ".svg", ".pdf")


def diagram(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"{', '.join(_KINDS)}.")],
    components: Annotated[
        list[str],
        typer.Argument(metavar="NAME...", help="For envelope and map, NAME=FRACTION."),
    ],
    T: Temperature = None,
    P: Pressure = None,
    model: ModelName = "PR",
    units: UnitSet = "metric",
    measured: Annotated[Path | None, typer.Option(help="A file of points to lay over it.")] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", help="A .png, .svg or .pdf, or .csv for numbers. Default: KIND.png."
        ),
    ] = None,
) -> None:
    """Draw a phase diagram, or list a mixture's azeotropes."""
    from ... import thermo
    from ..io.tables import UNIT_SETS, _choice

    kind, units = kind.casefold(), _choice(units, UNIT_SETS, "set of units")
    given = {name: value for name, value in (("T", T), ("P", P)) if value is not None}
    function, is_list = getattr(thermo, _function_for(kind, "".join(given))), kind == "azeotropes"
    outputs = outputs or ([] if is_list else [Path(f"{kind}.png")])
    for path in outputs:
        if path.suffix.lower() not in (suffixes := (".csv", *_PICTURES * (not is_list))):
            raise InputError(f"{path} is of no known type. End it in {' or '.join(suffixes)}.")
    if given:
        result = function(thermo.Fluid(components, model), **given)
    else:
        names, z = read_feed(components)
        result = function(thermo.Fluid(names, model), z)

    console = Console(markup=False, highlight=False, emoji=False)
    if is_list:
        _print_azeotropes(console, result, units)
    for path in outputs:
        try:
            if path.suffix.lower() == ".csv":
                common.write_table(_in_units(result if is_list else result.table, units), path)
            else:
                _figure(result, units, measured).savefig(path, dpi=200)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
        console.print(f"Wrote {path}.")
    for note in result.attrs["notes"] if is_list else result.notes:
        console.print(note)


def _function_for(kind: str, conditions: str) -> str:
    if kind not in _KINDS:
        raise InputError(f"There is no kind of diagram {kind!r}. {suggest(kind, _KINDS)}")
    function, choices = _KINDS[kind]
    if conditions not in choices:
        wanted = " or ".join(" and ".join(f"-{name}" for name in choice) for choice in choices)
        remedy = f"Give {wanted}, and no other" if wanted else "Leave out -T and -P"
        raise InputError(f"The conditions do not fit `tieline diagram {kind}`. {remedy}.")
    return function


def _figure(result: Any, units: str, measured: Path | None) -> Any:
    from matplotlib.figure import Figure

    from ...thermo.analysis.diagrams.drawing import FIGURE

    return result.plot(Figure(**FIGURE).subplots(), units=units, measured=measured).figure


def _in_units(table: pd.DataFrame, units: str) -> pd.DataFrame:
    """With each quantity converted, and its unit in its heading."""
    from ...thermo.analysis.diagrams.picture import DIMENSIONS
    from ..io.tables import _converted, _heading

    kinds = {name: kind for name, kind in DIMENSIONS.items() if name in table}
    table = table.assign(**{name: _converted(table[name], kinds[name], units) for name in kinds})
    return table.rename(columns={name: _heading(name, kinds[name], units) for name in kinds})


def _print_azeotropes(console: Console, table: pd.DataFrame, units: str) -> None:
    if table.empty:
        console.print("This model has no azeotrope there.")
        return
    shown = _in_units(table[["kind", "liquids", "T", "P"]], units)
    shown["mole fractions"] = [
        "\n".join(f"{x:.4f} {str(heading)[2:-1]}" for heading, x in row.items() if x)
        for row in table.filter(like="x[").to_dict("records")
    ]
    printing.print_rows(console, list(shown.columns), shown.to_numpy().tolist())
