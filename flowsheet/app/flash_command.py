"""`tieline flash`: the phases of one mixture."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from ...thermo.errors import InputError
from . import printing

if TYPE_CHECKING:
    from ...thermo.state import State

Temperature = Annotated[str | None, typer.Option("-T", help='Temperature, like "30 degC".')]
Pressure = Annotated[str | None, typer.Option("-P", help='Pressure, like "40 bar".')]
ModelName = Annotated[str, typer.Option(help="A preset, such as PR, SRK, NRTL or Dortmund.")]
UnitSet = Annotated[str, typer.Option(help="SI, metric or field.")]


def flash(
    mixture: Annotated[
        list[str],
        typer.Argument(metavar="NAME=FRACTION...", help="Mole fractions: methane=0.7 propane=0.3"),
    ],
    T: Temperature = None,
    P: Pressure = None,
    H: Annotated[str | None, typer.Option("-H", help="Molar enthalpy.")] = None,
    S: Annotated[str | None, typer.Option("-S", help="Molar entropy.")] = None,
    V: Annotated[str | None, typer.Option("-V", help="Molar volume.")] = None,
    vapor_fraction: Annotated[
        str | None, typer.Option(help="0 for the bubble point, 1 for the dew point.")
    ] = None,
    model: ModelName = "PR",
    units: UnitSet = "metric",
) -> None:
    """Find the phases of a mixture, given two of T, P, H, S, V and the vapor fraction."""
    from ...thermo.fluid import Fluid
    from ...thermo.quantities import PRESSURE, TEMPERATURE
    from ..io.tables import UNIT_SETS, _choice, _converted

    units, (names, z) = _choice(units, UNIT_SETS, "set of units"), read_feed(mixture)
    fluid = Fluid(names, model)
    state = fluid.flash(z, T=T, P=P, H=H, S=S, V=V, vapor_fraction=vapor_fraction)

    console = Console(markup=False, highlight=False, emoji=False)
    conditions = [
        f"{_converted(value, dimension, units):.6g} {getattr(dimension, units)}"
        for value, dimension in ((state.T, TEMPERATURE), (state.P, PRESSURE))
    ]
    console.print(f"At {' and '.join(conditions)}, by {model}:\n")
    printing.print_in_panels(console, _phase_table(state, units))
    if state.stable is False:
        console.print("A further phase forms, so this state is not stable.")
    for note in fluid._solver.notes(state.z.nonzero()[0]):
        console.print(note)


def read_feed(mixture: Sequence[str]) -> tuple[list[str], list[str]]:
    """Names and fractions from NAME=FRACTION. Nothing is split at commas, which names may hold."""
    if len(mixture) == 1 and "=" not in mixture[0]:
        return list(mixture), ["1"]
    parts = [item.rpartition("=") for item in mixture]
    for item, (name, _, fraction) in zip(mixture, parts, strict=True):
        if not (name and fraction) or "=" in name:
            raise InputError(
                f"{item!r} is not one component with its mole fraction. Write them like "
                'methane=0.7 "carbon dioxide=0.3", with spaces between.'
            )
    return [name.strip() for name, _, _ in parts], [fraction for _, _, fraction in parts]


def _phase_table(state: State, units: str) -> Any:
    from ...thermo import quantities
    from ..io.tables import Table, _converted, _heading

    phases = [phase for phase in (*state.phases, state.incipient) if phase]
    rows = {"share of the moles": [1.0, *(phase.fraction for phase in phases)]}
    for i, name in enumerate(state.fluid.names):
        rows[name] = [float(x[i]) for x in (state.z, *(phase.x for phase in phases))]
    for name, dimension in (
        ("molar_mass", quantities.MOLAR_MASS),
        ("density", quantities.DENSITY),
        ("Z", quantities.FRACTION),
        ("H", quantities.MOLAR_ENERGY),
        ("S", quantities.MOLAR_ENTROPY),
    ):
        with suppress(InputError):  # The components lack the data for this one.
            values = [getattr(part, name) for part in (state, *phases)]
            heading = _heading(name.replace("_", " "), dimension, units)
            rows[heading] = [float(_converted(value, dimension, units)) for value in values]
    return Table("", ["overall", *_headings([phase.kind for phase in phases])], rows)


def _headings(kinds: Sequence[str]) -> Iterator[str]:
    for k, kind in enumerate(kinds):
        yield kind if kinds.count(kind) == 1 else f"{kind} {kinds[: k + 1].count(kind)}"
