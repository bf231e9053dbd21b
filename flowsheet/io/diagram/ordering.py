"""Order each layer so that few streams cross: sweeps by barycenters, from several starts."""

import bisect
import itertools
import random
from collections.abc import Callable, Iterator, Sequence

from .geometry import LEFT, RIGHT
from .layers import End, Item

_EFFORT = 60_000
"""Items times sweeps. A count, where a time limit would make the drawing differ between runs."""
_MOST_STARTS = 30
_SWEEPS = (LEFT, RIGHT, LEFT)
_SHAKEN = 0.3
"""The share of the choices that a new start changes."""
_DETOUR = 0.6
"""The cost of a U-turn that doubles back round a unit, in crossings."""

_Snapshot = tuple[list[list[Item]], list[tuple[Item, list[End], list[End]]]]


def ordered(items: Sequence[Item]) -> dict[int, list[Item]]:
    """The layers from left to right, each from the top. Separate plants lie one above another."""
    starts = min(_MOST_STARTS, 1 + _EFFORT // (len(_SWEEPS) * len(items)))
    layers: dict[int, list[Item]] = {}
    for part in _parts(items):
        part.sort(key=lambda item: item.layer)
        own = [list(layer) for _, layer in itertools.groupby(part, lambda item: item.layer)]
        for layer in _untangled(own, starts):
            layers.setdefault(layer[0].layer, []).extend(layer)
    return dict(sorted(layers.items()))


def _parts(items: Sequence[Item]) -> Iterator[list[Item]]:
    seen: set[Item] = set()
    for first in items:
        if first not in seen:
            seen.add(first)
            part = [first]
            for item in part:
                for end in item.ends[LEFT] + item.ends[RIGHT]:
                    if end.other.item not in seen:
                        seen.add(end.other.item)
                        part.append(end.other.item)
            yield part


def _untangled(layers: list[list[Item]], starts: int) -> list[list[Item]]:
    chance = random.Random(0)
    least, best = float("inf"), _snapshot(layers)
    for start in range(starts):
        for sweep, behind in enumerate(_SWEEPS):
            is_shaken = (lambda: chance.random() < _SHAKEN) if start and not sweep else _never
            cost = _sweep(layers, -behind if start % 2 else behind, is_shaken)
            if cost < least:
                least, best = cost, _snapshot(layers)
            if not least:
                return layers
    return _restored(best)


def _never() -> bool:
    return False


def _sweep(layers: list[list[Item]], behind: int, is_shaken: Callable[[], bool]) -> float:
    """Sort each layer by the one `behind` it. Returns the cost of the crossings that remain."""
    cost = 0.0
    for layer in layers[::-behind]:
        _sort(layer, behind, is_shaken)
        for item in layer:
            if item.free:
                _trade_nozzles(item, layer, behind, is_shaken)
        for side in (LEFT, RIGHT):
            ends = [end for item in layer for end in item.ends[side]]
            for place, end in enumerate(ends):
                end.place = place
            cost += _cost_of_turns(ends, layer)
        met: list[int] = []
        for end in (end for item in layer for end in item.ends[behind] if not end.turns):
            k = bisect.bisect(met, end.other.place)
            cost += len(met) - k
            met.insert(k, end.other.place)
    return cost


def _sort(layer: list[Item], behind: int, is_shaken: Callable[[], bool]) -> None:
    """A line that turns to a unit goes beside it. What nothing ties keeps its place."""
    before = {item: k for k, item in enumerate(layer)}
    centers, loose = {}, []
    for item in layer:
        if places := [end.other.place for end in item.ends[behind] if not end.turns]:
            centers[item] = sum(places) / len(places)
        elif item.role == "unit" or all(e.other.item.role != "unit" for e in item.ends[behind]):
            loose.append(item)
    layer[:] = sorted(centers, key=centers.__getitem__)
    for item in loose:
        top_or_bottom = len(layer) if is_shaken() else 0
        layer.insert(top_or_bottom if is_shaken() else before[item], item)

    for unit in [item for item in layer if item.role == "unit"]:
        ends, above, below = unit.ends[behind], [], []
        for end in (end for end in ends if end.turns):
            is_above = before[end.other.item] < before[unit]
            if not _is_free(unit, behind) and ends[1:] and end in (ends[0], ends[-1]):
                is_above = end is ends[0]
            (above if is_above != is_shaken() else below).append(end.other.item)
        if above or below:
            k = layer.index(unit)
            layer[k : k + 1] = [*above[::-1], unit, *below[::-1]]


def _is_free(unit: Item, side: int) -> bool:
    return unit.free not in (None, "outlets" if side == LEFT else "inlets")


def _trade_nozzles(
    unit: Item, layer: list[Item], behind: int, is_shaken: Callable[[], bool]
) -> None:
    def height(end: End) -> tuple[int, int]:
        if not end.turns:
            return 0, end.other.place
        step = layer.index(end.other.item) - layer.index(unit)
        return (1 if step > 0 else -1), -step

    ends, ahead = unit.ends[behind], unit.ends[-behind]
    first = ends[0]
    if _is_free(unit, behind):
        ends.sort(key=height)
    if unit.free == "sides":  # An exchanger's two sides cross, so its nozzles move together.
        if is_shaken():
            ends.reverse()
        if ends[0] is not first:
            ahead.reverse()
    elif _is_free(unit, -behind) and is_shaken():
        ahead.reverse()


def _cost_of_turns(ends: Sequence[End], layer: list[Item]) -> float:
    """A U-turn crosses what leaves the layer between its ends, but for U-turns nested in it."""
    cost = 0.0
    for end in ends:
        if end.turns and end.place < end.other.place:
            for inner in ends[end.place + 1 : end.other.place]:
                cost += not inner.turns or inner.other.place > end.other.place
        if end.turns and end.item.role == "unit":
            k, passing = layer.index(end.item), layer.index(end.other.item)
            between = layer[min(k, passing) + 1 : max(k, passing)]
            is_outermost = end.item.ends[end.side][-(passing > k)] is end
            cost += _DETOUR * (not is_outermost or any(item.role != "line" for item in between))
    return cost


def _snapshot(layers: list[list[Item]]) -> _Snapshot:
    free = [item for layer in layers for item in layer if item.free]
    nozzles = [(item, item.ends[LEFT].copy(), item.ends[RIGHT].copy()) for item in free]
    return [layer.copy() for layer in layers], nozzles


def _restored(snapshot: _Snapshot) -> list[list[Item]]:
    layers, nozzles = snapshot
    for item, left, right in nozzles:
        item.ends = {LEFT: left.copy(), RIGHT: right.copy()}
    return [layer.copy() for layer in layers]
