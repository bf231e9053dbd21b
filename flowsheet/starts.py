"""First guesses for the tears of a loop: empty, estimates, or an earlier solution."""

import contextlib
from collections.abc import Mapping

import numpy as np

from ..thermo.errors import TielineError
from ..units import Stream
from .graph import Block
from .sequence import Plant

_TELLTALE = 1e-9
"""An earlier pressure is raised by this fraction, so that it shows if it only holds itself."""


def first_guesses(
    plant: Plant, block: Block, estimates: Mapping[str, Stream], fixed: Mapping[str, Stream]
) -> dict[str, Stream]:
    """Empty tears at the conditions of the main inflow, except where the user knows better."""
    sources = [*(plant.streams[name] for name in block.fed), *fixed.values()]
    main = max(sources, key=lambda stream: stream.flow)
    starts = dict.fromkeys(block.tears, Stream._empty(main.fluid, main.T, main.P))
    starts.update(fixed)
    estimated = (estimates.keys() & starts.keys()) - fixed.keys()
    scouted = tears_from_empty(plant, block, starts) if estimated else {}
    reacts = any(plant.units[node.name].reacts for node in block.nodes)
    for name in estimated:
        guess = estimates[name]
        # What is neither fed nor formed would only wash out, and never quite to zero.
        flows = guess.flows * (reacts | np.any([stream.flows for stream in sources], axis=0))
        P = scouted[name].P
        is_usable = P == guess.P and np.array_equal(flows, guess.flows)
        starts[name] = (
            guess if is_usable else Stream._of(guess.fluid, flows, P, 0)._at_T(guess.T, P)
        )
    return starts


def earlier_guesses(
    plant: Plant, block: Block, earlier: Mapping[str, Stream], fixed: Mapping[str, Stream]
) -> dict[str, Stream] | None:
    """The tears of an earlier solution, unless that was fed with other components."""
    pairs = [(plant.streams[name], earlier[name]) for name in block.inflows]
    pairs += [(stream, earlier[name]) for name, stream in fixed.items()]
    if any(
        now is not then and ((now._flows > 0) != (then._flows > 0)).any() for now, then in pairs
    ):
        return None
    starts = {}
    for node in block.nodes:
        for name in node.outlets:
            if name in block.tears:
                old, fluid = earlier[name], plant.fluids[node.name]
                flows, P = fixed.get(name, old)._flows, old._P * (1 + _TELLTALE)
                starts[name] = (
                    Stream._of(fluid, flows, P, old._H, None, old._hint)
                    if old._flow
                    else Stream._empty(fluid, old.T, P)
                )
    return starts


def holds_its_guess(plant: Plant, starts: Mapping[str, Stream]) -> bool:
    """Whether a tear came back at just the pressure that `earlier_guesses` gave it.

    A mixer takes the lowest pressure, so an old pressure can hold itself in place.
    """
    return any(
        abs(plant.streams[name]._P / guess._P - 1) < _TELLTALE / 100
        for name, guess in starts.items()
    )


def tears_from_empty(plant: Plant, block: Block, starts: Mapping[str, Stream]) -> dict[str, Stream]:
    """The tears when matter, or at least its pressure, has reached them all."""
    scout, tears = Plant(plant.units, plant.fluids, plant.streams), dict(starts)
    with contextlib.suppress(TielineError):  # A failure here may be why there are estimates.
        for _ in block.tears:
            scout.run(block.nodes, tears)
            before, tears = tears, {name: scout.streams[name] for name in block.tears}
            is_settled = all(stream.P == before[name].P for name, stream in tears.items())
            if is_settled or all(stream.flow for stream in tears.values()):
                break
    return tears
