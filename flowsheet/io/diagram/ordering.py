"""Order each layer so that few streams cross: sweeps by barycenters, from several starts."""

import bisect
import random
from collections.abc import Iterator, Sequence

from .geometry import LEFT, RIGHT
from .layers import End, Item

_EFFORT = 100_000
"""Items times sweeps. A count, where a time limit would make the drawing differ between runs."""
_MOST_STARTS = 40
_SWEEPS = (LEFT, RIGHT, LEFT, RIGHT)
_SHAKEN = 0.4
_DETOUR = 0.6
"""The cost of one, in crossings."""

_Snapshot = tuple[list[list[Item]], list[tuple[Item, list[End], list[End]]]]


def ordered(items: Sequence[Item]) -> dict[int, list[Item]]:
    """The layers from left to right, each from the top. Separate plants lie one above another."""
    layers: dict[int, list[Item]] = {}
    for part in _parts(items):
        first, last = min(item.layer for item in part), max(item.layer for item in part)
        own: list[list[Item]] = [[] for _ in range(first, last + 1)]
        for item in part:
            own[item.layer - first].append(item)
        starts = min(_MOST_STARTS, 1 + _EFFORT // (len(_SWEEPS) * len(items)))
        for number, layer in enumerate(_untangled(own, starts), first):
            layers.setdefault(number, []).extend(item for item in layer if item.role != "turn")
    return {number: layer for number, layer in sorted(layers.items()) if layer}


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
        for sweep, behind in enumerate(_SWEEPS[:: -1 if start % 2 else 1]):
            crossings = _sweep(layers, behind, chance if start and not sweep else None)
            if crossings < least and (cost := crossings + _DETOUR * _detours(layers)) < least:
                least, best = cost, _snapshot(layers)
            if not least:
                return layers
        layers = _restored(best)
    return layers


def _sweep(layers: list[list[Item]], behind: int, chance: random.Random | None) -> int:
    """Sort each layer by the one `behind` it, and count the crossings that remain.

    Items that nothing ties to that layer keep their places, unless `chance` moves them.
    """
    crossings = 0
    for layer in layers[::-behind]:
        loose = [(k, item) for k, item in enumerate(layer) if not item.ends[behind]]
        layer[:] = sorted(
            (item for item in layer if item.ends[behind]),
            key=lambda item: (
                sum([e.other.place for e in item.ends[behind]]) / len(item.ends[behind])
            ),
        )
        for k, item in loose:
            is_shaken = chance and chance.random() < _SHAKEN
            layer.insert(chance.randint(0, len(layer)) if chance and is_shaken else k, item)

        met: list[float] = []
        place = 0
        for item in layer:
            if item.free:
                _trade_nozzles(item, behind, chance)
            for end in item.ends[behind]:
                k = bisect.bisect(met, end.other.place)
                crossings += len(met) - k
                met.insert(k, end.other.place)
            for end in item.ends[-behind]:
                end.place = place = place + 1
    return crossings


def _detours(layers: list[list[Item]]) -> int:
    """U-turns that do not lead straight over a unit from its top, or under it from its bottom."""
    count = 0
    for turn in (item for layer in layers for item in layer if item.role == "turn"):
        ends = [end.other for end in turn.ends[LEFT] + turn.ends[RIGHT]]
        for own, other in (ends, ends[::-1]):
            if own.item.role == "unit":
                layer = layers[own.item.layer - layers[0][0].layer]
                step = layer.index(other.item) - layer.index(own.item)
                count += abs(step) != 1 or own.item.ends[own.side][-(step > 0)] is not own
    return count


def _trade_nozzles(item: Item, behind: int, chance: random.Random | None) -> None:
    is_free = {LEFT: item.free != "outlets", RIGHT: item.free != "inlets"}
    if is_free[behind]:
        first = item.ends[behind][:1]
        item.ends[behind].sort(key=lambda end: end.other.place)
        if item.free == "sides" and item.ends[behind][:1] != first:
            item.ends[-behind].reverse()
    if chance and is_free[-behind] and chance.random() < _SHAKEN:
        item.ends[-behind].reverse()
        if item.free == "sides":
            item.ends[behind].reverse()


def _snapshot(layers: list[list[Item]]) -> _Snapshot:
    free = [item for layer in layers for item in layer if item.free]
    nozzles = [(item, item.ends[LEFT].copy(), item.ends[RIGHT].copy()) for item in free]
    return [layer.copy() for layer in layers], nozzles


def _restored(snapshot: _Snapshot) -> list[list[Item]]:
    layers, nozzles = snapshot
    for item, left, right in nozzles:
        item.ends = {LEFT: left.copy(), RIGHT: right.copy()}
    return [layer.copy() for layer in layers]
