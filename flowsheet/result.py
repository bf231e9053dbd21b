"""A solved flowsheet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..thermo.errors import InputError, UnknownName, suggest
from ..thermo.fluid import Fluid
from ..thermo.frozen import FrozenDict
from ..thermo.quantities import MASS_FLOW, MOLAR_FLOW, Dimension, from_si, has_dimension
from ..units import Report, Stream, Unit
from . import paths
from .audit import Audit, audit
from .definition import FLUID, Definition
from .graph import Block
from .io import pages, tables
from .io.diagram import Diagram, draw_result
from .io.export import export
from .io.files import FileName, write_atomically
from .loops import Lesson
from .options import Options
from .progress import Pass
from .sequence import Plant, naming

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A steady state that passed its audit. Immutable and picklable; all values are SI."""

    _definition: Definition
    """With the inputs that design specs and links arrived at."""
    _options: Options
    _plant: Plant
    history: tuple[Pass, ...]
    """Each pass: its loop, and the tear, variable and residual furthest from converged."""
    _lessons: Mapping[Block, Lesson | None]

    @property
    def fluid(self) -> Fluid:
        return self._definition.fluid

    @cached_property
    def streams(self) -> Mapping[str, Stream]:
        names = [*self._definition.feeds, *self._definition.sources]
        return FrozenDict({name: self._plant.streams[name] for name in names}, "stream")

    @cached_property
    def units(self) -> Mapping[str, Unit]:
        """The units as they were specified."""
        return FrozenDict(self._definition.units, "unit")

    @cached_property
    def reports(self) -> Mapping[str, Report]:
        """What each unit found."""
        return FrozenDict({name: self._plant.reports[name] for name in self.units}, "unit")

    @cached_property
    def audit(self) -> Audit:
        nodes = list(self._definition.nodes.values())
        return audit(self._plant, nodes, self._options.settings.tolerance)

    @property
    def tears(self) -> tuple[str, ...]:
        return tuple(tear for block in self._options.blocks for tear in block.tears)

    @property
    def passes(self) -> int:
        """Times round the loops, summed."""
        return len(self.history)

    def get(self, path: str, unit: str | None = None) -> Any:
        """A value by its path, such as "V1.duty" or "gas.flows[methane]"; in SI, or in `unit`."""
        value, dimension = self._output(path)
        if unit is None:
            return value
        if isinstance(value, Mapping):
            return {key: self.get(f"{path.strip()}[{key}]", unit) for key in value}
        with naming(f"Cannot get {path!r}"):
            if dimension is None:
                raise InputError("Its dimension is not known. Ask for it without a unit.")
            if dimension is MOLAR_FLOW and has_dimension(f"1 {unit}", MASS_FLOW):
                if not (molar_mass := self._molar_mass(path)):
                    raise InputError(
                        f"That is a molar flow. For {unit}, ask for mass_flow or mass_flows."
                    )
                value, dimension = value * molar_mass, MASS_FLOW
            wants_moles = dimension is MASS_FLOW and has_dimension(f"1 {unit}", MOLAR_FLOW)
            if wants_moles and (molar_mass := self._molar_mass(path)):
                value, dimension = value / molar_mass, MOLAR_FLOW
            return from_si(value, dimension, unit, f"It is a {dimension.name}")

    def stream_table(
        self, *, units: str = "SI", basis: str = "mole", transport: bool = False
    ) -> pd.DataFrame:
        """A column a stream. `units` is "SI", "metric" or "field"; `basis` is "mole" or "mass".

        `transport` adds each phase's viscosity, thermal conductivity and surface tension.
        """
        return tables.stream_table(self, units, basis, transport).to_frame()

    def unit_table(self, *, units: str = "SI") -> pd.DataFrame:
        """A row for each unit, with its duty, its power and whatever else it reported."""
        return tables.unit_table(self, units).to_frame()

    def diagram(self, *, units: str = "SI") -> Diagram:
        """The process flow diagram, as SVG, with each stream's T, P and flow, and the duties."""
        return draw_result(self, units)

    def save(self, path: FileName, *, units: str = "SI", basis: str = "mole") -> None:
        """Write the file that the end of its name asks for, whole or not at all.

        .html is the report, .xlsx a workbook, .csv the stream table, .json every number, and .svg
        the diagram. `units` and `basis` are as for `stream_table`.
        """
        write_atomically(path, export(self, path, units=units, basis=basis))

    def _output(self, path: str) -> tuple[Any, Dimension | None]:
        with naming(f"Cannot get {path!r}"):
            return self._look_up(self._definition.parse(path))

    def _molar_mass(self, text: str) -> float | None:
        if (path := self._definition.parse(text)).owner not in self.units:
            return None
        return paths.molar_mass(self.units[path.owner], self.reports[path.owner], path, self.fluid)

    def _look_up(self, path: paths.Path) -> tuple[Any, Dimension | None]:
        owner, attribute = path.owner, path.attribute
        of_stream = list(paths.STREAM_VALUES) if owner in self.streams else []
        unit = self.units.get(owner)
        of_unit = paths.unit_value_names(unit, self.reports[owner]) if unit else []
        if attribute in of_stream and attribute in of_unit:
            raise InputError(f"A stream and a unit are both named {owner!r}. Rename one of them.")
        if attribute in of_stream:
            return paths.stream_value(self.streams[owner], path)
        if attribute in of_unit:
            return paths.unit_value(self.units[owner], self.reports[owner], path, self.fluid)
        if owner == FLUID or owner in self._definition.controls:
            return self._definition.read(path)
        advice = suggest(attribute, [*of_stream, *of_unit])
        raise UnknownName(f"{owner} has no value {attribute!r}. {advice}")

    def _repr_html_(self) -> str:
        return pages.result_summary(self)

    def __repr__(self) -> str:
        return (
            f"<Result: {len(self.streams)} streams, {len(self.units)} units, {self.passes} passes, "
            f"{len(self.audit.warnings)} warnings>"
        )
