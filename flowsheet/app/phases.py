"""The phases of a state as a table, for `tieline flash` and for the workbench."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...thermo import quantities
from ...thermo.errors import InputError
from ...thermo.state import Phase, State
from ...thermo.unit_sets import in_units, with_unit
from ..io.tables import TRANSPORT, Table

PROPERTIES = {
    "Z": quantities.FRACTION,
    "V": quantities.MOLAR_VOLUME,
    "H": quantities.MOLAR_ENERGY,
    "S": quantities.MOLAR_ENTROPY,
    "G": quantities.MOLAR_ENERGY,
    "Cp": quantities.MOLAR_ENTROPY,
    "density": quantities.DENSITY,
    "molar_mass": quantities.MOLAR_MASS,
}
"""Of a state, and of each of its phases."""


def phase_table(state: State, units: str, *, is_brief: bool = False) -> Table:
    """A column for the whole, and one for each phase. What the data cannot give is left empty."""
    phases = [phase for phase in (*state.phases, state.incipient) if phase]
    phases.sort(key=lambda phase: phase.kind != "vapor")
    rows: dict[str, list[Any]] = {"phase fraction": [1.0, *(one.fraction for one in phases)]}
    for i, name in enumerate(state.fluid.names):
        rows[f"x {name}"] = [float(x[i]) for x in (state.z, *(one.x for one in phases))]
    if not is_brief:
        rows.update(_fugacity_rows(state.fluid.names, phases))
    for name, dimension in (PROPERTIES | TRANSPORT).items():
        values = [_optional(part, name) for part in (state, *phases)]
        if any(value is not None for value in values):
            rows[with_unit(name.replace("_", " "), getattr(dimension, units))] = [
                None if one is None else float(in_units(one, dimension, units)) for one in values
            ]
    return Table("", ["overall", *_headings([phase.kind for phase in phases])], rows)


def cautions(state: State) -> list[str]:
    solver = state.fluid._solver
    unstable = ["A further phase forms, so this state is not stable."] * (state.stable is False)
    return [*unstable, *solver.notes(solver.system(state.z, 1).present)]


def _fugacity_rows(
    names: Sequence[str], phases: Sequence[Phase]
) -> Iterator[tuple[str, list[Any]]]:
    """Each φ; and each liquid's K = y/x as a ratio of them, which absent components have too."""
    of_vapor = phases[0].ln_phi if phases[0].kind == "vapor" and phases[1:] else None
    logarithms = {"φ": [_optional(phase, "ln_phi") for phase in phases]}
    if of_vapor is not None:
        logarithms["K"] = [
            one.ln_phi - of_vapor if one.kind == "liquid" else None for one in phases
        ]
    for symbol, columns in logarithms.items():
        for i, name in enumerate(names):
            values = (None if column is None else float(np.exp(column[i])) for column in columns)
            yield f"{symbol} {name}", [None, *values]


def _optional(part: object, name: str) -> Any:
    with contextlib.suppress(InputError):
        return getattr(part, name, None)
    return None


def _headings(kinds: Sequence[str]) -> Iterator[str]:
    for k, kind in enumerate(kinds):
        yield kind if kinds.count(kind) == 1 else f"{kind} {kinds[: k + 1].count(kind)}"
