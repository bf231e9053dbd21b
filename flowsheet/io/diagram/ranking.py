"""How far along the page each unit stands, which streams run back, and which units face left."""

import heapq
from collections.abc import Collection, Mapping
from typing import NamedTuple

import networkx as nx

from ...definition import Definition
from .spacing import positions


class Ranking(NamedTuple):
    ranks: Mapping[str, int]
    recycles: Collection[str]
    mirrored: Collection[str]


def joints(definition: Definition) -> dict[str, tuple[str, str]]:
    """The streams that run from a unit to a unit, with those two."""
    return {
        stream: (node.name, definition.destinations[stream])
        for node in definition.nodes.values()
        for stream in node.outlets
        if stream in definition.destinations
    }


def rank(definition: Definition, minor: Collection[str]) -> Ranking:
    """The `minor` units just before a recycle are drawn on its way back, to save width."""
    ends = joints(definition)
    closing = _closing_streams(definition, ends)
    lengths = {stream: 1 for stream in ends if stream not in closing}
    ranks = _ranks(definition, ends, lengths)
    mirrored: set[str] = set()
    for stream in closing:
        way_back, target = [stream], ends[stream][1]
        while (unit := ends[way_back[-1]][0]) in minor:
            node = definition.nodes[unit]
            # With this one turned, how many more ranks the way out has than the way back.
            spare = ranks[unit] - ranks[target] - len(way_back)
            joined = [name for name in node.inlets + node.outlets if name in lengths]
            if spare < 0 or joined != [node.inlets[0], *way_back[1:][-1:]]:
                break
            mirrored.add(unit)
            way_back.append(node.inlets[0])
        if way_back[1:]:
            lengths |= dict.fromkeys(way_back, -1)
            if ranks[ends[way_back[-1]][0]] - ranks[target] < len(way_back):
                lengths |= {way_back[0]: 0, way_back[-1]: 0}
    recycles = {stream for stream in ends if lengths.get(stream) != 1}
    return Ranking(_ranks(definition, ends, lengths) if mirrored else ranks, recycles, mirrored)


def _closing_streams(definition: Definition, ends: Mapping[str, tuple[str, str]]) -> list[str]:
    """Those that must run back. Unlike tears, they are the ones that an engineer calls recycles.

    Units are taken as the flow reaches them. Where all wait for a loop, the one that was added
    first goes ahead, since people tend to write a process down in its order.
    """
    nodes = list(definition.nodes.values())
    place = {node.name: k for k, node in enumerate(nodes)}
    waiting = {node.name: {s for s in node.inlets if s in ends} for node in nodes}

    def urgency(name: str) -> tuple[bool, bool, int]:
        node = nodes[place[name]]
        is_dry = len(waiting[name]) + len(node.drawn) == len(node.inlets)
        return bool(waiting[name]), is_dry, place[name]

    queue, late = sorted(map(urgency, place)), []
    forward: nx.DiGraph[str] = nx.DiGraph()
    forward.add_nodes_from(place)
    while queue:
        node = nodes[heapq.heappop(queue)[-1]]
        if node.name in waiting:
            late += sorted(waiting.pop(node.name))
            for stream in node.outlets:
                if stream in ends and (target := ends[stream][1]) in waiting:
                    forward.add_edge(node.name, target)
                    waiting[target].remove(stream)
                    heapq.heappush(queue, urgency(target))
    closing = []
    for stream in late:
        source, target = ends[stream]
        if nx.has_path(forward, target, source):
            closing.append(stream)
        else:
            forward.add_edge(source, target)
    return closing


def _ranks(
    definition: Definition, ends: Mapping[str, tuple[str, str]], lengths: Mapping[str, int]
) -> dict[str, int]:
    """A stream of length 1 runs at least one rank forward; one of 0 or -1, at least so far back."""
    place = {name: k for k, name in enumerate(definition.nodes)}
    gaps: dict[tuple[int, int], int] = {}
    ties = []
    for stream, length in lengths.items():
        source, target = (place[unit] for unit in ends[stream])
        pair = (source, target) if length > 0 else (target, source)
        gaps[pair] = max(abs(length), gaps.get(pair, 0))
        # Slack goes to the stream that closes a loop, so that a pump stays by its drum.
        is_last = length < 1 and lengths.get(definition.nodes[ends[stream][1]].outlets[0], 1) > 0
        ties.append((*pair, 0, 0.5 if is_last else 1.0))
    return dict(zip(place, positions(len(place), gaps, ties), strict=True))
