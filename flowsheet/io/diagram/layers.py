"""The flowsheet as upright layers of items, with streams that only join neighboring layers.

Units stand in every other layer, and labels and flags between them. A stream has an item in each
layer that it passes, so whatever keeps items apart also keeps lines off symbols and labels.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...definition import Definition
from .equipment import Kind, from_the_top
from .geometry import LEFT, RIGHT, Box
from .ranking import Ranking


@dataclass(eq=False, slots=True)
class Item:
    role: Literal["unit", "flag", "label", "line", "lead"]
    """A lead is a line that turns off to a nozzle on top of a unit, or at its bottom."""
    name: str
    """Of its unit or its stream."""
    layer: int
    free: str | None = None
    """As for a `Kind`. A unit that faces left has none."""
    ends: dict[int, list[End]] = field(default_factory=lambda: {LEFT: [], RIGHT: []})
    """On each side, from the top."""
    box: Box = Box()
    """About (x, y)."""
    x: float = 0
    y: float = 0

    def new_end(self, side: int, stream: str) -> End:
        self.ends[side].append(end := End(self, side, stream))
        return end


@dataclass(eq=False, slots=True)
class End:
    """Where a stream leaves an item for the channel between two layers."""

    item: Item
    side: int
    stream: str
    other: End = field(init=False)
    """Where it leaves that channel."""
    place: int = 0
    """Counted from the top of its side of the layer."""
    dy: float = 0

    @property
    def channel(self) -> int:
        """Channel k is to the right of layer k."""
        return self.item.layer - (self.side == LEFT)

    @property
    def turns(self) -> bool:
        """Whether the stream makes a U-turn in the channel, back to the same layer."""
        return self.other.side == self.side

    @property
    def y(self) -> float:
        return self.item.y + self.dy


Routes = dict[str, list[End]]
"""For each stream, the ends in the order of flow: two for each channel that it enters."""


def build(
    definition: Definition, kinds: Mapping[str, Kind], ranking: Ranking
) -> tuple[list[Item], Routes]:
    items: list[Item] = []
    starts: dict[str, End] = {}
    finishes: dict[str, End] = {}
    for name, node in definition.nodes.items():
        unit = Item("unit", name, 2 * ranking.ranks[name], kinds[name].free)
        facing = LEFT if name in ranking.mirrored else RIGHT
        inlets, outlets = from_the_top(kinds[name], definition.units[name], node)
        finishes |= {stream: unit.new_end(-facing, stream) for stream in inlets}
        starts |= {stream: unit.new_end(facing, stream) for stream in outlets}
        items.append(unit)

    routes: Routes = {}
    for stream in dict.fromkeys([*definition.sources, *finishes]):
        start, finish = starts.get(stream), finishes.get(stream)
        if start and finish:
            between = _way(start, finish, stream in ranking.recycles)
            routes[stream] = _joined([start, *between, finish], items)
        elif known := start or finish:
            items.append(flag := Item("flag", stream, known.item.layer + known.side))
            loose = flag.new_end(-known.side, stream)
            routes[stream] = _joined([start or loose, finish or loose], items)
        else:
            items.append(Item("flag", stream, -1))
            routes[stream] = []
    return items, routes


def _way(start: End, finish: End, is_recycle: bool) -> list[End]:
    """Through the layers between two units, with the label on one of them."""
    first, last = start.channel, finish.channel
    if first == last:  # There is no room for the label, so go out for a layer and come back.
        steps = [(start.item.layer + start.side, way * start.side) for way in (1, -1)]
    elif first < last:
        steps = [(layer, RIGHT) for layer in range(first + 1, last + 1)]
    else:
        steps = [(layer, LEFT) for layer in range(first, last, -1)]
    items = [Item("line", start.stream, layer) for layer, _ in steps]
    roomy = [item for item in items if item.layer % 2] or items
    roomy[(len(roomy) - 1) // 2 if is_recycle else 0].role = "label"
    return [
        item.new_end(side, start.stream)
        for item, (_, heading) in zip(items, steps, strict=True)
        for side in (-heading, heading)
    ]


def _joined(route: list[End], items: list[Item]) -> list[End]:
    """Pair the ends, and add what the route passes to `items`."""
    items += [end.item for end in route[1:-1:2]]
    for a, b in links(route):
        a.other, b.other = b, a
    return route


def links(route: list[End]) -> Iterator[tuple[End, End]]:
    return zip(route[::2], route[1::2], strict=True)
