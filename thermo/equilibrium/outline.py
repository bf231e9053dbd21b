"""The lines on which a feed has a given vapor fraction, and their landmarks."""

import functools
import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from ..compiled import Vector
from . import record as slot
from .coexistence import LN_P, LN_T
from .continuation import HIGHEST_P, LOWEST_P, Node, reverse
from .quality_lines import QualityCurve
from .search import VAPOR_FRACTION, Specification
from .solver import Solver
from .status import STABLE, UNPROVEN
from .water import water_position

_SAME_POINT, _BESIDE = 1e-4, 1e-4
_FIRST_FRACTION = LN_T - 1
_LIGHTEST = slot.HEADER + slot.FRACTION
"""Where a record has the fraction of its lightest phase."""


class Outline:
    """The lines of vapor fractions f and 1 - f, which join at critical points.

    With f = 1 that is the phase envelope. The lines are those of one vapor and one liquid, and
    each node says whether a further phase makes it unstable.
    """

    def __init__(self, solver: Solver, z: Vector, vapor_fraction: float = 1.0) -> None:
        self._solver, self._z, self.curve = solver, z, QualityCurve(solver, z)
        self._fraction = max(vapor_fraction, 1 - vapor_fraction)

    @functools.cached_property
    def lines(self) -> list[list[Node]]:
        """The first is the one with a critical point, if any has. Each starts at low pressure."""
        lines: list[list[Node]] = []
        for start in self._starts(lines):
            if start and not any(self._lies_on(line, start) for line in lines):
                lines.append(self.curve.with_turning_points(self.curve.follow(start)))
        if lines and all(node.gap for line in lines for node in line):
            lines += self._after_change_of_liquid(lines)
        if len(lines) < 2:
            return lines
        return sorted(lines, key=lambda line: (all(node.gap for node in line), -_stable_top(line)))

    def _after_change_of_liquid(self, lines: list[list[Node]]) -> list[list[Node]]:
        """Where the first drop becomes another liquid, the dew line goes on as a separate line."""
        P = 1.2 * _stable_top(lines[0])
        if self._fraction < 1 or lines[0][-1].is_stable or not 0 < P < HIGHEST_P:
            return []
        start = self.curve.start_by_scan(Specification(0.0, P, VAPOR_FRACTION, 1.0))
        if start is None or any(self._lies_on(line, start) for line in lines):
            return []
        return [self.curve.with_turning_points(self.curve.follow_both_ways(start))]

    def _lies_on(self, line: list[Node], start: Node) -> bool:
        return any(
            _same(node, start) and abs(node.record[_LIGHTEST] - start.record[_LIGHTEST]) < 1e-9
            for node in self.curve.crossings(line, LN_P, start.variables[LN_P])
            if node.gap
        )

    def _starts(self, lines: list[list[Node]]) -> Iterator[Node | None]:
        """Starts for the lines that are missing from those traced so far."""
        water = water_position(self._solver.components, self._z)
        if water is not None and self._z[water] < 1:
            yield self.curve.start(self._fraction, uncondensed=water)
        yield self.curve.start(self._fraction)
        if self._fraction == 1 and not any(line[0].is_stable for line in lines):
            yield self.curve.start_by_scan(Specification(0.0, LOWEST_P, VAPOR_FRACTION, 1.0))
        if not any(_has_come_down(line) for line in lines):
            yield self.curve.start(1 - self._fraction)

    @property
    def critical_points(self) -> list[Node]:
        found: list[Node] = []
        for line in self.lines:
            for node in line:
                if not node.gap and not any(_same(node, other) for other in found):
                    found.append(node)
        return found

    def highest(self, which: int, where: Callable[[float], bool] = lambda _: True) -> Node | None:
        """The node of highest ln T or ln P among those whose vapor fraction passes `where`.

        None if a line is still rising where it was left.
        """
        candidates = [
            (node, k == len(line) - 1 and bool(node.gap))
            for line in self.lines
            for k, (node, f) in enumerate(zip(line, self.curve.vapor_fractions(line), strict=True))
            if where(f) or not node.gap
        ]
        if not candidates:
            return None
        node, is_open_end = max(candidates, key=lambda pair: pair[0].variables[which])
        return None if is_open_end or node.P > HIGHEST_P else node

    def crossings(self, spec: Specification) -> list[Node]:
        """The nodes on the isotherm or isobar."""
        which, value = _known(spec)
        found = (node for line in self.lines for node in self.curve.crossings(line, which, value))
        return [node for node in found if node.gap]

    def beside_critical(self, spec: Specification) -> Iterator[Vector]:
        """The records of stable states that meet `spec` very near a critical point."""
        which, value = _known(spec)
        for line in self.lines:
            for pair in pairwise(line):
                critical, other = sorted(pair, key=lambda node: node.gap)
                if critical.gap or critical is line[-1] or not critical.is_stable:
                    continue
                past = value - critical.variables[which]
                if abs(past) < _BESIDE and past * (other.variables[which] - value) > 0:
                    record = self.curve.beside_critical(critical, other, which, value)
                    miss = abs(record[slot.VAPOR_FRACTION] - spec.value)
                    if record[slot.STATUS] == UNPROVEN and miss < 1e-9:
                        record[slot.STATUS] = STABLE  # like the nodes on both sides
                        yield record


def _known(spec: Specification) -> tuple[int, float]:
    return (LN_T, math.log(spec.T)) if spec.T else (LN_P, math.log(spec.P))


def joined(lines: list[list[Node]]) -> list[Node] | None:
    """One line from two that end at the same critical point."""
    if len(lines) > 1 and not lines[0][-1].gap and _same(lines[0][-1], lines[1][-1]):
        return lines[0] + reverse(lines[1][:-1])
    return None


def _stable_top(line: list[Node]) -> float:
    """The highest pressure at which it is stable. Zero if it began on the bubble side."""
    is_vapor_side = line[0].variables[_FIRST_FRACTION] >= 0.5
    return max((node.P for node in line if node.is_stable and is_vapor_side), default=0.0)


def _has_come_down(line: list[Node]) -> bool:
    """Whether it has passed a critical point and reached low pressure on the other side."""
    is_across = sum(not node.gap for node in line) % 2 == 1
    return is_across and bool(line[-1].gap) and line[-1].P < 2 * line[0].P


def _same(a: Node, b: Node) -> bool:
    return bool(abs(a.variables[LN_T:] - b.variables[LN_T:]).max() < _SAME_POINT)
