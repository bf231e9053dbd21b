"""A state as a table, for Jupyter. It has no colors of its own, and so suits any theme."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    from .compiled import Vector
    from .state import Properties, State

_PROPERTIES = {
    "molar_mass": "molar mass [kg/mol]",
    "density": "density [kg/m³]",
    "H": "H [J/mol]",
    "S": "S [J/(mol K)]",
}


def state_html(state: State, subject: object, flows: Vector | None = None) -> str:
    """A column for the whole and one for each phase, under the `repr` of the `subject`."""
    phases = [*state.phases, *filter(None, [state.incipient])]
    rows: list[tuple[str, list[float | None]]] = []
    if phases:
        rows.append(("phase fraction", [1.0, *(phase.fraction for phase in phases)]))
        for name, label in _PROPERTIES.items():
            rows.append((label, [_known(part, name) for part in (state, *phases)]))
        for i, name in enumerate(state.fluid.names):
            rows.append((f"{name} mole fraction", [state.z[i], *(phase.x[i] for phase in phases)]))
    if phases and flows is not None:
        for i, name in enumerate(state.fluid.names):
            shares = (flows.sum() * phase.fraction * phase.x[i] for phase in phases)
            rows.append((f"{name} [mol/s]", [flows[i], *shares]))
    kinds = ["incipient " * (not phase.fraction) + phase.kind for phase in phases]
    header = _cells("th", ["", "overall", *kinds])
    body = "".join(
        f"<tr>{_cells('th', [label])}{_cells('td', map(_shown, values))}</tr>"
        for label, values in rows
    )
    table = f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>"
    return f"<p>{escape(repr(subject)[1:-1])}</p>{table if phases else ''}"


def _known(part: Properties, name: str) -> float | None:
    try:
        return float(getattr(part, name))
    except InputError:  # The fluid lacks the data for it.
        return None


def _shown(value: float | None) -> str:
    return "" if value is None else f"{value:.6g}"


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
