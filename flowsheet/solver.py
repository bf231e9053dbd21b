"""Solve a planned flowsheet from the best start that is known, and then from others."""

import contextlib
import itertools
from collections.abc import Iterator

from ..thermo.errors import TielineError
from ..units import Infeasible, Unit
from .attempt import Attempt
from .definition import Definition
from .floods import floods
from .options import Options
from .result import Result

_FEW_STARTS, _MANY_STARTS = 6, 40
"""Flooded ones. It is a fixed duty that most often leaves only a narrow way to a steady state."""
_DEAR_FAILURE = 200
"""The passes that a failed search in a unit counts for. Flooded starts share `max_passes`."""


def converge(definition: Definition, options: Options, start: Result | None) -> Result:
    """The steady state for the inputs as they stand. It has not been audited."""
    if start and not (
        start._options.blocks == options.blocks and start.fluid.names == definition.fluid.names
    ):
        start = None
    if start:
        with contextlib.suppress(TielineError):  # A start must not cost an answer.
            return Attempt(definition, options, start).result()
    try:
        result = Attempt(definition, options, None).result()
    except TielineError:
        count = _MANY_STARTS if any(map(_has_duty, definition.units.values())) else _FEW_STARTS
        for flooded in _from_flooded(definition, options, count):
            return flooded
        raise
    if dry := _starved_streams(result):
        for flooded in _from_flooded(definition, options, _FEW_STARTS):
            if _starved_streams(flooded) < dry:
                return flooded
    return result


def _from_flooded(definition: Definition, options: Options, count: int) -> Iterator[Result]:
    """The steady states at which the plant settles if its loops start too full."""
    passes_left = options.settings.max_passes if any(b.tears for b in options.blocks) else 0
    for flood in itertools.islice(floods(), count):
        if passes_left <= 0:
            return
        attempt = Attempt(definition, options, None, flood)
        try:
            yield attempt.result()
        except TielineError as error:
            passes_left -= _DEAR_FAILURE * (isinstance(error, Infeasible) and error._is_dear)
        passes_left -= attempt.most_passes


def _has_duty(unit: Unit) -> bool:
    return bool(getattr(unit, "duty", 0))


def _starved_streams(result: Result) -> int:
    """How many streams are empty in the loops that have a fixed duty, which may have dried them."""
    plant = result._plant
    return sum(
        not plant.streams[name]._flow
        for block in result._options.blocks
        if block.tears and any(_has_duty(plant.units[node.name]) for node in block.nodes)
        for node in block.nodes
        for name in node.inlets
    )
