"""Order each layer so that few streams cross: sweeps by barycenters, from several starts."""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence

from .geometry import LEFT, RIGHT
from .layers import End, Item
from .tangle import tangle

_EFFORT = 40_000
"""Items times sweeps. A count, where a time limit would make the drawing differ between runs."""
_MOST_STARTS = 150
_SHAKEN = 0.35
"""The share of the choices that a new start changes."""

_Snapshot = tuple[list[list[Item]], list[tuple[Item, list[End], list[End]]]]


def ordered(items: Sequence[Item]) -> dict[int, list[Item]]:
    """The layers from left to right, each from the top. Separate plants lie one above another."""
    starts = min(_MOST_STARTS, 1 + _EFFORT // (2 * len(items)))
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

    def is_better() -> bool:
        nonlocal least, best
        if improves := (cost := tangle(layers)) < least - 1e-9:
            least, best = cost, _snapshot(layers)
        return improves

    for start in range(starts):
        behind = RIGHT if start % 2 else LEFT
        shaken = (lambda: chance.random() < _SHAKEN) if start else _never
        for side, is_shaken in ((behind, shaken), (-behind, _never)):
            _sweep(layers, side, is_shaken)
            if is_better() and not least:
                return layers
        layers = _restored(best)

    for beside in itertools.islice(_lifts(layers), starts):
        for way in (-0.5, 0.5):
            for layer in layers:
                places = {item: float(k) for k, item in enumerate(layer)}
                for line in beside.keys() & places.keys():
                    unit = beside[line]
                    places[line] = places[unit] + way if unit else way * math.inf
                layer.sort(key=places.__getitem__)
                _settle(layer, LEFT, _never)
            is_better()
            layers = _restored(best)
    return layers


def _lifts(layers: list[list[Item]]) -> Iterator[dict[Item, Item | None]]:
    """Moves that sweeps seldom make: lines, each to go just past a unit or else past everything.

    First each recycle goes round the outside, and then each of its ends round its own unit.
    """
    lines = [item for layer in layers for item in layer if item.role != "unit"]
    ends = (end for line in lines for side in (LEFT, RIGHT) for end in line.ends[side])
    turns = [end for end in ends if end.turns and end.other.item.role == "unit"]
    for stream in dict.fromkeys(end.stream for end in turns):
        yield dict.fromkeys(line for line in lines if line.name == stream)
    for end in turns:
        yield {end.item: end.other.item}


def _never() -> bool:
    return False


def _sweep(layers: list[list[Item]], behind: int, is_shaken: Callable[[], bool]) -> None:
    """Sort each layer by the one `behind` it."""
    for layer in layers[::-behind]:
        _sort(layer, behind, is_shaken)
        _settle(layer, behind, is_shaken)


def _settle(layer: list[Item], behind: int, is_shaken: Callable[[], bool]) -> None:
    """Once its items are in order, do the same for the free nozzles, and number all the ends."""
    for item in layer:
        if item.free:
            _trade_nozzles(item, layer, behind, is_shaken)
    for side in (LEFT, RIGHT):
        for place, end in enumerate(end for item in layer for end in item.ends[side]):
            end.place = place


def _sort(layer: list[Item], behind: int, is_shaken: Callable[[], bool]) -> None:
    """A line that turns to a unit goes beside it. What nothing ties keeps its place."""
    before = {item: k for k, item in enumerate(layer)}
    centers, loose = {}, []
    for item in layer:
        if places := [end.other.place for end in item.ends[behind] if not end.turns]:
            centers[item] = sum(places) / len(places)
        elif all(end.other.item.role != "unit" for end in item.ends[behind]):
            loose.append(item)
    layer[:] = sorted(centers, key=centers.__getitem__)
    for item in loose:
        top_or_bottom = len(layer) if is_shaken() else 0
        layer.insert(top_or_bottom if is_shaken() else before[item], item)

    for unit in [item for item in layer if item.role == "unit"]:
        ends, above, below = unit.ends[behind], list[Item](), list[Item]()
        for end in (end for end in ends if end.turns):
            is_above = before[end.other.item] < before[unit]
            if not _is_free(unit, behind) and ends[1:] and end in (ends[0], ends[-1]):
                is_above = end is ends[0]
            (above if is_above != is_shaken() else below).append(end.other.item)
        for lines in (above, below):
            lines.reverse()  # So the U-turns nest. Free nozzles follow their lines instead.
            if _is_free(unit, behind):
                lines.sort(key=before.__getitem__)
        if above or below:
            k = layer.index(unit)
            layer[k : k + 1] = [*above, unit, *below]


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
    elif _is_free(unit, -behind):
        ahead.sort(key=height, reverse=is_shaken())


def _snapshot(layers: list[list[Item]]) -> _Snapshot:
    free = [item for layer in layers for item in layer if item.free]
    nozzles = [(item, item.ends[LEFT].copy(), item.ends[RIGHT].copy()) for item in free]
    return [layer.copy() for layer in layers], nozzles


def _restored(snapshot: _Snapshot) -> list[list[Item]]:
    layers, nozzles = snapshot
    for item, left, right in nozzles:
        item.ends = {LEFT: left.copy(), RIGHT: right.copy()}
    return [layer.copy() for layer in layers]
