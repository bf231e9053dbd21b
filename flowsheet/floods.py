"""Starts from full loops, for plants that find no steady state from empty ones.

A duty or a temperature that suits a full loop can keep an empty one from filling, or lead it to a
state that starves another unit. Nothing local tells where the right state is, so the starts vary
in size and in volatility.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..thermo.compiled import Vector
from ..thermo.fluid import Fluid
from ..units import Splitter, Stream
from .graph import Block
from .sequence import Plant
from .starts import first_guesses, tears_from_empty

_MOST_RATIO, _MOST_LIGHTNESS = 1000.0, 2.0
_STRIDES = 0.7548777, 0.5698403
"""Powers of the plastic number, whose multiples fill a square without clumps."""
_LEAK, _SEEPAGE = 1e-3, 1e-9
"""The shares that a separator and any stream lose, so that no loop holds an infinite amount."""


class Flood(NamedTuple):
    ratio: float | None
    """Of each tear to the feed. None for as much as the splitters would hold back."""
    lightness: float | None = None
    """How much richer than the feed in its light components. None for what first reaches a tear."""


def floods() -> Iterator[Flood]:
    """The starts that most often help, and then ever more, spread evenly over their ranges."""
    yield from (Flood(None, 0.0), Flood(300.0, 1.0), Flood(100.0), Flood(1000.0), Flood(10.0))
    for k in itertools.count(1):
        size, tilt = k * _STRIDES[0] % 1, 2 * (k * _STRIDES[1] % 1) - 1
        yield Flood(_MOST_RATIO**size if k % 3 else None, _MOST_LIGHTNESS * tilt * abs(tilt))


def flooded_guesses(
    plant: Plant, block: Block, fixed: Mapping[str, Stream], flood: Flood
) -> dict[str, Stream]:
    empty = first_guesses(plant, block, {}, fixed)
    starts = tears_from_empty(plant, block, empty)
    fed = _feed(plant, block, fixed)
    held = _held_by_splitters(plant, block, fed) if flood.ratio is None else {}
    for name, first in starts.items():
        flows = flood.ratio * fed if flood.ratio else held[name]
        if name in fixed or not flows.any():
            continue
        if first.flow and flood.lightness is None:
            starts[name] = first.scaled(flows.sum() / first.flow)
        else:
            flows = _lightened(flows, first.fluid, flood.lightness or 0.0)
            T = first.T if flood.ratio else empty[name].T
            starts[name] = Stream._of(first.fluid, flows, first.P, 0)._at_T(T, first.P)
    return starts


def _feed(plant: Plant, block: Block, fixed: Mapping[str, Stream]) -> Vector:
    """Makeups add to its size only. Their composition is what an empty loop has already tried."""
    sources = [*(plant.streams[name] for name in block.fed), *fixed.values()]
    total = sum(stream.flows for stream in sources)
    process = sum(plant.streams[name].flows for name in block.inflows)
    return np.asarray(process * np.sum(total) / np.sum(process) if np.any(process) else total)


def _held_by_splitters(plant: Plant, block: Block, fed: Vector) -> dict[str, Vector]:
    """The flows of the loop's streams if no separator let anything out of it."""
    inner = block.inner
    place = {name: k for k, name in enumerate(inner)}
    balance, sources = np.eye(len(inner)) * (1 + _SEEPAGE), np.zeros((len(inner), len(fed)))
    for node in block.nodes:
        unit = plant.units[node.name]
        staying = [(k, place[name]) for k, name in enumerate(node.outlets) if name in place]
        for k, row in staying:
            if node.draws_feed:
                sources[row] = fed * plant.streams[node.drawn[0]].flow / (fed.sum() or 1.0)
                continue
            is_whole = len(node.outlets) == 1 or node.has_separate_sides
            share = 1.0 if is_whole else (1 - _LEAK) / len(staying)
            share = unit.fractions[k] if isinstance(unit, Splitter) else share
            for inlet in node.inlets[k : k + 1] if node.has_separate_sides else node.inlets:
                if inlet in place:
                    balance[row, place[inlet]] -= share
                else:
                    sources[row] += share * plant.streams[inlet].flows
    return dict(zip(inner, np.linalg.solve(balance, sources).clip(min=0.0), strict=True))


def _lightened(flows: Vector, fluid: Fluid, lightness: float) -> Vector:
    """With more of the components whose critical temperature is below the mean."""
    z, Tc = flows / flows.sum(), fluid._solver.model.Tc
    below = z @ Tc - Tc
    spread = float(np.sqrt(z @ below**2)) or 1.0
    return flows * np.exp(lightness * np.clip(below / spread, -2, 2))
