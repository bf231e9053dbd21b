"""Follow a line of coexisting phases, step by step, up to and through critical points.

The equations are singular at a critical point, so that is never solved for: it is interpolated
between nodes close by on either side, or extrapolated where the line ends.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Vector
from . import stepping
from .coexistence import LN_P, LN_T
from .stepping import CLOSE, CLOSEST, SHORTEST_STEP, Place

LOWEST_P, HIGHEST_P = 1e4, 2e8

_MOST_NODES = 1000


class Node(NamedTuple):
    variables: Vector
    """They end with ln T and ln P."""
    tangent: Vector
    roots: Vector
    gap: float
    """How unlike the two most similar phases are. Zero at a critical point."""
    is_stable: bool
    record: Any = None

    @property
    def T(self) -> float:
        return math.exp(self.variables.item(LN_T))

    @property
    def P(self) -> float:
        return math.exp(self.variables.item(LN_P))

    @property
    def place(self) -> Place:
        return np.ascontiguousarray(self.variables), np.ascontiguousarray(self.tangent), self.gap


def interpolate(a: Node, b: Node, pivot: int, value: float) -> tuple[Vector, Vector]:
    """The variables where one of them has this value, and their slopes in it."""
    variables, slopes = np.empty(len(a.variables)), np.empty(len(a.variables))
    stepping.hermite(a.place, b.place, pivot, value, variables, slopes)
    return variables, slopes


def reverse(nodes: list[Node]) -> list[Node]:
    return [node._replace(tangent=-node.tangent) for node in reversed(nodes)]


class Curve(ABC):
    """A system of equations with one degree of freedom."""

    lowest_T: float
    highest_T: float
    lowest_P = LOWEST_P

    @abstractmethod
    def solve(self, variables: Vector, roots: Vector, fixed: int) -> Node | None:
        """The node near this estimate. Its tangent holds the slopes in the fixed variable."""

    @abstractmethod
    def critical_end(self, before: Node, last: Node) -> Node:
        """The critical point just beyond the last two nodes."""

    def cross(self, before: Node, last: Node) -> list[Node]:
        """The critical point just ahead and a node beyond it, if the line goes on there."""
        return []

    def reach(self, node: Node) -> Vector:
        """The longest step in each variable."""
        reach = np.empty(len(node.variables))
        stepping.set_reach(node.variables, node.gap, reach)
        return reach

    def follow(self, start: Node, *, past_critical: bool = True) -> list[Node]:
        """The nodes from `start` along its tangent, to where the line ends or leaves the range."""
        nodes, share = [start], 0.25
        while len(nodes) < _MOST_NODES and share > SHORTEST_STEP:
            last = nodes[-1]
            is_closing = len(nodes) > 1 and last.gap < nodes[-2].gap
            if is_closing and last.gap < CLOSE and (beyond := self.cross(nodes[-2], last)):
                if not past_critical:
                    return [*nodes, beyond[0]]
                nodes += beyond
                continue
            if is_closing and last.gap < CLOSEST:
                break
            added, share = self._advance(nodes, share)
            nodes += added
            if added and self._is_leaving(added[-1]):
                return nodes
        if len(nodes) > 1 and nodes[-1].gap < min(CLOSE, nodes[-2].gap):
            nodes.append(self.critical_end(*nodes[-2:]))
        return nodes

    def follow_both_ways(self, start: Node, *, past_critical: bool = True) -> list[Node]:
        """The whole line through `start`, in the direction of its tangent."""
        back = self.follow(start._replace(tangent=-start.tangent), past_critical=False)
        return reverse(back) + self.follow(start, past_critical=past_critical)[1:]

    def _is_leaving(self, node: Node) -> bool:
        is_too_thin = self.lowest_P > node.P and node.tangent[LN_P] < 0
        return is_too_thin or node.P > HIGHEST_P or not self.lowest_T < node.T < self.highest_T

    def _advance(self, nodes: list[Node], share: float) -> tuple[list[Node], float]:
        """The nodes that come next, if any were found, and the share for the step after them."""
        node, error = self._step(nodes, share)
        is_kept, share = stepping.review(error, node.gap if node else 0.0, nodes[-1].gap, share)
        return [node] if node and is_kept else [], share

    def _step(self, nodes: list[Node], share: float) -> tuple[Node | None, float]:
        """The next node, and by what share of a full step the prediction missed it."""
        before, last, reach = nodes[-2:][0], nodes[-1], self.reach(nodes[-1])
        estimate, scratch = np.empty(len(reach)), np.empty(len(reach))
        pivot, step = stepping.predict(before.place, last.place, reach, share, estimate, scratch)
        node = self.solve(estimate, last.roots, pivot)
        if node is None:
            return None, math.inf
        return self.directed(node, step), stepping.prediction_error(node.variables, estimate, reach)

    def directed(self, node: Node, sign: float) -> Node:
        """With a tangent of one full step, along which the fixed variable moves as `sign`."""
        tangent = node.tangent.copy()
        stepping.scale_tangent(tangent, self.reach(node), float(sign))
        return Node(node.variables, tangent, *node[2:])

    def refined(self, nodes: list[Node], function: Callable[[Node], float]) -> list[Node]:
        """With a node added wherever `function` changes sign."""
        result, values = list(nodes), np.array([function(node) for node in nodes])
        for k in reversed(np.flatnonzero(values[:-1] * values[1:] < 0).tolist()):
            result[k + 1 : k + 1] = self._root(nodes[k], nodes[k + 1], function)
        return result

    def with_turning_points(self, nodes: list[Node]) -> list[Node]:
        nodes = self.refined(nodes, lambda node: node.tangent.item(LN_T))
        return self.refined(nodes, lambda node: node.tangent.item(LN_P))

    def with_stability_limits(self, nodes: list[Node]) -> list[Node]:
        """With the last stable node added wherever a further phase appears."""
        return self.refined(nodes, lambda node: 1.0 if node.is_stable else -2.0)

    def crossings(self, nodes: list[Node], which: int, value: float) -> Iterator[Node]:
        """The nodes at which a variable has this value."""
        for k, node in enumerate(nodes):
            if node.variables[which] == value:
                yield node
            elif k:
                yield from self._root(nodes[k - 1], node, lambda at: at.variables[which] - value)

    def _root(self, a: Node, b: Node, function: Callable[[Node], float]) -> list[Node]:
        """The node of least |function| between a and b, if its sign changes. Illinois method."""
        at_a, at_b = function(a), function(b)
        if at_a * at_b >= 0:
            return []
        speed = np.minimum(np.abs(a.tangent), np.abs(b.tangent)) * (a.tangent * b.tangent > 0)
        pivot = int(np.argmax(speed / self.reach(a)))
        span = b.variables[pivot] - a.variables[pivot]
        best: list[Node] = []
        for _ in range(40 if speed[pivot] else 0):
            start, end = a.variables[pivot], b.variables[pivot]
            if abs(end - start) <= 1e-6 * abs(span):
                break
            estimate, _ = interpolate(a, b, pivot, start + (end - start) * at_a / (at_a - at_b))
            node = self.solve(estimate, (b if b.gap else a).roots, pivot)
            if node is None:
                break
            node = self.directed(node, span)
            value = function(node)
            if not best or abs(value) <= abs(function(best[0])):
                best = [node]
            if abs(value) < 1e-11:
                break
            a, at_a = (a, at_a / 2) if value * at_b > 0 else (b, at_b)
            b, at_b = node, value
        return best


def extrapolate_to_critical(before: Node, last: Node) -> Vector:
    """The variables at zero gap. Only those that are even in the gap, such as T and P, hold."""
    weight = last.gap**2 / (before.gap**2 - last.gap**2)
    return last.variables + weight * (last.variables - before.variables)
