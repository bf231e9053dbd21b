"""Stream and unit tables, in SI, metric or field units."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from ...thermo import quantities
from ...thermo.quantities import FRACTION, Dimension
from ...thermo.unit_sets import checked_basis, checked_units, in_units, with_unit
from ...units.base import dimension_of
from ..paths import Path, stream_value

if TYPE_CHECKING:
    import pandas as pd

    from ...thermo.fluid import Fluid
    from ...thermo.state import Phase, State
    from ...units import Stream
    from ..result import Result

TRANSPORT = {
    "viscosity": quantities.VISCOSITY,
    "thermal_conductivity": quantities.CONDUCTIVITY,
    "surface_tension": quantities.SURFACE_TENSION,
}
"""Of a phase."""

_Row: TypeAlias = tuple[str, Any, Dimension]
"""A label, and an SI value for each stream."""


class Table(NamedTuple):
    """Plain lists, so that the command line can print them without importing pandas."""

    corner: str
    columns: list[str]
    rows: dict[str, list[Any]]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame(list(self.rows.values()), index=list(self.rows), columns=self.columns)
        return frame.rename_axis(self.corner or None)


def stream_table(result: Result, units: str, basis: str, transport: bool) -> Table:
    units, is_molar = checked_units(units), checked_basis(basis) == "mole"
    streams = list(result.streams.values())
    rows = [
        *_overall_rows(result.fluid, streams, is_molar),
        *(_transport_rows(streams) if transport else ()),
        *_component_rows(result.fluid, streams, is_molar),
    ]
    converted = {
        with_unit(label, getattr(kind, units)): in_units(np.array(values), kind, units).tolist()
        for label, values, kind in rows
    }
    return Table("", list(result.streams), converted)


def unit_table(result: Result, units: str) -> Table:
    units = checked_units(units)
    energies = {"duty": quantities.HEAT_FLOW, "power": quantities.POWER}
    rows = {}
    for name, report in result.reports.items():
        details = [
            _detail(key, value, units) for key, value in report.items() if key not in energies
        ]
        values = [in_units(report.get(key, 0.0), kind, units) for key, kind in energies.items()]
        rows[name] = [result.units[name]._kind, *values, ", ".join(details)]
    headings = [with_unit(key, getattr(kind, units)) for key, kind in energies.items()]
    return Table("unit", ["type", *headings, "details"], rows)


def _overall_rows(fluid: Fluid, streams: Sequence[Stream], is_molar: bool) -> Iterator[_Row]:
    """What the components lack the data for is left out."""

    def row(attribute: str) -> _Row:
        return attribute.replace("_", " "), *_gathered(streams, attribute)

    has_masses = all(component.molar_mass for component in fluid.components)
    has_volumes = not any(stream.fluid._solver.model.lacking_volume for stream in streams)
    lacks_solid_density = any(s.flows[i] for s in streams for i in s.fluid._solver.lacking_density)

    yield from map(row, ["T", "P"])
    if is_molar:
        yield row("vapor_fraction")
    else:
        yield "vapor mass fraction", [_vapor_mass_fraction(s.state) for s in streams], FRACTION
    if (is_solid := fluid._solver.is_solid).any():
        shares = np.array([s.composition if is_molar else s.mass_composition for s in streams])
        yield "solid fraction" if is_molar else "solid mass fraction", shares @ is_solid, FRACTION
    yield row("flow")
    if has_masses:
        yield from map(row, ["mass_flow", "molar_mass"])
    if has_volumes:
        for name in ["density", "volume_flow"] if has_masses else ["volume_flow"]:
            yield _without_solids(streams, name) if lacks_solid_density else row(name)
    if is_molar:
        yield row("H")
    else:
        per_mass = [s.enthalpy_flow / (s.mass_flow or 1.0) for s in streams]
        yield "H", per_mass, quantities.SPECIFIC_ENERGY


def _component_rows(fluid: Fluid, streams: Sequence[Stream], is_molar: bool) -> Iterator[_Row]:
    fraction = " mole fraction" if is_molar else " mass fraction"
    for attribute, suffix in (("flows", ""), ("composition", fraction)):
        values, dimension = _gathered(streams, attribute if is_molar else f"mass_{attribute}")
        for name, row in zip(fluid.names, values.T, strict=True):
            yield name + suffix, row, dimension


def _gathered(streams: Sequence[Stream], attribute: str) -> tuple[Any, Dimension]:
    found = [stream_value(stream, Path("", attribute, None)) for stream in streams]
    return np.array([value for value, _ in found]), found[0][1]


def _transport_rows(streams: Sequence[Stream]) -> Iterator[_Row]:
    """Rows for the vapor and for each liquid, lightest first. An absent phase has zeros."""
    phases: dict[str, dict[int, Phase]] = {"vapor": {}}
    for column, stream in enumerate(streams):
        liquids = 0
        for phase in (phase for phase in stream.state.phases if phase.kind != "solid"):
            liquids += phase.kind == "liquid"
            name = f"liquid {liquids}" if phase.kind == "liquid" else "vapor"
            phases.setdefault(name, {})[column] = phase
    for name, present in phases.items():
        for attribute, dimension in TRANSPORT.items():
            if present and (name, attribute) != ("vapor", "surface_tension"):
                values = {column: getattr(phase, attribute) for column, phase in present.items()}
                label = f"{name} {attribute.replace('_', ' ')}"
                yield label, [values.get(column, 0.0) for column in range(len(streams))], dimension


def _without_solids(streams: Sequence[Stream], name: str) -> _Row:
    """The density or the volume flow of the fluid alone."""
    fluids = [stream.state._without_solids() for stream in streams]
    if name == "density":
        return "solids-free density", [fluid.density for fluid in fluids], quantities.DENSITY
    volumes = [s.flow * (1 - s.solid_fraction) * f.V for s, f in zip(streams, fluids, strict=True)]
    return "solids-free volume flow", volumes, quantities.VOLUME_FLOW


def _vapor_mass_fraction(state: State) -> float:
    """Of the fluid without its solids, like the vapor fraction."""
    if not (vapor := state.vapor):
        return 0.0
    return state.vapor_fraction * vapor.molar_mass / state._without_solids().molar_mass


def _detail(name: str, value: float, units: str) -> str:
    dimension = dimension_of(name) or FRACTION
    return f"{name} {in_units(value, dimension, units):.5g} {getattr(dimension, units)}".rstrip()
