"""The height of every item: streams run straight where they can, and the rest bend little."""

import bisect
import itertools
import math
from collections.abc import Collection, Mapping, Sequence

from .geometry import GRID, PITCH, RIGHT
from .layers import End, Item, Routes, links
from .spacing import positions

_CLEARANCE = 14
_U_TURN, _LEAD, _RECYCLE, _FORWARD = 0.5, 0.7, 1.0, 2.0
"""The cost of a unit of upright length."""


def set_heights(
    layers: Mapping[int, list[Item]],
    routes: Routes,
    leads: Sequence[tuple[Item, Item]],
    recycles: Collection[str],
) -> None:
    """`leads` pairs a unit with the line that its top or bottom nozzle leads to."""
    pairs = [pair for route in routes.values() for pair in links(route)]
    runs = _straight_runs(layers, pairs, recycles)

    gaps: dict[tuple[int, int], int] = {}
    for layer in layers.values():
        for upper, lower in itertools.pairwise(layer):
            (a, above), (b, below) = runs[upper], runs[lower]
            room = max(upper.box.bottom - lower.box.top + _CLEARANCE, PITCH)
            gap = math.ceil((room + above - below) / GRID)
            gaps[a, b] = max(gap, gaps.get((a, b), gap))

    ties = []
    pulls = [(a.item, b.item, a.dy - b.dy, _stiffness(a, b, recycles)) for a, b in pairs]
    for first, second, distance, weight in pulls + [(*lead, 0, _LEAD) for lead in leads]:
        (a, above), (b, below) = runs[first], runs[second]
        if a != b:
            ties.append((a, b, round((distance + above - below) / GRID), weight))

    heights = positions(1 + max(run for run, _ in runs.values()), gaps, ties)
    for item, (run, offset) in runs.items():
        item.y = GRID * heights[run] + offset


def _stiffness(a: End, b: End, recycles: Collection[str]) -> float:
    """A difference in height is best taken up where a stream has to bend in any case."""
    return _U_TURN if a.side == b.side else _RECYCLE if a.stream in recycles else _FORWARD


def _straight_runs(
    layers: Mapping[int, list[Item]], pairs: Sequence[tuple[End, End]], recycles: Collection[str]
) -> dict[Item, tuple[int, float]]:
    """For each item, the run that it moves with and its height in that run.

    A run has one item in a layer and crosses no other run, so all can always be kept apart.
    """
    place = {item: k for layer in layers.values() for k, item in enumerate(layer)}

    def precedence(pair: tuple[End, End]) -> tuple[int, bool, int]:
        """Long lines come first, then the main flow from unit to unit."""
        roles = [end.item.role for end in pair]
        return roles.count("unit"), pair[0].stream in recycles, roles.count("flag")

    taken: dict[int, list[tuple[int, int]]] = {}
    behind: dict[Item, tuple[End, End]] = {}
    for a, b in sorted((pair for pair in pairs if pair[0].side != pair[1].side), key=precedence):
        left, right = (a, b) if a.side == RIGHT else (b, a)
        others, new = taken.setdefault(left.channel, []), (place[left.item], place[right.item])
        k = bisect.bisect(others, new)
        nearest = [*others[:k][-1:], new, *others[k : k + 1]]
        if all(p[0] < q[0] and p[1] < q[1] for p, q in itertools.pairwise(nearest)):
            others.insert(k, new)
            behind[right.item] = left, right

    runs: dict[Item, tuple[int, float]] = {}
    numbers = itertools.count()
    for item in place:
        if item in behind:
            left, right = behind[item]
            run, offset = runs[left.item]
            runs[item] = run, offset + left.dy - right.dy
        else:
            runs[item] = next(numbers), 0
    return runs
