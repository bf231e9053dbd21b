"""The flowsheet: feeds and units, joined by the names of their streams."""

import copy
from collections.abc import Mapping, Sequence, Set
from typing import Any

from ..thermo import inputs
from ..thermo.constants import ATMOSPHERE, T_REFERENCE
from ..thermo.errors import InputError, suggest
from ..thermo.fluid import Fluid
from ..thermo.frozen import FrozenDict
from ..thermo.quantities import FRACTION, to_si
from ..units import Stream, Unit
from ..units.foreign import as_unit
from . import paths
from .audit import audit
from .feeds import CONDITIONS, Feed
from .graph import Block, Node, plan
from .loops import Settings
from .methods import METHODS
from .result import Result
from .sequence import Plant, naming
from .solver import solve_blocks

_AMBIENT = {"T": T_REFERENCE, "P": ATMOSPHERE}
_THERMAL = set(CONDITIONS) - {"P"}
_TIGHTEST, _LOOSEST = 1e-13, 1e-2


class Flowsheet:
    """Add feeds and units in any order, then `solve`. A stream that enters no unit is a product.

    A call that is refused leaves the flowsheet as it was.
    """

    def __init__(self, fluid: Fluid) -> None:
        if not isinstance(fluid, Fluid):
            raise InputError(f'A flowsheet needs a Fluid, like Fluid(["water"]), not {fluid!r}.')
        self._fluid = fluid
        self._feeds: dict[str, Feed] = {}
        self._circulating: dict[str, Feed] = {}
        self._units: dict[str, Unit] = {}
        self._fluids: dict[str, Fluid] = {}
        self._nodes: dict[str, Node] = {}
        self._sources: dict[str, str] = {}
        self._destinations: dict[str, str] = {}

    @property
    def fluid(self) -> Fluid:
        return self._fluid

    @property
    def units(self) -> Mapping[str, Unit]:
        return FrozenDict(self._units, "unit")

    def feed(self, name: str, **stream: Any) -> None:
        """Define a stream that enters the plant, with the keywords of `Stream`."""
        with naming(f"Feed {_checked_name(name)!r}"):
            self._check_free([name], self._sources, "comes from", "Join streams with a Mixer")
            self._feeds[name] = Feed(self._fluid, stream)
        self._sources[name] = "a feed"

    def circulate(self, name: str, **amounts: Any) -> None:
        """Fix the flow of one stream of a closed loop, such as a refrigerant's.

        Give `flows`, or `flow` with a composition. The loop's units set its T and P.
        """
        with naming(f"Circulating stream {_checked_name(name)!r}"):
            if amounts.keys() & set(CONDITIONS):
                raise InputError("Give only its flow and composition; the units set the rest.")
            self._circulating[name] = Feed(self._fluid, _AMBIENT | amounts)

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
        with naming(f"Unit {_checked_name(name)}"):
            if name in self._units:
                raise InputError(f"The name is taken. Choose another, or use set({name!r}, unit).")
            if fluid is not None and not (
                isinstance(fluid, Fluid) and fluid.names == self._fluid.names
            ):
                raise InputError(
                    "Its fluid must have the flowsheet's components, in the same order. Make it "
                    'with Fluid(flowsheet.fluid.components, model="...").'
                )
            unit = as_unit(unit)
            node = self._node(name, unit, _names(inlets), _names(outlets))
            self._check_free(node.inlets, self._destinations, "enters", "Divide it with a Splitter")
            self._check_free(node.outlets, self._sources, "comes from", "Join streams with a Mixer")
            drawn = node.inlets[-1:] if node.draws_feed else ()
            taken = self._sources | dict.fromkeys(node.outlets, name)
            self._check_free(drawn, taken, "comes from", "The unit supplies it: remove the other")
        self._units[name], self._nodes[name], self._fluids[name] = unit, node, fluid or self._fluid
        self._destinations |= dict.fromkeys(node.inlets, name)
        self._sources |= dict.fromkeys(drawn + node.outlets, name)

    def set(self, path: str, value: Any) -> None:
        """Change an input for the next solve: "V1.T", "gas.flow", "gas.composition[methane]".

        When one fraction of several changes, the others keep their proportions. A unit's name
        alone replaces the whole unit.
        """
        with naming(f"Cannot set {path!r}"):
            if isinstance(path, str) and path in self._units:
                self._replace(path, as_unit(value))
                return
            target = paths.parse(path, [*self._units, *self._sources, *self._circulating])
            owner, is_stream_value = target.owner, target.attribute in paths.STREAM_VALUES
            feeds = self._circulating if owner in self._circulating else self._feeds
            if owner in feeds and (is_stream_value or owner not in self._units):
                if feeds is self._circulating and target.attribute in ("T", "P"):
                    raise InputError("The units of a closed loop set its T and P. Change those.")
                feeds[owner] = feeds[owner].replaced(target.attribute, target.key, value)
            elif owner in self._units:
                unit = self._units[owner]
                self._replace(owner, paths.with_specification(unit, target, value, self._fluid))
            else:
                source = self._sources[owner]
                raise InputError(f"That stream is a result. Change unit {source}, or a feed.")

    def copy(self) -> "Flowsheet":
        """A separate flowsheet, which changes to this one do not reach."""
        twin = copy.copy(self)
        vars(twin).update(
            {name: dict(part) for name, part in vars(self).items() if isinstance(part, dict)}
        )
        return twin

    def solve(
        self,
        *,
        method: str = "anderson",
        tolerance: float = 1e-8,
        max_passes: int = 500,
        tears: Sequence[str] | None = None,
        estimates: Mapping[str, Stream | Mapping[str, Any]] | None = None,
    ) -> Result:
        """Find the steady state and audit it, or raise an error that says what went wrong.

        method: "anderson", "substitution", "wegstein" or "newton".
        tolerance: relative, for each component, both in each tear and against its feed.
        max_passes: the most times round each loop.
        tears: the streams to tear. By default the fewest that break every loop.
        estimates: first guesses for streams in loops, which are then torn; each a `Stream` or
            its keywords. By default loops start empty. Pressures come from the loop itself.
        """
        settings = _settings(method, tolerance, max_passes)
        guesses = {name: self._estimate(name, guess) for name, guess in (estimates or {}).items()}
        blocks = self._plan(tears, guesses.keys())
        plant = Plant(
            self._units, self._fluids, {name: feed.stream for name, feed in self._feeds.items()}
        )
        circulating = {name: feed.stream for name, feed in self._circulating.items()}
        history = solve_blocks(plant, blocks, guesses, circulating, settings)
        return Result(
            fluid=self._fluid,
            streams=FrozenDict(
                {s: plant.streams[s] for s in [*self._feeds, *self._sources]}, "stream"
            ),
            units=self.units,
            reports=FrozenDict({name: plant.reports[name] for name in self._units}, "unit"),
            tears=tuple(tear for block in blocks for tear in block.tears),
            history=tuple(history),
            audit=audit(plant, list(self._nodes.values()), settings.tolerance),
        )

    def _plan(self, tears: Sequence[str] | None, estimated: Set[str]) -> tuple[Block, ...]:
        layout = (
            frozenset(self._nodes.values()),
            frozenset(self._feeds),
            frozenset(self._circulating),
        )
        given = frozenset(_names(() if tears is None else tears))
        if tears is None or not estimated:
            blocks = plan(*layout, given, may_add_tears=tears is None)
            # Estimates that cover these tears, like an earlier result's streams, need no others.
            covered = {tear for block in blocks for tear in block.tears} <= estimated
            if not estimated or (covered and estimated <= self._sources.keys()):
                return blocks
        return plan(*layout, given.union(estimated), may_add_tears=tears is None)

    def _replace(self, name: str, unit: Unit) -> None:
        old = self._nodes[name]
        if unit.draws_feed != old.draws_feed:
            raise InputError("Only one of the two units supplies a feed. Build a new flowsheet.")
        self._nodes[name], self._units[name] = self._node(name, unit, old.inlets, old.outlets), unit

    def _node(
        self, name: str, unit: Unit, inlets: tuple[str, ...], outlets: tuple[str, ...]
    ) -> Node:
        unit._check_ports("inlet", len(inlets))
        unit._check_ports("outlet", len(outlets))
        unit._check_fluid(self._fluid)
        return Node(name, inlets, outlets, unit.has_separate_sides, unit.draws_feed)

    def _estimate(self, name: str, guess: Stream | Mapping[str, Any]) -> Stream:
        with naming(f"The estimate of {name!r}"):
            if isinstance(guess, Mapping):
                ambient = {"P": ATMOSPHERE} if guess.keys() & _THERMAL else _AMBIENT
                return Feed(self._fluid, {**ambient, **guess}).stream
            if not isinstance(guess, Stream) or guess.fluid.names != self._fluid.names:
                raise InputError(
                    "Give a Stream of the flowsheet's fluid, or a dict of its keywords."
                )
            return guess

    @staticmethod
    def _check_free(
        streams: Sequence[str], taken: Mapping[str, str], verb: str, remedy: str
    ) -> None:
        for place, stream in enumerate(streams):
            if stream in taken or stream in streams[:place]:
                raise InputError(
                    f"Stream {stream!r} already {verb} {taken.get(stream, 'this unit')}, and "
                    f"cannot be used twice. {remedy}, or give this one another name."
                )

    def __repr__(self) -> str:
        return f"<Flowsheet of {len(self._units)} units and {len(self._sources)} streams>"


def _settings(method: str, tolerance: float, max_passes: int) -> Settings:
    if str(method).lower() not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, METHODS)}")
    tolerance = to_si(tolerance, FRACTION, "tolerance")
    if not _TIGHTEST <= tolerance <= _LOOSEST:
        raise InputError(
            f"tolerance = {tolerance:g} is out of range. Give {_TIGHTEST} to {_LOOSEST}."
        )
    return Settings(method.lower(), tolerance, inputs.count(max_passes, "max_passes"))


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'{name!r} is not a name. Streams and units are named by text, like "V1".')
    return name


def _names(names: Any) -> tuple[str, ...]:
    return tuple(map(_checked_name, names if isinstance(names, list | tuple) else [names]))
