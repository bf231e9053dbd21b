"""Lines of constant vapor fraction in the P-T plane, for one vapor and one liquid.

Beyond a critical point the phases exchange their parts: a dew line goes on as a bubble line.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..compiled import Vector, address_of
from ..models.contract import LIQUID, VAPOR
from .coexistence import COEXISTENCE_SIGNATURE, LN_P, LN_T, coexistence_point
from .continuation import HIGHEST_P, LOWEST_P, Curve, Node, extrapolate_to_critical, interpolate
from .given_phases import record_phases
from .points import Coexistence, Guess
from .quality_steps import extend_trail, record_gap
from .raoult import ALL_CONDENSE, raoult_estimate
from .record import STATUS
from .scan import Scan
from .search import LOWEST_REDUCED_T, Specification
from .solver import Solver
from .status import STABLE

_STARTING_PRESSURES = (LOWEST_P, 1e5, 1e6)
_TRAIL = 100
"""Nodes for each compiled call."""
_NO_SEPARATION = 1e-7
"""With every ln K below this the feed boils like a pure fluid, and its lines coincide."""


class QualityCurve(Curve):
    """The variables are those of `coexistence`, with the first phase's fraction held."""

    def __init__(self, solver: Solver, z: Vector) -> None:
        self._solver, self._coexistence = solver, Coexistence(solver, z)
        self._present, self._n = self._coexistence.present, self._coexistence.first_fraction
        self._z, model = z, solver.model
        self.lowest_T = LOWEST_REDUCED_T * float(z @ model.Tc)
        self.highest_T = model.Tc[self._present].max() * (2 if model.is_equation_of_state else 1)

    def solve(self, variables: Vector, roots: Vector, fixed: int) -> Node | None:
        point = self._coexistence.solve(Guess(variables, roots), (self._n, fixed))
        if point is None:
            return None
        gap = record_gap(point.record, len(self._z))
        tangent = point.sensitivity[1]
        tangent[self._n] = 0.0
        return Node(point.variables, tangent, point.roots, gap, point.is_stable, point.record)

    def _advance(self, nodes: list[Node], share: float) -> tuple[list[Node], float]:
        block, _, _, size, work = self._solver.system(self._z, 2)
        variables, tangents = np.empty((2, _TRAIL, self._n + 3))
        roots, gaps, records = np.empty((_TRAIL, 2)), np.empty(_TRAIL), np.empty((_TRAIL, size))
        for k, node in enumerate((nodes[-2:][0], nodes[-1])):
            variables[k], tangents[k], roots[k], gaps[k] = node[:4]
        end, share = extend_trail(
            address_of(coexistence_point, COEXISTENCE_SIGNATURE),
            block,
            self._z,
            (variables, tangents, roots, gaps, records),
            share,
            (self.lowest_T, self.highest_T),
            (self.lowest_P, HIGHEST_P),
            np.empty(work + 5 * variables.shape[1]),
        )
        new = slice(2, end)
        is_stable = (records[new, STATUS] == STABLE).tolist()
        columns = variables[new], tangents[new], roots[new], gaps[new].tolist(), is_stable
        return list(map(Node, *columns, records[new])), share

    def cross(self, before: Node, last: Node) -> list[Node]:
        ln_K = last.variables[: self._n]
        pivot = int(np.argmax(np.abs(ln_K)))
        if abs(ln_K[pivot]) < _NO_SEPARATION or before.tangent[pivot] * ln_K[pivot] >= 0:
            return []
        estimate, _ = interpolate(before, last, pivot, -ln_K[pivot])
        beyond = self.solve(estimate, last.roots[::-1].copy(), pivot)
        if beyond is None or not 0.5 < beyond.gap / last.gap < 2:
            return []
        beyond = self.directed(beyond, -ln_K[pivot])
        variables, slopes = interpolate(last, beyond, pivot, 0.0)
        variables[: self._n] = 0.0
        critical = Node(variables, slopes, last.roots, 0.0, last.is_stable and beyond.is_stable)
        return [self.directed(critical, -ln_K[pivot]), beyond]

    def critical_end(self, before: Node, last: Node) -> Node:
        return last._replace(variables=extrapolate_to_critical(before, last), gap=0.0, record=None)

    def beside_critical(self, critical: Node, other: Node, which: int, value: float) -> Vector:
        """The record of the state between these nodes at which a variable has this value.

        It is interpolated, because Newton's method cannot tell it from the trivial solution.
        """
        pivot = int(np.argmax(np.abs(other.variables[: self._n])))
        near, far = 0.0, other.variables[pivot]
        for _ in range(50):
            variables, _ = interpolate(critical, other, pivot, middle := (near + far) / 2)
            is_short = (variables[which] - value) * (critical.variables[which] - value) > 0
            near, far = (middle, far) if is_short else (near, middle)
        K, fraction = np.exp(variables[: self._n]), variables[self._n]
        x = self._z[self._present] / (1 - fraction + fraction * K)
        block, _, _, size, work = self._solver.system(self._z, 2)
        record, (T, P) = np.empty(size), np.exp(variables[LN_T:])
        phases = np.array([fraction, 1 - fraction]), np.array([K * x, x]), other.roots
        record_phases(block, self._z, T, P, *phases, record, np.empty(work))
        return record

    def start(self, vapor_fraction: float, *, uncondensed: int | None = None) -> Node | None:
        """A node at low pressure, heading up. One component may be kept out of the first liquid."""
        for P in _STARTING_PRESSURES:
            estimate = self._raoult(vapor_fraction, P, uncondensed)
            if node := self.solve(estimate, np.array([VAPOR, LIQUID], float), LN_P):
                return self.directed(node, 1.0)
        return None

    def start_by_scan(self, spec: Specification) -> Node | None:
        """The node of a stable two-phase state that meets `spec`, heading up in pressure."""
        scan = Scan(self._solver, self._z, spec, 3)
        for point in scan.vapor_fraction_points(scan.changes()):
            if len(point.roots) == 2 and (node := self.solve(point.variables, point.roots, LN_P)):
                return self.directed(node, 1.0)
        return None

    def vapor_fractions(self, nodes: list[Node]) -> Iterator[float]:
        """Of each node of a line that began with the vapor as its first phase."""
        fraction = float(nodes[0].variables[self._n])
        for k, node in enumerate(nodes):
            yield fraction
            fraction = fraction if node.gap or not k else 1 - fraction

    def _raoult(self, vapor_fraction: float, P: float, uncondensed: int | None) -> Vector:
        variables, present = np.empty(self._n + 3), self._present
        variables[self._n], variables[LN_P] = vapor_fraction, math.log(P)
        bounds = math.log(0.5 * self.lowest_T), math.log(self.highest_T)
        place = ALL_CONDENSE if uncondensed is None else int(present.searchsorted(uncondensed))
        block = self._solver.system(self._z, 2).block
        raoult_estimate(block, self._z[present], LN_T, bounds, place, variables)
        return variables
