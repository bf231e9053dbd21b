"""Choose the streams to tear: as few as break every loop."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import networkx as nx

Edge: TypeAlias = tuple[str, str, str]
"""The unit that a stream leaves, the unit that it enters, and its name."""

_CYCLES_AT_ONCE = 200
_MOST_BRANCHES = 5000
_MOST_LINKS = 80


def choose_tears(edges: Sequence[Edge], depth: Mapping[str, int]) -> list[Edge]:
    """The smallest set. Of equals, the one that cuts loops once and furthest from the feeds.

    The problem is NP-hard. For a large graph, or one of very many loops, the set is only one from
    which no tear can be spared.
    """
    # Parallel streams must be torn together, so they count as one heavier link.
    links: dict[tuple[str, str], list[Edge]] = {}
    for edge in sorted(edges):
        links.setdefault(edge[:2], []).append(edge)
    if not 0 < len(links) <= _MOST_LINKS:
        by_depth = sorted(links, key=lambda link: depth[links[link][0][2]])
        return [edge for link in _turning_back(by_depth) for edge in links[link]]
    graph = nx.DiGraph(list(links))
    torn: list[tuple[str, str]] = []
    while cycles := list(itertools.islice(_cycles(graph), _CYCLES_AT_ONCE)):
        cuts: dict[tuple[str, str], int] = {}
        for number, cycle in enumerate(cycles):
            for link in itertools.pairwise([*cycle, cycle[0]]):
                cuts[link] = cuts.get(link, 0) | 1 << number
        costs = {
            link: (len(links[link]), mask.bit_count(), -depth[links[link][0][2]])
            for link, mask in cuts.items()
        }
        chosen = _cheapest_cover(cuts, costs)
        graph.remove_edges_from(chosen)
        torn += chosen
    for link in list(torn):
        if not nx.has_path(graph, link[1], link[0]):
            graph.add_edge(*link)
            torn.remove(link)
    return [edge for link in torn for edge in links[link]]


def graph_of(edges: Iterable[Edge], without: Iterable[Edge] = ()) -> "nx.MultiDiGraph[str]":
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    for edge in sorted(set(edges).difference(without)):
        graph.add_edge(*edge)
    return graph


def a_cycle(edges: Iterable[Edge]) -> list[str]:
    """The streams of some loop, or none."""
    try:
        return [stream for *_, stream in nx.find_cycle(graph_of(edges))]
    except nx.NetworkXNoCycle:
        return []


def _turning_back(links: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """The links by which a walk along the flow returns to its own path. It takes linear time."""
    path = set()
    for source, target, kind in nx.dfs_labeled_edges(nx.DiGraph(links)):
        if kind == "forward":
            path.add(target)
        elif kind == "reverse":
            path.remove(target)
        elif target in path:
            yield source, target


def _cycles(graph: "nx.DiGraph[str]") -> Iterable[list[str]]:
    # On numbers, whose sets keep one order in every run; those of strings do not.
    names = sorted(graph)
    numbered = nx.relabel_nodes(graph, {name: number for number, name in enumerate(names)})
    return ([names[number] for number in cycle] for cycle in nx.simple_cycles(numbered))


def _cheapest_cover(
    cuts: Mapping[tuple[str, str], int], costs: Mapping[tuple[str, str], tuple[int, int, int]]
) -> list[tuple[str, str]]:
    """Links that cut every cycle, by branch and bound. `cuts` has a bit for each cycle."""
    # Of the links that cut the same cycles, only the cheapest matters.
    candidates = {
        cuts[link]: link for link in sorted(cuts, key=lambda k: (costs[k], k), reverse=True)
    }
    uncut = 0
    for mask in candidates:
        uncut |= mask
    best: list[tuple[str, str]] = []
    best_cost = (len(cuts) * max(costs.values())[0] + 1, 0, 0)
    stack = [(uncut, best, (0, 0, 0))]
    for _ in range(_MOST_BRANCHES):
        if not stack:
            break
        uncut, chosen, cost = stack.pop()
        if not uncut and cost < best_cost:
            best, best_cost = chosen, cost
        elif uncut and cost[0] < best_cost[0]:
            options = [mask for mask in candidates if mask & uncut & -uncut]
            # The greedy choice goes on top, so that the first descent gives a good bound.
            for mask in sorted(options, key=lambda mask: (mask & uncut).bit_count()):
                link = candidates[mask]
                streams, times_cut, nearness = map(sum, zip(cost, costs[link], strict=True))
                stack.append((uncut & ~mask, [*chosen, link], (streams, times_cut, nearness)))
    return best
