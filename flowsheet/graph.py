"""The flowsheet as a graph: check its connections, find its loops, and order its units."""

import functools
from collections.abc import Collection
from typing import NamedTuple, TypeAlias

import networkx as nx

from ..thermo.errors import InputError, suggest
from .tearing import Edge, a_cycle, choose_tears, graph_of

_MOST_NAMED = 12


class Node(NamedTuple):
    """A unit's place in the graph."""

    name: str
    inlets: tuple[str, ...]
    outlets: tuple[str, ...]
    has_separate_sides: bool
    draws_feed: bool

    @property
    def drawn(self) -> tuple[str, ...]:
        """The feed that the unit itself supplies, if there is one."""
        return self.inlets[-1:] if self.draws_feed else ()


class Block(NamedTuple):
    """Units that are solved together, in order. It is a loop if it has tears."""

    nodes: tuple[Node, ...]
    tears: tuple[str, ...]
    inflows: tuple[str, ...]
    """The streams that come from outside the block, and that it does not draw itself."""

    @property
    def fed(self) -> tuple[str, ...]:
        return self.inflows + tuple(name for node in self.nodes for name in node.drawn)

    @property
    def inner(self) -> list[str]:
        """The streams that run from one of its units to another."""
        entering = {name for node in self.nodes for name in node.inlets}
        return [name for node in self.nodes for name in node.outlets if name in entering]

    @property
    def title(self) -> str:
        names, others = [node.name for node in self.nodes], len(self.nodes) - _MOST_NAMED
        more = f" and {others} more units" * (others > 1)
        return f"the loop through {', '.join(names[:_MOST_NAMED] if more else names)}{more}"


Names: TypeAlias = frozenset[str]


def checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'{name!r} is not a name. Streams and units are named by text, like "V1".')
    return name


def checked_names(names: object) -> tuple[str, ...]:
    return tuple(map(checked_name, names if isinstance(names, list | tuple) else [names]))


@functools.lru_cache(maxsize=64)
def plan(
    nodes: frozenset[Node], feeds: Names, circulating: Names, wanted: Names, may_add_tears: bool
) -> tuple[Block, ...]:
    """The blocks in the order of solution. The `circulating` and `wanted` streams are torn.

    Ties are broken by name, so the order in which units were added makes no difference.
    """
    by_name = {node.name: node for node in sorted(nodes)}
    source = {stream: node.name for node in by_name.values() for stream in node.outlets}
    drawn = {name for node in nodes for name in node.drawn}
    feeds |= drawn
    _check_connections(by_name.values(), source, feeds, circulating | wanted)
    depth = _depth_of_streams(by_name.values(), feeds | circulating)

    graph = graph_of([(source[s], n.name, s) for n in nodes for s in n.inlets if s in source])
    graph.add_nodes_from(by_name)
    groups = nx.condensation(graph)
    members = nx.get_node_attributes(groups, "members")

    blocks = []
    for group in nx.lexicographical_topological_sort(groups, key=lambda g: min(members[g])):
        names = sorted(members[group])
        edges: list[Edge] = [
            edge for edge in graph.out_edges(names, keys=True) if edge[1] in members[group]
        ]
        tears = [edge for edge in edges if edge[2] in circulating | wanted]
        if may_add_tears:  # Torn here, an empty loop is filled before anything else in it runs.
            tears += [edge for edge in edges if by_name[edge[1]].draws_feed and edge not in tears]
        rest = sorted(set(edges).difference(tears))
        if may_add_tears:
            tears += choose_tears(rest, depth)
        elif cycle := a_cycle(rest):
            raise InputError(
                f"The tears leave the loop of streams {', '.join(cycle)} unbroken. Add one of "
                "these, or give no tears and let them be chosen."
            )
        ordered = graph_of(edges, without=tears)
        ordered.add_nodes_from(names)
        in_order = tuple(by_name[name] for name in nx.lexicographical_topological_sort(ordered))
        inflows = [
            s
            for node in in_order
            for s in node.inlets
            if source.get(s) not in members[group] and s not in drawn
        ]
        blocks.append(Block(in_order, tuple(sorted(edge[2] for edge in tears)), tuple(inflows)))

    for stream in sorted((circulating | wanted).difference(*(block.tears for block in blocks))):
        raise InputError(
            f"Stream {stream!r} is not in a loop, so it cannot be torn, estimated or circulated. "
            "Choose a stream that is."
        )
    return tuple(blocks)


def _check_connections(
    nodes: Collection[Node], source: dict[str, str], feeds: Names, named: Names
) -> None:
    if not nodes:
        raise InputError("The flowsheet has no units. Add some with add().")
    used = {stream for node in nodes for stream in node.inlets}
    unused = sorted((source.keys() | feeds) - used)
    for node in nodes:
        for stream in node.inlets:
            if stream not in source and stream not in feeds:
                raise InputError(
                    f"Stream {stream!r} enters {node.name} but comes from nowhere. Define it with "
                    f"feed(), or make it a unit's outlet. {suggest(stream, unused)}"
                )
    for stream in sorted(feeds - used):
        raise InputError(f"Feed {stream!r} goes nowhere. Make it the inlet of a unit.")
    for stream in sorted(named - used - source.keys()):
        raise InputError(f"There is no stream {stream!r}. {suggest(stream, sorted(source))}")


def _depth_of_streams(nodes: Collection[Node], sources: Names) -> dict[str, int]:
    """How many units matter passes on its way to each stream. Refuses those it cannot reach."""
    flow: nx.DiGraph[str] = nx.DiGraph()
    for node in nodes:
        if node.has_separate_sides:
            flow.add_edges_from(zip(node.inlets, node.outlets, strict=True))
        else:
            flow.add_edges_from((inlet, outlet) for inlet in node.inlets for outlet in node.outlets)
    layers = nx.bfs_layers(flow, sorted(sources))
    depth = {stream: level for level, layer in enumerate(layers) for stream in layer}
    if unreached := [stream for stream in flow if stream not in depth]:
        loop = [edge[0] for edge in nx.find_cycle(flow.subgraph(unreached))]
        raise InputError(
            f"Nothing flows into the loop of streams {', '.join(sorted(loop))}. Give it a feed or, "
            f"if it is a closed loop, fix its flow with circulate({min(loop)!r}, flows=...)."
        )
    return depth
