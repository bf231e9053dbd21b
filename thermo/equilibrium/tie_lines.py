"""Coexisting phases that belong to no one feed, such as the tie lines of a phase diagram.

So the variables are not those of `coexistence`: they are ln x of each component in each phase,
then ln T and ln P. As many are held as the phase rule leaves free.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ..compiled import Matrix, Vector
from . import record as slot
from .coexistence import LN_T
from .continuation import Curve, Node, extrapolate_to_critical
from .given_phases import record_phases
from .solver import Solver
from .split import FUGACITY_TOLERANCE
from .stepping import gap_between
from .tangent_plane import Stability, assess_stability

_MOST_ITERATIONS = 15
_LONGEST_LN_X, _LONGEST_LN_T, _LONGEST_LN_P = 2.0, 0.05, 0.5
_TRIVIAL = 1e-3
_TOUCHING = -1e-8
"""The phases that coexist with the one under test are no further below its tangent plane."""


def ln_compositions(node: Node) -> Matrix:
    return node.variables[:LN_T].reshape(len(node.roots), -1)


def compositions(node: Node) -> Matrix:
    """A row for each phase."""
    return np.exp(ln_compositions(node))


def closest_pair(node: Node) -> list[int]:
    """The two phases that are most alike."""
    x, volumes = compositions(node), node.record
    return min(_pairs(node.roots), key=lambda pair: _gap(x, volumes, *pair))


def _gap(x: Matrix, volumes: Vector, k: int, other: int) -> float:
    return gap_between(x[k], x[other], volumes[k] / volumes[other])


def _pairs(phases: Vector) -> list[list[int]]:
    return [list(pair) for pair in combinations(range(len(phases)), 2)]


class TieLineCurve(Curve):
    """The `record` of each node holds the molar volumes of its phases."""

    def __init__(self, solver: Solver, held: Sequence[int] = ()) -> None:
        self.solver, self.held = solver, list(held)

    def solve(self, variables: Vector, roots: Vector, fixed: int) -> Node | None:
        return self.solve_holding(variables, roots, [*self.held, fixed])

    def solve_holding(self, variables: Vector, roots: Vector, held: list[int]) -> Node | None:
        """Newton's method. The tangent holds the slopes in the last variable of `held`."""
        variables, free = variables.copy(), len(variables) - len(held)
        longest = np.full(len(variables), _LONGEST_LN_X)
        longest[LN_T:] = _LONGEST_LN_T, _LONGEST_LN_P
        for _ in range(_MOST_ITERATIONS):
            system, x, phases = self._linearize(variables, roots)
            system[range(free, len(variables)), [k % len(variables) for k in held]] = 1.0
            try:
                inverse: Any = np.linalg.inv(system[:, :-1])
            except np.linalg.LinAlgError:
                return None
            error = np.abs(system[:, -1]).max()
            if error < FUGACITY_TOLERANCE:
                volumes = np.array([phase.volume for phase in phases])
                gap = min(_gap(x, volumes, *pair) for pair in _pairs(roots))
                found = np.array([phase.root for phase in phases], float)
                node = Node(variables, inverse[:, -1], found, gap, True, volumes)
                if gap < _TRIVIAL:
                    return None
                return node._replace(is_stable=self.rival(node).distance > _TOUCHING)
            if not error < math.inf:
                return None
            step = inverse @ system[:, -1]
            step[held] = 0.0
            variables -= step / max(1.0, np.abs(step / longest).max())
        return None

    def _linearize(self, variables: Vector, roots: Vector) -> tuple[Matrix, Matrix, list[Any]]:
        """The Jacobian with the residuals beside it: equal fugacities, then Σx = 1."""
        count, n, size = len(roots), len(self.solver.components), len(variables)
        values = np.exp(variables)
        (T, P), amounts = values[LN_T:], values[:LN_T].reshape(count, n)
        totals = amounts.sum(axis=1)
        x = amounts / totals[:, None]
        ln_f, system = np.zeros((count, n, size + 1)), np.zeros((size, size + 1))
        phases = [self.solver.evaluate(T, P, x[k], int(roots[k])) for k in range(count)]
        for k, phase in enumerate(phases):
            own, row = slice(k * n, (k + 1) * n), (count - 1) * n + k
            ln_f[k, :, own] = np.eye(n) + phase.by_n * x[k]
            ln_f[k, :, -3:].T[:] = phase.by_ln_T, phase.by_ln_P, variables[own] + phase.ln_phi
            system[row, own], system[row, -1] = x[k], math.log(totals[k])
        system[: (count - 1) * n] = (ln_f[:-1] - ln_f[-1]).reshape(-1, size + 1)
        return system, x, phases

    def rival(self, node: Node) -> Stability:
        """The test that finds the deepest further phase.

        The phases share one tangent plane, but each is tested on its best root, which is not its
        own if the node is metastable. So all are tested.
        """
        tests = (assess_stability(self.solver, x, node.T, node.P) for x in compositions(node))
        return min(tests, key=lambda test: test.distance)

    def stiffness(self, node: Node) -> float:
        """How firmly its softest phase resists splitting: 1 if it is ideal, and 0 if critical."""
        slopes = [
            np.eye(len(x)) + self.solver.evaluate(node.T, node.P, x, int(root)).by_n * x
            for x, root in zip(compositions(node), node.roots, strict=True)
        ]
        return max(float(np.linalg.det(slopes).min()), 0.0)

    def critical_end(self, before: Node, last: Node) -> Node:
        end = last._replace(variables=extrapolate_to_critical(before, last), gap=0.0)
        pair, ln_x, volumes = closest_pair(last), ln_compositions(end), last.record.copy()
        ln_x[pair], volumes[pair] = ln_x[pair].mean(axis=0), volumes[pair].mean()
        ln_x -= np.logaddexp.reduce(ln_x, axis=1, keepdims=True)
        return end._replace(record=volumes)

    def labeled(self, node: Node) -> tuple[int, bool]:
        """The lightest phase, and whether a flash would call it a vapor."""
        x, count = compositions(node), len(node.roots)
        x /= x.sum(axis=1, keepdims=True)
        z, fractions = x.mean(axis=0), np.full(count, 1 / count)
        block, present, _, size, work = self.solver.system(z, count)
        record, some = np.empty(size), np.maximum(x.take(present, axis=1), np.finfo(float).tiny)
        record_phases(block, z, node.T, node.P, fractions, some, node.roots, record, np.empty(work))
        row = slot.phase_rows(record, len(z))[0]
        unlike = [
            np.abs(row[slot.COMPOSITION :] - own).max() + abs(row[slot.PHASE_VOLUME] / volume - 1)
            for own, volume in zip(x, node.record, strict=True)
        ]
        return int(np.argmin(unlike)), bool(row[slot.IS_VAPOR])
