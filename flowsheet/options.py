"""The options of `Flowsheet.solve`, checked, and the order of solution that follows from them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..thermo import inputs
from ..thermo.constants import ATMOSPHERE
from ..thermo.errors import InputError, suggest
from ..thermo.fluid import Fluid
from ..thermo.quantities import FRACTION, to_si
from ..units import Stream
from .definition import Definition
from .feeds import AMBIENT, CONDITIONS, Feed
from .graph import Block, checked_names, plan
from .loops import Settings
from .methods import METHODS
from .sequence import naming

_THERMAL = set(CONDITIONS) - {"P"}
_TIGHTEST, _LOOSEST = 1e-13, 1e-2


class Options(NamedTuple):
    settings: Settings
    blocks: tuple[Block, ...]
    estimates: Mapping[str, Stream]


def checked_options(
    definition: Definition,
    method: str,
    tolerance: float,
    max_passes: int,
    tears: Sequence[str] | None,
    estimates: Mapping[str, Stream | Mapping[str, Any]],
) -> Options:
    settings = _settings(method, tolerance, max_passes)
    guesses = {name: _estimate(definition.fluid, name, guess) for name, guess in estimates.items()}
    return Options(settings, _blocks(definition, tears, set(guesses)), guesses)


def _settings(method: str, tolerance: float, max_passes: int) -> Settings:
    if str(method).lower() not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggest(method, METHODS)}")
    tolerance = to_si(tolerance, FRACTION, "tolerance")
    if not _TIGHTEST <= tolerance <= _LOOSEST:
        raise InputError(
            f"tolerance = {tolerance:g} is out of range. Give {_TIGHTEST} to {_LOOSEST}."
        )
    return Settings(method.lower(), tolerance, inputs.count(max_passes, "max_passes"))


def _estimate(fluid: Fluid, name: str, guess: Stream | Mapping[str, Any]) -> Stream:
    with naming(f"The estimate of {name!r}"):
        if isinstance(guess, Mapping):
            ambient = {"P": ATMOSPHERE} if guess.keys() & _THERMAL else AMBIENT
            return Feed(fluid, {**ambient, **guess}).stream
        if not isinstance(guess, Stream) or guess.fluid.names != fluid.names:
            raise InputError("Give a Stream of the flowsheet's fluid, or a dict of its keywords.")
        return guess


def _blocks(
    definition: Definition, tears: Sequence[str] | None, estimated: set[str]
) -> tuple[Block, ...]:
    layout = (
        frozenset(definition.nodes.values()),
        frozenset(definition.feeds),
        frozenset(definition.circulating),
    )
    given = frozenset(checked_names(() if tears is None else tears))
    if tears is None or not estimated:
        blocks = plan(*layout, given, may_add_tears=tears is None)
        # Estimates that cover these tears, like an earlier result's streams, need no others.
        covered = {tear for block in blocks for tear in block.tears} <= estimated
        if not estimated or (covered and estimated <= definition.sources.keys()):
            return blocks
    return plan(*layout, given.union(estimated), may_add_tears=tears is None)
