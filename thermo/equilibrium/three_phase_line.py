"""The line on which a binary has a vapor and two liquids, and the critical points that end it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..compiled import Matrix, Vector
from ..errors import InputError
from ..state import State, read_only
from . import record as slot
from .coexistence import LN_P, LN_T
from .continuation import Curve, Node, reverse
from .points import Coexistence
from .scan import Scan
from .search import LOWEST_REDUCED_T, VAPOR_FRACTION, Specification
from .solver import Solver
from .tie_lines import TieLineCurve, closest_pair, compositions, ln_compositions

if TYPE_CHECKING:
    from ..fluid import Fluid
    from ..quantities import Quantity

_FEEDS = (0.5, 0.9, 0.99, 0.1)
"""Shares of the more volatile component. One of them lies between the phases of most lines."""
_LN_T_STEP = 0.02


class EndPoint(NamedTuple):
    """Where two of the three phases become one critical phase."""

    T: float
    P: float
    critical_x: Vector
    other_x: Vector


@dataclass(frozen=True, eq=False, repr=False)
class ThreePhaseLine:
    """Points in order of rising temperature."""

    T: Vector
    P: Vector
    x: Matrix
    """A row a point: the first component's mole fraction in the vapor, then in the liquids."""
    lower_end: EndPoint | None
    upper_end: EndPoint | None
    """None where the line goes on beyond the range that is traced."""
    _fluid: Fluid
    _nodes: list[Node]

    def at(self, *, T: Quantity | None = None, P: Quantity | None = None) -> State:
        """The exact state at T or P. Its overall composition is the mean of the three phases."""
        spec = self._fluid._saturated(T, P, 0.0)
        curve = _ThreePhaseCurve(self._fluid._solver)
        which, given, values = (LN_T, spec.T, self.T) if spec.T else (LN_P, spec.P, self.P)
        node = next(curve.crossings(self._nodes, which, math.log(given)), None)
        state = node and curve.state(self._fluid, node, which, math.log(given))
        if state is None:
            name, unit = ("T", "K") if spec.T else ("P", "Pa")
            raise InputError(
                f"The three-phase line has no point at {name} = {given:.6g} {unit}. Give a value "
                f"between {values.min():.6g} and {values.max():.6g} {unit}."
            )
        return state

    def __repr__(self) -> str:
        return f"<ThreePhaseLine from {self.T[0]:.6g} to {self.T[-1]:.6g} K>"


def trace_three_phase_line(fluid: Fluid, T: float | None) -> ThreePhaseLine:
    if len(fluid.components) != 2:
        raise InputError(
            f"A three-phase line belongs to two components, and this fluid has "
            f"{len(fluid.components)}. With more, use bubble_point and dew_point(liquid=...)."
        )
    curve = _ThreePhaseCurve(fluid._solver)
    start = next(curve.starts(T), None)
    if start is None:
        where = f"at {T:.6g} K. Try another T, or none" if T else "with this model. Check its kij"
        raise InputError(f"No three-phase line of {' and '.join(fluid.names)} was found {where}.")
    curve.lowest_P = min(curve.lowest_P, start.P)
    colder, warmer = (_stable_part(curve, curve.directed(start, sign)) for sign in (-1, 1))
    nodes = reverse(colder) + warmer[1:]
    x = np.array([compositions(node)[:, 0] for node in nodes])
    return ThreePhaseLine(
        read_only(np.array([node.T for node in nodes])),
        read_only(np.array([node.P for node in nodes])),
        read_only(x),
        _end_point(nodes[0]),
        _end_point(nodes[-1]),
        fluid,
        nodes,
    )


def _stable_part(curve: Curve, start: Node) -> list[Node]:
    nodes = curve.with_stability_limits(curve.follow(start))
    return nodes[: next((k for k, node in enumerate(nodes) if not node.is_stable), None)]


def _end_point(node: Node) -> EndPoint | None:
    if node.gap:
        return None
    pair, x = closest_pair(node), read_only(compositions(node))
    return EndPoint(node.T, node.P, x[pair[0]], x[3 - sum(pair)])


class _ThreePhaseCurve(TieLineCurve):
    lowest_P = 100.0

    def __init__(self, solver: Solver) -> None:
        super().__init__(solver)
        Tc = solver.model.Tc
        self.lowest_T, self.highest_T = LOWEST_REDUCED_T * Tc.mean(), 1.1 * Tc.max()

    def starts(self, T: float | None) -> Iterator[Node]:
        """Points of the line, from scans of isotherms: that of T, or all from the warmest down."""
        Tc = self.solver.model.Tc
        # Some lines span only a few kelvin, just beside the lighter component's critical point.
        steps = np.arange(math.log(Tc.max() / Tc.min()) // _LN_T_STEP, -50, -1)
        for at in [T] if T else 0.995 * Tc.min() * np.exp(_LN_T_STEP * steps):
            for share in _FEEDS:
                z = np.array([share, 1 - share] if Tc[0] < Tc[1] else [1 - share, share])
                scan = Scan(self.solver, z, Specification(at, 0.0, VAPOR_FRACTION, 0.0), 3)
                for ln_P, rows, _ in scan.changes():
                    if len(rows) == 3 and rows[:, slot.IS_VAPOR].any():
                        rows = rows[np.lexsort([rows[:, -2], -rows[:, slot.IS_VAPOR]])]
                        estimate = np.append(
                            np.log(rows[:, slot.COMPOSITION :]), [math.log(at), ln_P]
                        )
                        node = self.solve(estimate, rows[:, slot.ROOT], LN_T)
                        if node and node.is_stable:
                            yield node

    def reach(self, node: Node) -> Vector:
        reach = super().reach(node)
        ln_x = node.variables[:LN_T]
        reach[:LN_T] = np.maximum(0.25 * min(node.gap or 1.0, 1.0), -0.05 * ln_x)
        return reach

    def state(self, fluid: Fluid, node: Node, known: int, value: float) -> State | None:
        x = compositions(node)
        # With the middle phase's amount held, the lever rule for the other two is well posed.
        order = np.argsort(ln_compositions(node) @ [1, -1])[[1, 0, 2]]
        rows = np.zeros((3, slot.COMPOSITION + 2))
        rows[:, slot.FRACTION], rows[:, slot.ROOT] = 1 / 3, node.roots[order]
        rows[:, slot.COMPOSITION :] = x[order]
        coexistence = Coexistence(self.solver, x.mean(axis=0))
        guess = coexistence.guess(rows, node.T, node.P)
        guess.variables[known] = value
        point = coexistence.solve(guess, (coexistence.first_fraction, known))
        return State(fluid, coexistence.z, point.record) if point else None
