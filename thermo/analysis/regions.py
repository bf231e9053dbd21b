"""The two-phase regions of a binary at given T or P, or of a ternary at given T and P.

Each region is a family of tie lines with one degree of freedom. It ends on an edge of the diagram,
at a critical point, or where a third phase forms; there two more regions begin. So the regions are
walked like a graph, from the edges. A grid of flashes finds any that are joined to nothing, such as
the ring around a ternary azeotrope.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..compiled import Matrix, Vector
from ..equilibrium import record as slot
from ..equilibrium.coexistence import LN_P, LN_T
from ..equilibrium.continuation import HIGHEST_P, Node, reverse
from ..equilibrium.solver import Solver
from ..equilibrium.tie_lines import TieLineCurve, compositions, ln_compositions
from ..errors import ConvergenceError
from ..models.contract import LOWEST_G
from .subsystem import Flashes, names_of

EDGE = 1e-9
"""A tie line with less than this of a component in both phases lies on the edge of the diagram."""

_TRACES = (EDGE, EDGE**2, EDGE**4, EDGE**8)
_X_REACH, _LN_X_REACH, _TRACE_REACH = 0.01, 0.2, 0.12
_LN_T_REACH, _LN_P_REACH, _LN_VOLUME_REACH = 0.01, 0.08, 0.1
_SOFT, _SHORTEST_CAUTION = 0.5, 0.2
_LN_FAINTEST = -200.0
_SAME_CONDITIONS, _SAME_PHASE = 1e-5, 1e-3
_NUDGE = 1e-4
_MOST_REGIONS = 30


class Region(NamedTuple):
    """Tie lines in order. Their first phase is the vapor, or else the lighter liquid."""

    nodes: list[Node]
    has_vapor: list[bool]

    @property
    def x(self) -> Any:
        """By tie line, phase and component."""
        x = np.array([compositions(node) for node in self.nodes])
        for end in (0, -1):
            x[end, :, x[end].max(axis=0) < 1.001 * EDGE] = 0.0
        return x / x.sum(axis=2, keepdims=True)


class ThreePhases(NamedTuple):
    node: Node
    """Its first phase is the lightest."""
    has_vapor: bool


class Regions(TieLineCurve):
    """Collects `regions` and the `three_phases` that join them. `held` has LN_T, LN_P or both."""

    lowest_T, highest_T, highest_P = 0.0, math.inf, HIGHEST_P

    def __init__(self, solver: Solver, held: list[int]) -> None:
        super().__init__(solver, held)
        self.regions: list[Region] = []
        self.three_phases: list[ThreePhases] = []
        self._waiting: list[tuple[Node, bool]] = []
        """Starts, each with whether it is known to be two liquids."""
        self._start: Node | None = None

    def start_at_edge(self, rows: Matrix, T: float, P: float, absent: int) -> None:
        """Add the region that grows from two phases as a component that they lack is added."""
        x, roots = rows[:, slot.COMPOSITION :], rows[:, slot.ROOT]
        ln_phi = np.array(
            [self.solver.evaluate(T, P, x[k], int(roots[k])).ln_phi[absent] for k in range(2)]
        )
        ln_x, richer = _ln(x), int(ln_phi.argmin())
        for trace in _TRACES:  # Even the first may be more than can dissolve.
            ln_x[:, absent] = math.log(trace) + ln_phi[richer] - ln_phi
            node = self.solve(np.append(ln_x, np.log([T, P])), roots, richer * x.shape[1] + absent)
            if node and node.is_stable:
                self._waiting.append((self.directed(node, 1.0), False))
                return
        raise self._lost(T, P)

    def walk(self, *, liquids: bool = True) -> None:
        """Trace all regions that the starts lead to. Those of two liquids may be left waiting."""
        while chosen := [k for k, start in enumerate(self._waiting) if liquids or not start[1]]:
            start, is_liquids = self._waiting.pop(chosen[0])
            ends = (region.nodes[end] for region in self.regions for end in (0, -1))
            if not any(_is_same(start, end) for end in ends):
                self._add(self._stable_part(start), is_liquids)

    def include(self, flashes: Flashes) -> None:
        """Trace the region of every two-phase state that lies in none so far."""
        is_split = flashes.counts == 2
        rows, conditions = flashes.rows[is_split, :2], np.log([flashes.T, flashes.P]).T[is_split]
        if not len(rows):
            return
        states = np.hstack([_ln(rows[..., slot.COMPOSITION :]).reshape(len(rows), -1), conditions])
        left = np.unique(states.round(3), axis=0, return_index=True)[1]
        # Phases that differ most are the safest start.
        left = left[np.argsort(-np.ptp(rows[left, :, slot.COMPOSITION :], axis=1).max(axis=1))]
        checked = 0
        while True:
            for region in self.regions[checked:]:
                left = left[~self._lie_in(region, states[left])]
            if not len(left):
                return
            checked, state, roots = len(self.regions), states[left[0]], rows[left[0], :, slot.ROOT]
            start = self._tie_line(state, roots)
            back = self._stable_part(start._replace(tangent=-start.tangent))
            onward = [] if back[-1] is back[0] else self._stable_part(start)[1:]
            self._add(reverse(back) + onward, is_liquids=False)
            self.walk()

    def reach(self, node: Node) -> Vector:
        ln_x = np.maximum(node.variables, _LN_FAINTEST)
        reach = np.maximum(_LN_X_REACH, -_TRACE_REACH * node.variables)
        reach = np.minimum(reach, _X_REACH * np.exp(-ln_x))
        reach[LN_T:] = _LN_T_REACH, _LN_P_REACH
        return reach

    def is_beyond_range(self, node: Node) -> bool:
        is_high = LN_P not in self.held and self.highest_P < node.P
        return is_high or not self.lowest_T < node.T < self.highest_T

    def _is_leaving(self, node: Node) -> bool:
        is_falling = (node.tangent[:LN_T].reshape(2, -1) < 0).all(axis=0)
        is_at_edge = (is_falling & (compositions(node).max(axis=0) < EDGE)).any()
        return bool(
            is_at_edge or not node.is_stable or node is self._start or self.is_beyond_range(node)
        )

    def _step(self, nodes: list[Node], share: float) -> tuple[Node | None, float]:
        last = nodes[-1]
        # Where a phase is about to split, a full step could cross a narrow region unawares.
        caution = max(_SHORTEST_CAUTION, self.stiffness(last) ** 0.5 / _SOFT)
        node, error = super()._step(nodes, min(share, caution))
        # Past a critical point lie the same tie lines, turned round.
        if node is None or _contrast(node) @ _contrast(last) < 0:
            return None, math.inf
        # Beside a pure critical point, only the volume shows how far a phase has moved.
        if np.abs(np.log(node.record / last.record)).max() > _LN_VOLUME_REACH:
            return None, math.inf
        step, home = ((to.variables - last.variables) / self.reach(last) for to in (node, nodes[0]))
        is_ring = len(nodes) > 2 and np.linalg.norm(home - step / 2) < 0.6 * np.linalg.norm(step)
        return nodes[0] if is_ring else node, error

    def _stable_part(self, start: Node) -> list[Node]:
        self._start = start
        nodes = self.follow(start)
        last = nodes[-1]
        if last.gap and (len(nodes) == 1 or not self._is_leaving(last)):
            raise self._lost(last.T, last.P)
        if not last.is_stable:
            nodes[-1] = self._meet_third_phase(nodes[-2], last)
        return nodes

    def _meet_third_phase(self, stable: Node, unstable: Node) -> Node:
        """The last stable tie line. The two regions that begin beside it join those waiting."""
        closer = self.refined([stable, unstable], lambda node: 2.0 if node.is_stable else -1.0)
        near = next(node for node in closer if not node.is_stable)
        third = self.rival(near).x
        root = self.solver.evaluate(near.T, near.P, third, LOWEST_G).root
        variables = np.insert(near.variables, LN_T, _ln(third))
        node = self.solve_holding(variables, np.append(near.roots, root), self.held)
        if node is None or not node.is_stable:
            raise self._lost(near.T, near.P)
        arriving, *leaving = self._sides(node)
        if not any(_is_same(node, known.node) for known in self.three_phases):
            lightest, has_vapor = self.labeled(node)
            order = np.roll(range(3), -lightest)
            self.three_phases.append(ThreePhases(_reordered(node, order), has_vapor))
            # The sides lack the phases 2, 1 and 0, in that order.
            self._waiting += [
                (side, not has_vapor or lacking == lightest)
                for side, lacking in zip(leaving, (1, 0), strict=True)
            ]
        return arriving._replace(tangent=-arriving.tangent)

    def _sides(self, node: Node) -> Iterator[Node]:
        """The tie lines between three phases, each heading the way in which it is stable."""
        for pair in combinations(range(3), 2):
            two, third = _reordered(node, pair), 3 - sum(pair)
            side = self._tie_line(two.variables, two.roots)
            ahead, behind = (
                self._distance(side, step, ln_compositions(node)[third], int(node.roots[third]))
                for step in (_NUDGE, -_NUDGE)
            )
            yield side._replace(tangent=math.copysign(1, ahead - behind) * side.tangent)

    def _distance(self, node: Node, step: float, ln_w: Vector, root: int) -> float:
        """Of a trial phase from the tangent plane, a short step along from this node."""
        moved = node._replace(variables=node.variables + step * node.tangent)
        ln_x, x, w = ln_compositions(moved)[0], compositions(moved)[0], np.exp(ln_w)
        own = self.solver.evaluate(moved.T, moved.P, x / x.sum(), int(node.roots[0])).ln_phi
        trial = self.solver.evaluate(moved.T, moved.P, w, root).ln_phi
        return float(w @ (ln_w + trial - ln_x - own))

    def _tie_line(self, variables: Vector, roots: Vector) -> Node:
        """The node of phases that are known to coexist. Any variable that moves can be held."""
        free = [which for which in (LN_T, LN_P) if which not in self.held]
        for fixed in free + np.argsort(variables[:LN_T])[::-1][2:].tolist():
            node = self.solve(variables, roots, fixed)
            if node and np.abs((node.variables - variables) / self.reach(node)).max() < 0.5:
                return self.directed(node, 1.0)._replace(is_stable=True)
        raise self._lost(*np.exp(variables[LN_T:]))

    def _add(self, nodes: list[Node], is_liquids: bool) -> None:
        if len(self.regions) == _MOST_REGIONS:
            raise self._lost(nodes[0].T, nodes[0].P)
        solved = [node if node.gap else nodes[k - 1 if k else 1] for k, node in enumerate(nodes)]
        labels = [self.labeled(node) for node in solved]
        vapors = [phase for phase, is_vapor in labels if is_vapor] or [k for k, _ in labels]
        first = round(float(np.mean(vapors)))
        # As at a saturation point, a dense phase of supercritical components counts as vapor.
        has_vapor = [
            not is_liquids
            and (
                is_vapor or float(compositions(node)[first] @ (self.solver.model.Tc < node.T)) > 0.5
            )
            for node, (_, is_vapor) in zip(solved, labels, strict=True)
        ]
        self.regions.append(Region([_reordered(n, [first, 1 - first]) for n in nodes], has_vapor))

    def _lie_in(self, region: Region, states: Matrix) -> Any:
        """Which states are within a step of one of the region's nodes."""
        is_near = np.zeros(len(states), bool)
        for node in region.nodes:
            for turned in (node, _reordered(node, [1, 0])):
                difference = np.abs(states - np.maximum(turned.variables, _LN_FAINTEST))
                is_near |= (difference < self.reach(turned)).all(axis=1)
        return is_near

    def _lost(self, T: float, P: float) -> ConvergenceError:
        return ConvergenceError(
            f"A phase boundary of {', '.join(names_of(self.solver))} could not be followed at "
            f"{T:.6g} K and {P:.6g} Pa. If that is very near a critical point, change the "
            "conditions a little; otherwise check that the model suits them."
        )


def _ln(x: Any) -> Any:
    return np.log(np.maximum(x, math.exp(_LN_FAINTEST)))


def _contrast(node: Node) -> Vector:
    """How the first phase differs from the second."""
    first, second = np.column_stack([2 * np.sqrt(compositions(node)), np.log(node.record)])
    return first - second


def _reordered(node: Node, phases: Any) -> Node:
    """With these of its phases, in this order."""
    order, n = list(phases), ln_compositions(node).shape[1]
    kept = [*(k * n + i for k in order for i in range(n)), LN_T, LN_P]
    return node._replace(
        variables=node.variables[kept],
        tangent=node.tangent[kept],
        roots=node.roots[order],
        record=node.record[order],
    )


def _is_same(a: Node, b: Node) -> bool:
    if np.abs(a.variables[LN_T:] - b.variables[LN_T:]).max() > _SAME_CONDITIONS:
        return False
    ours, theirs = (np.column_stack([compositions(n), np.log(n.record)]) for n in (a, b))
    return bool(np.abs(ours[:, None] - theirs).max(axis=2).min(axis=1).max() < _SAME_PHASE)
