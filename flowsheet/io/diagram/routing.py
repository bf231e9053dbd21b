"""Across the page: give each bend a track of its own in its channel, and space the layers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .geometry import GRID, LEFT, RIGHT, Point
from .layers import End, Item, Routes, links

_TRACK, _MARGIN, _NARROWEST = 10, 14, 10
_BESIDE_FLAG = 20
"""Room for an arrowhead and some line."""


class _Riser(NamedTuple):
    """The upright part of a link, from the height of the link's left end to that of its right."""

    link: End
    start: float
    finish: float


def route(layers: Mapping[int, list[Item]], routes: Routes) -> dict[str, list[Point]]:
    """Set every item's x. Returns the corners that each stream turns in the channels."""
    channels: dict[int, list[tuple[End, End]]] = {}
    for ends in routes.values():
        for a, b in links(ends):
            channels.setdefault(a.channel, []).append((a, b))

    corners: dict[End, list[Point]] = {}
    x = 0.0
    for number in range(min(layers) - 1, max(layers) + 1):
        layer = layers.get(number, [])
        width = round(max((item.box.width for item in layer), default=0))
        for item in layer:
            share = 0.5
            if item.role == "flag":  # It keeps to the side of its unit.
                share = 0 if item.ends[LEFT] else 1
            item.x = round(x + share * (width - item.box.width) - item.box.left)
        x += width

        crossing = channels.get(number, [])
        risers = _risers(crossing)
        tracks = _tracks(risers)
        for riser, track in zip(risers, tracks, strict=True):
            here = x + _MARGIN + _TRACK * track
            corners.setdefault(riser.link, []).extend([(here, riser.start), (here, riser.finish)])
        has_flag = any(end.item.role == "flag" for pair in crossing for end in pair)
        least = _BESIDE_FLAG if has_flag else _NARROWEST
        x += 2 * _MARGIN + _TRACK * max(tracks) if tracks else least

    return {
        stream: [
            corner for a, b in links(ends) for corner in corners.get(a) or corners.get(b, [])[::-1]
        ]
        for stream, ends in routes.items()
    }


def _risers(crossing: Sequence[tuple[End, End]]) -> list[_Riser]:
    """From left to right, in the order that avoids needless crossings.

    A link that comes in at some height must also turn off before another goes out at that height.
    """
    turns: dict[int, list[_Riser]] = {LEFT: [], RIGHT: []}
    falling: list[_Riser] = []
    rising: list[_Riser] = []
    for pair in crossing:
        a, b = sorted(pair, key=lambda end: -end.side)
        riser = _Riser(a, a.y, b.y)
        if a.side == b.side:
            turns[a.side].append(riser)
        elif a.y != b.y:
            (falling if b.y > a.y else rising).append(riser)
    falling.sort(key=lambda riser: -riser.start)
    rising.sort(key=lambda riser: riser.start)
    for nested in turns.values():
        nested.sort(key=lambda riser: abs(riser.finish - riser.start))

    def blocked(first: list[_Riser], second: list[_Riser]) -> list[_Riser]:
        taken = {riser.finish for riser in first}
        return [riser for riser in second if riser.start in taken]

    first, second = min((falling, rising), (rising, falling), key=lambda two: len(blocked(*two)))
    # Those that are still in the way step aside, to a height between the lines of the grid.
    aside = GRID / 2 if second is falling else -GRID / 2
    steps = {r.link: r._replace(finish=r.start + aside) for r in blocked(first, second)}
    second = [r._replace(start=steps[r.link].finish) if r.link in steps else r for r in second]
    return [*turns[RIGHT], *steps.values(), *first, *second, *turns[LEFT][::-1]]


def _tracks(risers: Sequence[_Riser]) -> list[int]:
    """Risers share a track if they are clear of each other, and otherwise keep their order."""
    spans = [sorted(riser[1:]) for riser in risers]
    tracks: list[int] = []
    for top, bottom in spans:
        in_the_way = [
            track
            for track, (above, below) in zip(tracks, spans, strict=False)
            if above <= bottom + GRID and top <= below + GRID
        ]
        tracks.append(max(in_the_way, default=-1) + 1)
    return tracks
