"""The flowsheet: feeds and units, joined by the names of their streams."""

import copy
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

from ..thermo.errors import InputError, UnknownName, suggest
from ..thermo.fluid import Fluid
from ..thermo.frozen import FrozenDict
from ..thermo.quantities import Dimension, Quantity
from ..units import Stream, Unit
from ..units.foreign import as_unit
from .definition import FLUID, Definition
from .feeds import AMBIENT, CONDITIONS, Feed
from .graph import checked_name, checked_names
from .io.diagram import Diagram, draw_flowsheet
from .options import checked_options
from .result import Result
from .sequence import naming
from .specs import Control, DesignSpec, Link, Output, pair_of
from .targeting import solve_with_controls

if TYPE_CHECKING:
    from .io.files import FileName
    from .studies.stored import StoredStudy


class Flowsheet:
    """Add feeds and units in any order, then `solve`. A stream that enters no unit is a product.

    A call that is refused leaves the flowsheet as it was.
    """

    def __init__(self, fluid: Fluid) -> None:
        if not isinstance(fluid, Fluid):
            raise InputError(f'A flowsheet needs a Fluid, like Fluid(["water"]), not {fluid!r}.')
        self._definition = Definition(fluid)
        self._studies: Mapping[str, StoredStudy] = {}
        """It is replaced whole, so that copies can share it."""

    @property
    def fluid(self) -> Fluid:
        return self._definition.fluid

    @property
    def units(self) -> Mapping[str, Unit]:
        return FrozenDict(self._definition.units, "unit")

    @property
    def studies(self) -> "Mapping[str, StoredStudy]":
        """Those that are kept with the flowsheet, each with its `kind` and `arguments`."""
        return FrozenDict(self._studies, "study")

    def feed(self, name: str, **stream: Any) -> None:
        """Define a stream that enters the plant, with the keywords of `Stream`."""
        sources = self._definition.sources
        with naming(f"Feed {checked_name(name)!r}"):
            self._check_not_a_control([name])
            _check_free([name], sources, "comes from", "Join streams with a Mixer")
            self._definition.feeds[name] = Feed(self.fluid, stream)
        sources[name] = "a feed"

    def circulate(self, name: str, **amounts: Any) -> None:
        """Fix the flow of one stream of a closed loop, such as a refrigerant's.

        Give `flows`, or `flow` with a composition. The loop's units set its T and P.
        """
        with naming(f"Circulating stream {checked_name(name)!r}"):
            if amounts.keys() & set(CONDITIONS):
                raise InputError("Give only its flow and composition; the units set the rest.")
            self._definition.circulating[name] = Feed(self.fluid, AMBIENT | amounts)

    def add(
        self,
        name: str,
        unit: Unit,
        inlets: str | Sequence[str],
        outlets: str | Sequence[str],
        *,
        fluid: Fluid | None = None,
    ) -> None:
        """Add a unit, with the names of the streams that enter and leave it.

        `fluid` gives the unit another model of the same components. Streams carry T and P from one
        model to the other, and the audit reports the step in enthalpy.
        """
        definition = self._definition
        with naming(f"Unit {checked_name(name)}"):
            if name in definition.units:
                raise InputError(f"The name is taken. Choose another, or use set({name!r}, unit).")
            if fluid is not None and not (
                isinstance(fluid, Fluid) and fluid.names == self.fluid.names
            ):
                raise InputError(
                    "Its fluid must have the flowsheet's components, in the same order. Make it "
                    'with Fluid(flowsheet.fluid.components, model="...").'
                )
            unit, inlets, outlets = as_unit(unit), checked_names(inlets), checked_names(outlets)
            self._check_not_a_control([name, *outlets])
            _check_free(inlets, definition.destinations, "enters", "Divide it with a Splitter")
            _check_free(outlets, definition.sources, "comes from", "Join streams with a Mixer")
            if drawn := inlets[-1:] * unit.draws_feed:
                taken = definition.sources | dict.fromkeys(outlets, name)
                _check_free(drawn, taken, "comes from", "The unit supplies it: remove the other")
            definition.place(name, unit, inlets, outlets)
        if fluid is not None:
            definition.own_fluids[name] = fluid
        definition.destinations |= dict.fromkeys(inlets, name)
        definition.sources |= dict.fromkeys(drawn + outlets, name)

    def adjust(
        self,
        name: str,
        *,
        vary: str,
        bounds: "tuple[Quantity, Quantity]",
        output: Output,
        target: Quantity,
    ) -> None:
        """Add a design spec: vary an input within `bounds` until `output` meets `target`.

        `output` is a path, or a function of the result. All the specs are met together.
        """
        with naming(f"Design spec {checked_name(name)!r}"):
            low, high = pair_of(bounds)
            self._add_control(name, DesignSpec, vary, output, target=target, low=low, high=high)

    def link(
        self, name: str, *, set: str, to: Output, factor: float = 1.0, offset: Quantity = 0.0
    ) -> None:
        """Set an input to `factor` times another value, plus `offset`; all in SI units.

        `to` is the path of an input or an output, or a function of the result.
        """
        with naming(f"Link {checked_name(name)!r}"):
            self._add_control(name, Link, set, to, factor=factor, offset=offset)

    def remove(self, name: str) -> None:
        """Take away a design spec or a link. Its input has again the value that it was given."""
        controls = self._definition.controls
        if name not in controls:
            raise UnknownName(
                f"There is no design spec or link {name!r}. {suggest(name, controls)}"
            )
        del controls[name]

    def set(self, path: str, value: Any) -> None:
        """Change an input for the next solve: "V1.T", "gas.flow", "gas.composition[methane]".

        When one fraction of several changes, the others keep their proportions. A unit's name
        alone replaces the whole unit.
        """
        definition = self._definition
        with naming(f"Cannot set {path!r}"):
            if isinstance(path, str) and path in definition.units:
                definition.replace_unit(path, as_unit(value))
            else:
                definition.require_free(parsed := definition.parse(path))
                definition.write(parsed, value)

    def copy(self) -> "Flowsheet":
        """A separate flowsheet, which changes to this one do not reach."""
        twin = copy.copy(self)
        twin._definition = self._definition.copy()
        return twin

    def solve(
        self,
        *,
        start: Result | None = None,
        method: str = "anderson",
        tolerance: float = 1e-8,
        max_passes: int = 500,
        tears: Sequence[str] | None = None,
        estimates: Mapping[str, Stream | Mapping[str, Any]] | None = None,
    ) -> Result:
        """Find the steady state and audit it, or raise an error that says what went wrong.

        start: the result of a similar flowsheet. It changes the speed, and not the answer where
            there is only one.
        method: "anderson", "substitution", "wegstein" or "newton".
        tolerance: relative, for each component, both in each tear and against its feed.
        max_passes: the most times round each loop.
        tears: the streams to tear. By default the fewest that break every loop.
        estimates: first guesses for streams in loops, which are then torn; each a `Stream` or
            its keywords. By default loops start empty. Pressures come from the loop itself.
        """
        if not isinstance(start, Result | None):
            raise InputError(f"start must be the result of an earlier solve(), not {start!r}.")
        definition = self._definition
        options = checked_options(definition, method, tolerance, max_passes, tears, estimates or {})
        return solve_with_controls(definition, options, start)

    def add_study(self, name: str, kind: str, **arguments: Any) -> None:
        """Keep a study with the flowsheet, and so in its case file.

        kind: "sweep", "swings", "monte_carlo", "morris", "sobol", "sensitivities" or "optimize".
        arguments: the keywords of that function. A file of cases is read now, and its rows kept.
        """
        from .studies.stored import as_data

        with naming(f"Study {checked_name(name)!r}"):
            self._keep_study(name, kind, as_data(self, arguments))

    def remove_study(self, name: str) -> None:
        """Take away a kept study."""
        unwanted = self.studies[name]
        self._studies = {key: one for key, one in self._studies.items() if one is not unwanted}

    def run_study(self, name: str, **options: Any) -> Any:
        """What a kept study's function returns for the flowsheet as it is now.

        options: such as `workers` and `checkpoint`, or others in place of those that were kept.
        """
        study = self.studies[name]
        with naming(f"Study {name!r}"):
            return study.run(self, options)

    def save(self, path: "FileName") -> None:
        """Write a case file. If anything cannot be stored, an existing file is left as it was."""
        from .io import case

        case.save(self, path)

    @classmethod
    def load(cls, path: "FileName") -> Self:
        """The flowsheet of a case file. It runs no code, and reads no other file."""
        from .io import case

        return case.load(cls, path)

    def to_bytes(self) -> bytes:
        """What `save` would write, which is UTF-8 text."""
        from .io import case

        return case.to_bytes(self, "the case")

    @classmethod
    def from_bytes(cls, content: bytes, *, name: str = "The case") -> Self:
        """`load`, from the content of a file. `name` is what errors call it."""
        from .io import case

        return case.from_bytes(cls, content, name)

    def diagram(self) -> Diagram:
        """The process flow diagram, as SVG. The flowsheet need not be complete."""
        return draw_flowsheet(self._definition)

    def _input(self, path: str) -> tuple[Any, Dimension | None]:
        """The SI value and the dimension of an input that a study may vary."""
        with naming(f"Cannot vary {path!r}"):
            self._definition.require_free(parsed := self._definition.parse(path))
            return self._definition.read(parsed)

    def _add_control(
        self, name: str, kind: type[Control], input_path: str, output: Output, **settings: Any
    ) -> None:
        definition = self._definition
        if name in {*definition.units, *definition.sources, *definition.controls, FLUID}:
            raise InputError("The name is taken. Choose another.")
        with naming(f"Cannot vary {input_path!r}"):
            path = definition.smooth_input(input_path)
        definition.controls[name] = kind(
            input=path,
            input_dimension=definition.read(path)[1],
            output=output,
            output_dimension=definition.dimension_of_output(output),
            **settings,
        )

    def _keep_study(self, name: str, kind: str, data: Mapping[str, Any]) -> None:
        from .studies.stored import checked_study

        if checked_name(name) in self._studies:
            raise InputError(f"The name is taken. Choose another, or remove_study({name!r}).")
        self._studies = {**self._studies, name: checked_study(self, kind, data)}

    def _check_not_a_control(self, names: Sequence[str]) -> None:
        for name in self._definition.controls.keys() & names:
            raise InputError(f"{name!r} is the name of a design spec or a link. Choose another.")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Flowsheet):
            return NotImplemented
        return (self._definition, self._studies) == (other._definition, other._studies)

    def _repr_svg_(self) -> str:
        return self.diagram()._repr_svg_()

    def __repr__(self) -> str:
        units, streams = len(self._definition.units), len(self._definition.sources)
        return f"<Flowsheet of {units} units and {streams} streams>"


def _check_free(streams: Sequence[str], taken: Mapping[str, str], verb: str, remedy: str) -> None:
    for place, stream in enumerate(streams):
        if stream in taken or stream in streams[:place]:
            raise InputError(
                f"Stream {stream!r} already {verb} {taken.get(stream, 'this unit')}, and "
                f"cannot be used twice. {remedy}, or give this one another name."
            )
