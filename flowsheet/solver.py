"""Solve a planned flowsheet: each block in turn, from the best start that is known."""

import contextlib
from collections.abc import Mapping, Sequence

import numpy as np

from ..thermo.constants import ATMOSPHERE, T_REFERENCE
from ..thermo.errors import InputError, TielineError
from ..units import Stream
from .graph import Block
from .loops import Loop, Pass, Settings
from .sequence import Plant

_SAME_STATE = 1e-4


def solve_blocks(
    plant: Plant,
    blocks: Sequence[Block],
    estimates: Mapping[str, Stream],
    circulating: Mapping[str, Stream],
    settings: Settings,
) -> list[Pass]:
    """Leave the plant at its steady state. Returns the passes that it took."""
    loop_count = sum(bool(block.tears) for block in blocks)
    # The loops' imbalances add up, and the tolerance is for the whole plant.
    settings = settings._replace(tolerance=settings.tolerance / max(loop_count, 1))
    history: list[Pass] = []
    number = 0
    for block in blocks:
        if not block.tears:
            for error in plant.run(block.nodes, {}):
                raise error
            continue
        number += 1
        _draw_feeds(plant, block)
        fixed = {name: circulating[name] for name in block.tears if name in circulating}
        starts = _starts(plant, block, estimates, fixed)
        loop = Loop(plant, block, number, starts, fixed, settings)
        loop.converge()
        history += loop.history
        if fixed:
            _check_closed_loop(plant, block, fixed, settings)
    return history


def _draw_feeds(plant: Plant, block: Block) -> None:
    """Start each feed that a unit supplies at what would fill the empty loop."""
    for node in block.nodes:
        if node.draws_feed:
            empty = Stream._empty(plant.fluids[node.name], T_REFERENCE, ATMOSPHERE)
            plant.run([node], dict.fromkeys(node.inlets, empty))


def _starts(
    plant: Plant, block: Block, estimates: Mapping[str, Stream], fixed: Mapping[str, Stream]
) -> dict[str, Stream]:
    """Empty tears at the conditions of the main inflow, except where the user knows better."""
    sources = [*(plant.streams[name] for name in block.inflows), *fixed.values()]
    main = max(sources, key=lambda stream: stream.flow)
    starts = dict.fromkeys(block.tears, Stream._empty(main.fluid, main.T, main.P))
    starts.update(fixed)
    estimated = (estimates.keys() & starts.keys()) - fixed.keys()
    pressures = _pressures_from_empty(plant, block, starts) if estimated else {}
    for name in estimated:
        guess = estimates[name]
        # What is not fed would only wash out, and never quite to zero.
        flows = guess.flows * np.any([stream.flows for stream in sources], axis=0)
        P = pressures.get(name, guess.P)
        is_usable = P == guess.P and np.array_equal(flows, guess.flows)
        starts[name] = (
            guess if is_usable else Stream._of(guess.fluid, flows, P, 0)._at_T(guess.T, P)
        )
    return starts


def _pressures_from_empty(
    plant: Plant, block: Block, starts: Mapping[str, Stream]
) -> dict[str, float]:
    """The pressures that matter brings to the tears when they start empty.

    A mixer takes the lowest pressure, so a low estimate would otherwise hold itself in place.
    """
    scout, tears = Plant(plant.units, plant.fluids, plant.streams), dict(starts)
    with contextlib.suppress(TielineError):  # A failure here may be why there are estimates.
        for _ in block.tears:
            scout.run(block.nodes, tears)
            tears = {name: scout.streams[name] for name in block.tears}
            if all(stream.flow for stream in tears.values()):
                break
    return {name: stream.P for name, stream in tears.items() if stream.flow}


def _check_closed_loop(
    plant: Plant,
    block: Block,
    fixed: Mapping[str, Stream],
    settings: Settings,
) -> None:
    """Refuse a closed loop that leaks, or whose state is only what it happened to start from."""
    for name, stream in fixed.items():
        returned = plant.streams[name].flows
        if not np.allclose(returned, stream.flows, rtol=10 * settings.tolerance, atol=0):
            raise InputError(
                f"Stream {name!r} is circulated at {stream.flow:.6g} mol/s, but comes back with "
                f"other flows ({returned.sum():.6g} mol/s), so its loop is not closed. Remove "
                "circulate() from a loop that has a feed or an outlet."
            )
    solved = {name: plant.streams[name] for name in block.tears}
    nudged = {
        name: solved[name]._at_H(solved[name].H + 100, 0.99 * solved[name].P) for name in fixed
    }
    twin = Plant(plant.units, plant.fluids, plant.streams)
    Loop(twin, block, 0, solved | nudged, fixed, settings).converge()
    for name in fixed:
        first, second = solved[name], twin.streams[name]
        if abs(second.P / first.P - 1) > _SAME_STATE:
            free, remedy = "pressure", "a pump, compressor or valve an outlet P"
        elif abs(second.H - first.H) > 1e4 * _SAME_STATE:
            free, remedy = "temperature", "a heater an outlet T or vapor_fraction"
        else:
            continue
        raise InputError(f"Nothing fixes the {free} in {block.title}. Give {remedy}.")
