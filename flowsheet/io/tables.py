"""Stream and unit tables, in SI, metric or field units."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...thermo import quantities
from ...thermo.errors import InputError, suggest
from ...thermo.quantities import Dimension, from_si
from ...units.base import dimension_of
from ..paths import Path, stream_value

if TYPE_CHECKING:
    import pandas as pd

    from ...thermo.state import Phase, State
    from ...units import Stream
    from ..result import Result

UNIT_SETS = ("SI", "metric", "field")
BASES = ("mole", "mass")

_TRANSPORT = {
    "viscosity": quantities.VISCOSITY,
    "thermal_conductivity": quantities.CONDUCTIVITY,
    "surface_tension": quantities.SURFACE_TENSION,
}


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
    units, is_molar = (
        _choice(units, UNIT_SETS, "set of units"),
        _choice(basis, BASES, "basis") == "mole",
    )
    streams, rows = list(result.streams.values()), {}

    def add(label: str, values: Any, dimension: Dimension) -> None:
        rows[_heading(label, dimension, units)] = _converted(
            np.array(values), dimension, units
        ).tolist()

    def gather(attribute: str) -> tuple[Any, Dimension]:
        found = [stream_value(stream, Path("", attribute, None)) for stream in streams]
        return np.array([value for value, _ in found]), found[0][1]

    solver = result.fluid._solver
    lacks_density = any(s.flows[i] for s in streams for i in s.fluid._solver.lacking_density)
    omitted = set() if solver.is_solid.any() else {"solid_fraction"}
    if not all(component.molar_mass for component in result.fluid.components):
        omitted |= {"mass_flow", "molar_mass", "density"}
    if any(stream.fluid._solver.model.lacking_volume for stream in streams):
        omitted |= {"density", "volume_flow"}
    for name in (
        "T",
        "P",
        "vapor_fraction",
        "solid_fraction",
        "flow",
        "mass_flow",
        "molar_mass",
        "density",
        "volume_flow",
    ):
        if name == "vapor_fraction" and not is_molar:
            add(
                "vapor mass fraction",
                [_vapor_mass_fraction(s.state) for s in streams],
                quantities.FRACTION,
            )
        elif name in omitted:
            continue
        elif name == "solid_fraction":
            label = "solid fraction" if is_molar else "solid mass fraction"
            shares = [s.composition if is_molar else s.mass_composition for s in streams]
            add(label, np.array(shares) @ solver.is_solid, quantities.FRACTION)
        elif name in ("density", "volume_flow") and lacks_density:
            add(f"solids-free {name.replace('_', ' ')}", *_without_solids(streams, name))
        else:
            add(name.replace("_", " "), *gather(name))
    if is_molar:
        add("H", *gather("H"))
    else:
        add(
            "H",
            [s.enthalpy_flow / (s.mass_flow or 1.0) for s in streams],
            quantities.SPECIFIC_ENERGY,
        )
    for label, values, dimension in _transport_rows(streams) if transport else ():
        add(label, values, dimension)
    for attribute, suffix in (
        ("flows", ""),
        ("composition", f" {'mole' if is_molar else 'mass'} fraction"),
    ):
        values, dimension = gather(attribute if is_molar else f"mass_{attribute}")
        for name, column in zip(result.fluid.names, values.T, strict=True):
            add(name + suffix, column, dimension)
    return Table("", list(result.streams), rows)


def unit_table(result: Result, units: str) -> Table:
    units = _choice(units, UNIT_SETS, "set of units")
    energies = {"duty": quantities.HEAT_FLOW, "power": quantities.POWER}
    rows = {}
    for name, report in result.reports.items():
        details = [
            _detail(key, value, units) for key, value in report.items() if key not in energies
        ]
        values = [_converted(report.get(key, 0.0), kind, units) for key, kind in energies.items()]
        rows[name] = [result.units[name]._kind, *values, ", ".join(details)]
    headings = [_heading(key, kind, units) for key, kind in energies.items()]
    return Table("unit", ["type", *headings, "details"], rows)


def _transport_rows(streams: Sequence[Stream]) -> Iterator[tuple[str, list[float], Dimension]]:
    """Rows for the vapor and for each liquid, lightest first. An absent phase has zeros."""
    phases: dict[str, dict[int, Phase]] = {"vapor": {}}
    for column, stream in enumerate(streams):
        liquids = 0
        for phase in (phase for phase in stream.state.phases if phase.kind != "solid"):
            liquids += phase.kind == "liquid"
            name = f"liquid {liquids}" if phase.kind == "liquid" else "vapor"
            phases.setdefault(name, {})[column] = phase
    for name, present in phases.items():
        for attribute, dimension in _TRANSPORT.items():
            if present and (name, attribute) != ("vapor", "surface_tension"):
                values = {column: getattr(phase, attribute) for column, phase in present.items()}
                label = f"{name} {attribute.replace('_', ' ')}"
                yield label, [values.get(column, 0.0) for column in range(len(streams))], dimension


def _without_solids(streams: Sequence[Stream], name: str) -> tuple[list[float], Dimension]:
    """The density or the volume flow of the fluid alone."""
    fluids = [stream.state._without_solids() for stream in streams]
    if name == "density":
        return [fluid.density for fluid in fluids], quantities.DENSITY
    flows = [stream.flow * (1 - stream.solid_fraction) for stream in streams]
    return [flow * f.V for flow, f in zip(flows, fluids, strict=True)], quantities.VOLUME_FLOW


def _vapor_mass_fraction(state: State) -> float:
    """Of the fluid without its solids, like the vapor fraction."""
    if not (vapor := state.vapor):
        return 0.0
    return state.vapor_fraction * vapor.molar_mass / state._without_solids().molar_mass


def _detail(name: str, value: float, units: str) -> str:
    dimension = dimension_of(name) or quantities.FRACTION
    return f"{name} {_converted(value, dimension, units):.5g} {getattr(dimension, units)}".rstrip()


def _heading(label: str, dimension: Dimension, units: str) -> str:
    unit = getattr(dimension, units)
    return f"{label} [{unit}]" if unit else label


def _converted(value: Any, dimension: Dimension, units: str) -> Any:
    return from_si(value, dimension, getattr(dimension, units), dimension.name)


def _choice(typed: object, choices: tuple[str, ...], noun: str) -> str:
    for choice in choices:
        if choice.casefold() == str(typed).casefold():
            return choice
    raise InputError(f"There is no {noun} {typed!r}. {suggest(typed, choices)}")
