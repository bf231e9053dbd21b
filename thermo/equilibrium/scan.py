"""Find every change of phase along an isotherm or isobar, by flashing along it.

The scan runs from the vapor side to the dense side. It bisects wherever neighbors differ in their
phases, and Newton's method makes the point exact. It needs no estimate and no assumption about
which phases there are.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..compiled import Matrix, Vector
from ..errors import ConvergenceError
from . import record as slot
from .coexistence import LN_P, LN_T
from .points import Coexistence, Point
from .search import CLOSED_BRACKET, LOWEST_P, LOWEST_REDUCED_T, NOTHING, Specification
from .solver import NO_START, Solver

HIGHEST_P = 1e9
_LN_P_STEP, _LN_T_STEP = 0.15, 0.015
_COARSE_BELOW, _COARSE_STEP = 1e5, 1.0
_FAR_COLD = 0.3  # Of the mean Tc. Nearly everything has frozen by then.
_FINER = 16
_SAME_PHASE = 1e-4
_NEARBY = 1e-3
_TRACE = 1e-100


class _Sample(NamedTuple):
    u: float
    record: Vector
    rows: Matrix
    pattern: tuple[object, ...]


class Change(NamedTuple):
    """A place where the phases change, found to within `_NEARBY`."""

    u: float
    """The logarithm of the unknown T or P."""
    rows: Matrix
    """All the phases that meet there."""
    changing: list[int]
    """Those that come or go."""


class Scan:
    """The line on which T or P is as in `spec`."""

    def __init__(self, solver: Solver, z: Vector, spec: Specification, max_phases: int) -> None:
        self._solver, self._z, self._spec, self._max_phases = solver, z, spec, max_phases
        self._coexistence = Coexistence(solver, z)
        self.visited: list[Vector] = []
        """The records of the flashes so far. They help to explain why a point was not found."""
        self.failure: ConvergenceError | None = None
        """A flash that failed. It does not spoil a point found elsewhere, but may hide one."""
        self.cold_end = 0.0
        """The warmest T at which a flash failed in an isobar's far cold. The scan counts to it."""

    def vapor_fraction_points(self, changes: Iterable[Change]) -> Iterator[Point]:
        """The states whose vapor fraction is `spec.value`. The vapor is their first phase."""
        for change in changes:
            for vapor in np.flatnonzero(change.rows[:, slot.IS_VAPOR]):
                point = self._exact(change, int(vapor), self._spec.value)
                if point and abs(point.record[slot.VAPOR_FRACTION] - self._spec.value) < 1e-9:
                    yield point

    def boundaries(self, changes: Iterable[Change]) -> Iterator[Point]:
        """The states whose first phase is incipient."""
        for change in changes:
            yield from filter(None, (self._exact(change, k, 0.0) for k in change.changing))

    def changes(self, also_at: Iterable[float] = ()) -> Iterator[Change]:
        """`also_at` adds values of u to visit, where a window may be narrower than the grid."""
        grid = sorted([*self._grid(), *also_at], reverse=not self._spec.T)
        left = None
        for u in grid:
            end = self._sample(u, left.record if left else NO_START)
            while left and end and left.pattern != end.pattern:
                left, right = self._bisect(left, end)
                for rows, changing in _meeting_phases(left.rows, right.rows):
                    yield Change(left.u, rows, changing)
                left = right
            left = end or left

    def finer_changes(self) -> Iterator[Change]:
        """Those of a much finer grid, where the scan so far has met more than two phases."""
        unknown = slot.PRESSURE if self._spec.T else slot.TEMPERATURE
        step = (_LN_P_STEP if self._spec.T else _LN_T_STEP) / _FINER
        met = [math.log(record[unknown]) for record in self.visited if record[slot.COUNT] > 2]
        if met:
            yield from self.changes(np.arange(min(met), max(met), step))

    def _bisect(self, left: _Sample, right: _Sample) -> tuple[_Sample, _Sample]:
        """The samples on either side of the first change after `left`."""
        while abs(right.u - left.u) > CLOSED_BRACKET:
            richer = max(left, right, key=lambda sample: len(sample.rows))
            middle = self._sample((left.u + right.u) / 2, richer.record)
            if middle is None:
                break  # A flash is hardest right at a boundary, where Newton's method can finish.
            left, right = (middle, right) if middle.pattern == left.pattern else (left, middle)
        return left, right

    def _grid(self) -> list[float]:
        model, present = self._solver.model, self._coexistence.present
        if self._spec.T:
            ln_psat = (model.ln_psat_intercept - model.ln_psat_slope / self._spec.T)[present]
            turn = math.log(_COARSE_BELOW)
            # Rough vapor pressures can be wrong by orders of magnitude when they are tiny.
            lowest = max(min(1.5 * (ln_psat.min() - turn), 0) + turn - 5, math.log(LOWEST_P))
            coarse = np.arange(lowest, turn, _COARSE_STEP)
            return [*coarse, *np.arange(turn, math.log(HIGHEST_P), _LN_P_STEP)]
        hottest, coldest = 1.3 * model.Tc[present].max(), LOWEST_REDUCED_T * self._z @ model.Tc
        return [*np.arange(math.log(hottest), math.log(float(coldest)), -_LN_T_STEP)]

    def _conditions(self, u: float) -> tuple[float, float]:
        return self._spec.T or math.exp(u), self._spec.P or math.exp(u)

    def _sample(self, u: float, start: Vector) -> _Sample | None:
        spec = Specification(*self._conditions(u), NOTHING, 0.0)
        try:
            record = self._solver.flash(self._z, spec, self._max_phases, start)
        except ConvergenceError as error:
            if not self._spec.T and _FAR_COLD * self._z @ self._solver.model.Tc > spec.T:
                self.cold_end = max(self.cold_end, spec.T)
            else:
                self.failure = error
            return None
        rows = slot.phase_rows(record, len(self._z))
        self.visited.append(record)
        pattern = (
            record[slot.VAPOR_FRACTION] > self._spec.value,
            rows[:, slot.IS_VAPOR].tobytes(),
            rows[:, slot.COMPOSITION :].argmax(axis=1).tobytes(),
        )
        return _Sample(u, record, rows, pattern)

    def _exact(self, near: Change, k: int, fraction: float) -> Point | None:
        """The point beside `near` at which phase k has this fraction, if there is one."""
        rows = near.rows[[k, *(other for other in range(len(near.rows)) if other != k)]]
        is_abrupt = len(near.changing) > 1 or abs(rows[0, slot.FRACTION] - fraction) > _NEARBY
        if len(rows) > 2 and is_abrupt:
            # One phase replaces another, as on a binary's three-phase line: use the lever rule.
            x = rows[:, slot.COMPOSITION :]
            amounts = np.linalg.lstsq(x[1:].T, self._z - fraction * x[0])[0]
            rows[1:, slot.FRACTION] = np.maximum(amounts, 0.0)
        rows[1:, slot.FRACTION] += _TRACE
        rows[1:, slot.FRACTION] *= (1 - fraction) / rows[1:, slot.FRACTION].sum()
        rows[0, slot.FRACTION] = fraction
        # The last fraction is what the others leave, and a small one would be lost in rounding.
        rows[1:] = rows[1 + rows[1:, slot.FRACTION].argsort()]
        known, unknown = (LN_T, LN_P) if self._spec.T else (LN_P, LN_T)
        guess = self._coexistence.guess(rows, *self._conditions(near.u))
        point = self._coexistence.solve(guess, (self._coexistence.first_fraction, known))
        if point is None or abs(point.variables[unknown] - near.u) > _NEARBY:
            return None
        return point if point.is_stable or len(rows) >= self._max_phases else None


def _meeting_phases(left: Matrix, right: Matrix) -> Iterator[tuple[Matrix, list[int]]]:
    """The phases on both sides of a change, and the places of those that are on one side only.

    Mostly one phase is added. But phases may also be replaced, as where the vapor of a
    heteroazeotrope becomes two liquids. Near a critical point these look alike, so both count.
    """
    same_x = np.abs(left[:, None] - right)[..., slot.COMPOSITION :].max(axis=2) < _SAME_PHASE
    volume_ratio = left[:, None, slot.PHASE_VOLUME] / right[:, slot.PHASE_VOLUME]
    same = same_x & (np.abs(volume_ratio - 1) < _SAME_PHASE)
    richer = max(left, right, key=len)
    if len(left) != len(right):
        # The new phase is the smallest, unless it has grown large within the bracket.
        is_new = ~same.any(axis=int(richer is left))
        yield richer, [int(np.lexsort((richer[:, slot.FRACTION], ~is_new))[0])]
    rows = np.vstack([left, right[~same.any(axis=0)]])
    if len(rows) > (1 if len(left) == len(right) else len(richer)):
        yield rows, [*np.flatnonzero(~same.any(axis=1)), *range(len(left), len(rows))]
