"""The diagram of a flowsheet or of a result, with its captions and tooltips."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from ....thermo import quantities
from ....thermo.errors import InputError
from ....thermo.unit_sets import checked_units
from ....units import Report, Stream
from ...definition import Definition
from ...graph import plan
from ..files import FileName, suffix_of, write_atomically
from ..text import brief, printable
from .layout import Notes, lay_out
from .ranking import joints
from .svg import Role, render

if TYPE_CHECKING:
    from ...result import Result

_ENERGIES = {
    "duty": ("", quantities.HEAT_FLOW),
    "power": ("", quantities.POWER),
    "condenser_duty": ("Qc ", quantities.HEAT_FLOW),
    "reboiler_duty": ("Qr ", quantities.HEAT_FLOW),
}
_LEAST_ENERGY = 1e-11
"""As a share of the largest enthalpy flow. Less is the rounding of an adiabatic unit."""


class Diagram(str):
    """A process flow diagram: the text of an SVG picture, which Jupyter displays."""

    __slots__ = ()

    def save(self, path: FileName) -> None:
        """Write it to an .svg file."""
        suffix_of(path, [".svg"])
        write_atomically(path, self.encode())

    @property
    def _size(self) -> tuple[int, int]:
        width, height = re.findall(r'(?:width|height)="(\d+)"', self.partition(">")[0])[:2]
        return int(width), int(height)

    def _repr_svg_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return "<Diagram: display it in Jupyter, or save() it as .svg>"


def draw_flowsheet(definition: Definition) -> Diagram:
    nodes, feeds, circulating = definition.nodes.values(), definition.feeds, definition.circulating
    try:
        blocks = plan(frozenset(nodes), frozenset(feeds), frozenset(circulating), frozenset(), True)
    except InputError:  # It is incomplete, which is just when a picture helps.
        blocks = ()
    return _draw(definition, {tear for block in blocks for tear in block.tears}, {}, {})


def draw_result(result: Result, units: str) -> Diagram:
    units = checked_units(units)
    least = _LEAST_ENERGY * max(abs(stream.enthalpy_flow) for stream in result.streams.values())
    return _draw(
        result._definition,
        result.tears,
        {name: _of_unit(report, units, least) for name, report in result.reports.items()},
        {name: _of_stream(stream, units) for name, stream in result.streams.items()},
    )


def _draw(
    definition: Definition,
    tears: Collection[str],
    unit_values: Mapping[str, Notes],
    stream_values: Mapping[str, Notes],
) -> Diagram:
    def introduced(first: str, notes: Notes) -> Notes:
        return notes._replace(tooltip=f"{printable(first)}\n{notes.tooltip}".rstrip())

    of_units = {
        name: introduced(unit._kind, unit_values.get(name, Notes()))
        for name, unit in definition.units.items()
    }
    roles, of_streams = {}, {}
    for name, (role, remark) in _roles(definition, tears).items():
        notes = introduced(remark, stream_values.get(name, Notes()))
        if role in ("tear", "loose"):
            notes = notes._replace(captions=[*notes.captions, remark.partition(",")[0]])
        roles[name], of_streams[name] = role, notes
    return Diagram(render(lay_out(definition, of_units, of_streams), of_units, of_streams, roles))


def _roles(definition: Definition, tears: Collection[str]) -> dict[str, tuple[Role, str]]:
    inner, entered = joints(definition), definition.destinations
    roles: dict[str, tuple[Role, str]] = {}
    for name in [*definition.sources, *entered]:
        if name in inner:
            way = "from {} to {}".format(*inner[name])
            roles[name] = ("tear", f"tear, {way}") if name in tears else ("inner", way)
        elif name not in definition.sources:
            roles[name] = "loose", "no source"
        elif name in entered:
            roles[name] = "feed", f"feed to {entered[name]}"
        elif name in definition.feeds:
            roles[name] = "loose", "not used"
        else:
            roles[name] = "product", f"product of {definition.sources[name]}"
    return roles


def _of_stream(stream: Stream, units: str) -> Notes:
    T = brief(stream.T, quantities.TEMPERATURE, units)
    P = brief(stream.P, quantities.PRESSURE, units)
    flow = brief(stream.flow, quantities.MOLAR_FLOW, units)
    tooltip = f"{T}, {P}, {flow}\nvapor fraction {stream.vapor_fraction:.4g}"
    return Notes([T, P, flow] if stream.flow else ["no flow"], tooltip)


def _of_unit(report: Report, units: str, least: float) -> Notes:
    values = {
        key: brief(report[key], dimension, units)
        for key, (_, dimension) in _ENERGIES.items()
        if abs(report.get(key, 0.0)) > least
    }
    tooltip = "\n".join(f"{key.replace('_', ' ')} {value}" for key, value in values.items())
    duty = report["duty"] if "duty" in values else 0.0
    if values.keys() & {"condenser_duty", "reboiler_duty"}:
        values.pop("duty", None)  # It is their sum.
    return Notes([_ENERGIES[key][0] + value for key, value in values.items()], tooltip, duty)
