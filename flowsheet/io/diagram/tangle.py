"""How tangled an order of the layers is: its crossings, and the detours that streams must make."""

import bisect
import itertools
from collections.abc import Sequence

from .geometry import LEFT, RIGHT
from .layers import End, Item

_AT_A_TURN, _DETOUR = 0.9, 0.6
"""Costs, where a crossing has 1: of one that needs no extra bends, and of a stream that leaves a
nozzle only to double back round its unit or its neighbor."""


def tangle(layers: Sequence[list[Item]]) -> float:
    cost = 0.0
    for layer in layers:
        left, right = ([end for item in layer for end in item.ends[s]] for s in (LEFT, RIGHT))
        cost += _crossings(left) + _cost_of_turns(left, layer) + _cost_of_turns(right, layer)
        cost += _DETOUR * sum(map(_twists, layer))
    return cost


def _crossings(ends: Sequence[End]) -> int:
    """Among the streams that go right across the channel."""
    count, met = 0, list[int]()
    for place in (end.other.place for end in ends if not end.turns):
        k = bisect.bisect(met, place)
        count += len(met) - k
        met.insert(k, place)
    return count


def _cost_of_turns(ends: Sequence[End], layer: list[Item]) -> float:
    """A U-turn crosses what leaves the layer between its ends, but for U-turns nested in it."""
    cost = 0.0
    for end in ends:
        if end.turns and end.place < end.other.place:
            for inner in ends[end.place + 1 : end.other.place]:
                cost += _AT_A_TURN * (not inner.turns or inner.other.place > end.other.place)
        if end.turns and end.item.role == "unit":
            k, passing = layer.index(end.item), layer.index(end.other.item)
            between = layer[min(k, passing) + 1 : max(k, passing)]
            rounds_a_sibling = any(
                not one.turns and (one.place > end.place) == (passing > k)
                for one in end.item.ends[end.side]
            )
            cost += _DETOUR * (rounds_a_sibling or any(item.role != "line" for item in between))
    return cost


def _twists(item: Item) -> int:
    """Outlets that change places at once, so that a drum's liquid runs above its vapor."""
    if item.role != "unit":
        return 0
    places = [end.other.place for end in item.ends[RIGHT] if not end.turns]
    return sum(upper > lower for upper, lower in itertools.pairwise(places))
