"""Run units one after another, and name the unit in whatever goes wrong."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..thermo.errors import InputError, TielineError
from ..thermo.fluid import Fluid
from ..units import Infeasible, Report, Stream, Unit
from .graph import Block, Node


@contextmanager
def naming(subject: str) -> Iterator[None]:
    """Put `subject` before the message of any of our errors."""
    try:
        yield
    except TielineError as error:
        _prefix(error, subject)
        raise


def _prefix(error: TielineError, subject: str) -> None:
    error.args = (f"{subject}: {error}",)


class Plant:
    """The units, with the streams and reports as they stand while a flowsheet is solved."""

    def __init__(
        self, units: Mapping[str, Unit], fluids: Mapping[str, Fluid], feeds: Mapping[str, Stream]
    ) -> None:
        self.units, self.fluids, self.streams = units, fluids, dict(feeds)
        self.enthalpy_steps: dict[str, float] = {}
        """For the units whose inlets came from another model: what the change added, W."""
        self.reports: dict[str, Report] = {}

    def run(self, nodes: Iterable[Node], assumed: Mapping[str, Stream]) -> list[Infeasible]:
        """One pass, reading torn streams from `assumed`. Returns what units could not meet."""
        streams, reports, unmet = self.streams, self.reports, []
        for name, inlet_names, outlet_names, _, draws_feed in nodes:
            if draws_feed:
                inlet_names, outlet_names = inlet_names[:-1], outlet_names + inlet_names[-1:]
            inlets, fluid, is_foreign = [], self.fluids[name], False
            for inlet_name in inlet_names:
                inlets.append(inlet := assumed.get(inlet_name) or streams[inlet_name])
                is_foreign |= inlet._fluid is not fluid
            try:
                if is_foreign:
                    inlets = self._in_own_fluid(name, inlets)
                solution = self.units[name].solve(inlets, reports.get(name))
            except TielineError as error:
                _prefix(error, f"Unit {name}")
                if not (isinstance(error, Infeasible) and error.nearest):
                    raise
                unmet.append(error)
                solution = error.nearest
            except Exception as error:
                error.add_note(f"It was raised in unit {name}.")
                raise
            outlets, reports[name] = _checked(solution, name, len(outlet_names))
            for k, outlet_name in enumerate(outlet_names):
                streams[outlet_name] = outlets[k]
        return unmet

    def is_same_as(self, other: "Plant", block: Block) -> bool:
        """Whether the block's units are the very ones of `other`, fed with its very streams."""
        return all(self.streams[name] is other.streams[name] for name in block.inflows) and all(
            self.units[name] is other.units[name] and self.fluids[name] is other.fluids[name]
            for name, *_ in block.nodes
        )

    def adopt(self, block: Block, other: "Plant") -> None:
        """Take over what its units gave in `other`. They are pure, and would give it again."""
        for node in block.nodes:
            name, made = node.name, node.outlets + node.drawn
            self.reports[name] = other.reports[name]
            self.streams.update((stream, other.streams[stream]) for stream in made)
            if name in other.enthalpy_steps:
                self.enthalpy_steps[name] = other.enthalpy_steps[name]

    def _in_own_fluid(self, name: str, inlets: list[Stream]) -> list[Stream]:
        fluid = self.fluids[name]
        moved = [inlet if inlet.fluid == fluid else inlet._in(fluid) for inlet in inlets]
        steps = zip(moved, inlets, strict=True)
        self.enthalpy_steps[name] = sum(new.enthalpy_flow - old.enthalpy_flow for new, old in steps)
        return moved


def _checked(solution: Any, name: str, count: int) -> tuple[list[Stream], Report]:
    """What a unit returned. A user's own unit may report with a dict, a dataclass or None."""
    try:
        outlets, report = solution
        outlets = [outlets] if isinstance(outlets, Stream) else list(outlets)
        if type(report) is not Report and not isinstance(report, Report):  # The second is slow.
            is_record = dataclasses.is_dataclass(report)
            report = Report(**(vars(report) if is_record else report or {}))
        is_valid = len(outlets) == count and math.isfinite(sum(report._items.values()))
        for outlet in outlets:
            is_valid &= type(outlet) is Stream
    except (TypeError, ValueError):
        is_valid = False
    if not is_valid:
        raise InputError(
            f"Unit {name} returned {solution!r}. Its solve() must return a list of {count} "
            "Streams, one for each outlet, and a Report of finite numbers."
        )
    return outlets, report
