"""`tieline flash`: the phases of one mixture."""

from typing import Annotated

import typer

from . import options, printing


def flash(
    mixture: Annotated[
        list[str],
        typer.Argument(metavar="NAME=FRACTION...", help="Mole fractions: methane=0.7 propane=0.3"),
    ],
    T: options.Temperature = None,
    P: options.Pressure = None,
    H: Annotated[str | None, typer.Option("-H", help="Molar enthalpy.")] = None,
    S: Annotated[str | None, typer.Option("-S", help="Molar entropy.")] = None,
    V: Annotated[str | None, typer.Option("-V", help="Molar volume.")] = None,
    vapor_fraction: Annotated[
        str | None, typer.Option(help="0 for the bubble point, 1 for the dew point.")
    ] = None,
    model: options.Preset = "PR",
    units: options.Units = "metric",
) -> None:
    """Find the phases of a mixture, given two of T, P, H, S, V and the vapor fraction."""
    from ...thermo.fluid import Fluid
    from ...thermo.quantities import PRESSURE, TEMPERATURE
    from ...thermo.unit_sets import checked_units, in_units
    from .phases import cautions, phase_table

    units, (names, z) = checked_units(units), options.read_feed(mixture)
    state = Fluid(names, model).flash(z, T=T, P=P, H=H, S=S, V=V, vapor_fraction=vapor_fraction)

    conditions = [
        f"{in_units(value, dimension, units):.6g} {getattr(dimension, units)}"
        for value, dimension in ((state.T, TEMPERATURE), (state.P, PRESSURE))
    ]
    print(f"At {' and '.join(conditions)}, by {model}:\n")
    printing.print_in_panels(phase_table(state, units, is_brief=True))
    for caution in cautions(state):
        printing.console().print(f"Warning: {caution}")
