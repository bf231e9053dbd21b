"""All that a flowsheet holds, and how a path reads or changes one input of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..thermo import quantities
from ..thermo.errors import InputError, UnknownName, suggest
from ..thermo.fluid import Fluid
from ..thermo.models.adjustment import parameter, with_parameter
from ..thermo.quantities import Dimension
from ..units import Unit
from . import paths
from .feeds import Feed
from .graph import Node
from .paths import Path
from .specs import Control, Output

FLUID = "fluid"
"""The owner of the model's parameters, as in "fluid.kij[methane/propane]"."""


@dataclass
class Definition:
    """Every part is immutable and is replaced whole, so copies share what neither has changed."""

    fluid: Fluid
    feeds: dict[str, Feed] = field(default_factory=dict)
    circulating: dict[str, Feed] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    own_fluids: dict[str, Fluid] = field(default_factory=dict)
    """Of the units that use another model."""
    nodes: dict[str, Node] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    destinations: dict[str, str] = field(default_factory=dict)
    """For each stream, the unit that it leaves (or "a feed") and the unit that it enters."""
    controls: dict[str, Control] = field(default_factory=dict)
    """Design specs and links."""

    def copy(self) -> "Definition":
        parts: Any = {name: p.copy() if type(p) is dict else p for name, p in vars(self).items()}
        return Definition(**parts)

    def fluid_of(self, unit: str) -> Fluid:
        return self.own_fluids.get(unit, self.fluid)

    def place(
        self, name: str, unit: Unit, inlets: tuple[str, ...], outlets: tuple[str, ...]
    ) -> None:
        unit._check_ports("inlet", len(inlets))
        unit._check_ports("outlet", len(outlets))
        unit._check_fluid(self.fluid)
        self.units[name] = unit
        self.nodes[name] = Node(name, inlets, outlets, unit.has_separate_sides, unit.draws_feed)

    def replace_unit(self, name: str, unit: Unit) -> None:
        old = self.nodes[name]
        if unit.draws_feed != old.draws_feed:
            raise InputError("Only one of the two units supplies a feed. Build a new flowsheet.")
        self.place(name, unit, old.inlets, old.outlets)

    def parse(self, text: object) -> Path:
        owners = (self.units, self.sources, self.circulating, self.controls, [FLUID])
        return paths.parse(text, owners)

    def read(self, path: Path) -> tuple[Any, Dimension | None]:
        """The SI value of an input, which is None if the unit leaves it unspecified."""
        match self._kind_of_input(path):
            case "feed":
                return self._feeds_of(path)[path.owner].read(path)
            case "unit":
                return paths.specification(self.units[path.owner], path, self.fluid)
            case "control":
                return self.controls[path.owner].read(path)
            case "parameter":
                return parameter(self.fluid, path.attribute, path.key)

    def write(self, path: Path, value: Any) -> None:
        owner = path.owner
        match self._kind_of_input(path):
            case "feed":
                feeds = self._feeds_of(path)
                feeds[owner] = feeds[owner].replaced(path.attribute, path.key, value)
            case "unit":
                unit = paths.with_specification(self.units[owner], path, value, self.fluid)
                self.replace_unit(owner, unit)
            case "control":
                self.controls[owner] = self.controls[owner].replaced(path, value)
            case "parameter":
                self._use(with_parameter(self.fluid, path.attribute, path.key, value))

    def changed(self, values: Mapping[Path, float]) -> "Definition":
        """A copy with these inputs at these SI values, which a solver has computed."""
        twin = self.copy()
        for path, value in values.items():
            dimension = self.read(path)[1]
            number = float(value)
            twin.write(path, quantities.written(number, dimension) if dimension else number)
        return twin

    def require_free(self, path: Path) -> None:
        """Refuse an input that a design spec or a link would overwrite."""
        for name, control in self.controls.items():
            if paths.overlap(control.input, path, self.fluid):
                raise InputError(
                    f"It is set by {control.noun} {name!r}. Change "
                    f'"{name}.{control.settings[0]}" instead, or remove({name!r}).'
                )

    def smooth_input(self, text: str, besides: Sequence[Path] = ()) -> Path:
        """The path of an input that a solver may vary, along with those `besides`."""
        self.require_free(path := self.parse(text))
        if not isinstance(value := self.read(path)[0], float | None):
            raise InputError(f"It is {value!r}, not one number that can change by small steps.")
        for other in besides:
            if paths.overlap(path, other, self.fluid):
                raise InputError(f"It is the same input as {other}. Name it once.")
        return path

    def dimension_of_output(self, output: "Output | Path") -> Dimension | None:
        """What a result would say, known without solving."""
        if callable(output):
            return None
        if not isinstance(output, str | Path):
            raise InputError(f"{output!r} is neither a path nor a function of the result.")
        path = self.parse(output)
        if path.owner in self.sources and path.attribute in paths.STREAM_VALUES:
            return paths.STREAM_VALUES[path.attribute][1]
        if path.owner in self.units:
            return paths.unit_dimension(self.units[path.owner], path, self.fluid)
        if path.owner in self.sources:
            advice = suggest(path.attribute, paths.STREAM_VALUES)
            raise UnknownName(f"{path.owner} has no value {path.attribute!r}. {advice}")
        return self.read(path)[1]

    def without_code(self) -> "Definition":
        """A copy for a result to keep. A user's function might not be picklable."""
        controls = {name: control.without_code() for name, control in self.controls.items()}
        return replace(self.copy(), controls=controls)

    def _kind_of_input(self, path: Path) -> Literal["feed", "unit", "control", "parameter"]:
        owner, is_stream_value = path.owner, path.attribute in paths.STREAM_VALUES
        if owner in self._feeds_of(path) and (is_stream_value or owner not in self.units):
            if owner in self.circulating and path.attribute in ("T", "P"):
                raise InputError("The units of a closed loop set its T and P. Change those.")
            if is_stream_value or owner != FLUID:
                return "feed"
        if owner in self.units:
            return "unit"
        if owner in self.controls:
            return "control"
        if owner == FLUID and not (is_stream_value and owner in self.sources):
            return "parameter"
        raise InputError(f"That stream is a result. Change unit {self.sources[owner]}, or a feed.")

    def _feeds_of(self, path: Path) -> dict[str, Feed]:
        return self.circulating if path.owner in self.circulating else self.feeds

    def _use(self, fluid: Fluid) -> None:
        self.feeds, self.circulating = [
            {name: feed.of(fluid) for name, feed in feeds.items()}
            for feeds in (self.feeds, self.circulating)
        ]
        self.fluid = fluid
