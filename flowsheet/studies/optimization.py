"""Optimization of a flowsheet by SciPy's SLSQP, with the derivatives of its steady state."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...thermo.compiled import Matrix, Vector
from ...thermo.errors import ConvergenceError, InputError, TielineError
from ...thermo.frozen import FrozenDict
from ..flowsheet import Flowsheet
from ..result import Result
from ..specs import Output, label, shown
from .problem import FEASIBLE, Point, Problem

if TYPE_CHECKING:
    from ...thermo.quantities import Quantity

_RESTARTS, _ITERATIONS, _FAILURES = 3, 100, 6
_PRECISION = 1e-10
_ACTIVE, _STATIONARY, _NUDGE = 1e-6, 1e-3, 1e-3
_NO_SOLUTION = 1e3
"""The scaled cost of a point at which the plant has no solution, to turn the line search back."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum:
    """A point that meets the constraints, and that no small move improves on. All in SI units."""

    inputs: Mapping[str, float]
    objective: float
    active: Mapping[str, Literal["lower", "upper"]]
    """The bounds and constraints that bind, by name, and on which side."""
    prices: Mapping[str, float]
    """For each of those, the derivative of the best objective by its limit."""
    result: Result
    """The plant at the optimum."""
    _summary: str

    def __repr__(self) -> str:
        return self._summary


def optimize(
    flowsheet: Flowsheet,
    bounds: Mapping[str, tuple[Quantity, Quantity]],
    *,
    minimize: Output | None = None,
    maximize: Output | None = None,
    constraints: Mapping[Any, tuple[Quantity | None, Quantity | None]] | None = None,
) -> Optimum:
    """The inputs, within `bounds`, that minimize or maximize an output. `flowsheet` is unchanged.

    An output is a path or a function of the result. `constraints` gives outputs their lower and
    upper limits, either of which may be None. The search starts from the best of the present
    inputs and a few points spread over the bounds, and finds a local optimum.
    """
    objective = minimize if maximize is None else maximize
    if objective is None or (minimize is not None and maximize is not None):
        raise InputError('Give either minimize= or maximize=, like maximize="oil.flow".')
    problem = Problem(flowsheet, bounds, objective, maximize is not None, constraints or {})
    for _ in range(_RESTARTS):
        _descend(problem, problem.best)
        point = problem.best
        if not problem.is_feasible(point):
            continue
        active, multipliers, downhill = _optimality(problem, point)
        if not _can_improve(problem, point, downhill, active, multipliers):
            return _optimum(problem, point, active, multipliers)
    raise _failure(problem, problem.best)


def _descend(problem: Problem, start: Point) -> None:
    """One run of SLSQP. `problem` keeps the best point that it meets."""
    from scipy.optimize import minimize

    count, most_failures = len(start.x), len(problem.failures) + _FAILURES
    rows = np.arange(2 * count, len(problem.limits))  # The bounds go to SLSQP as bounds.

    def cost(x: Vector) -> float:
        point = problem.at(x)
        if len(problem.failures) > most_failures:
            raise problem.failures[-1]
        return problem.cost(point) if point else problem.cost(start) + _NO_SOLUTION

    def slack(x: Vector) -> Vector:
        return problem.slacks(problem.at(x) or start)[rows]

    def slopes(x: Vector) -> tuple[Vector, Matrix]:
        if not (point := problem.at(x)):
            raise problem.failures[-1]
        return problem.slopes(point)

    constraints: Any = {"type": "ineq", "fun": slack, "jac": lambda x: slopes(x)[1][rows]}
    with contextlib.suppress(TielineError):  # A restart takes over from the best point so far.
        minimize(  # type: ignore[call-overload]
            cost,
            start.x,
            method="SLSQP",
            jac=lambda x: slopes(x)[0],
            bounds=[(0.0, 1.0)] * count,
            constraints=[constraints] * bool(len(rows)),
            options={"ftol": _PRECISION, "maxiter": _ITERATIONS},
        )


def _optimality(problem: Problem, point: Point) -> tuple[list[int], Vector, Vector]:
    """The limits that bind, their multipliers, and the way down that they leave open."""
    from scipy.optimize import nnls

    gradient, normals = problem.slopes(point)
    active = np.flatnonzero(problem.slacks(point) < _ACTIVE).tolist()
    multipliers = nnls(normals[active].T, gradient)[0] if active else np.zeros(0)
    return active, multipliers, multipliers @ normals[active] - gradient


def _can_improve(
    problem: Problem, point: Point, downhill: Vector, active: list[int], multipliers: Vector
) -> bool:
    """The slope is tried, not only trusted: at a kink it points down a hill that ends there."""
    steepness = float(np.linalg.norm(downhill))
    if steepness < _STATIONARY:
        return False
    nudged = problem.at(point.x + _NUDGE * downhill / steepness)
    if not nudged:
        return True
    before, after = (
        problem.cost(p) - multipliers @ problem.slacks(p)[active] for p in (point, nudged)
    )
    return bool(after < before - _NUDGE * steepness / 10)


def _optimum(problem: Problem, point: Point, active: list[int], multipliers: Vector) -> Optimum:
    sides: dict[str, Any] = {}
    prices: dict[str, float] = {}
    # Of the two limits of an equality, the one that pushes comes last and stands.
    for multiplier, row in sorted(zip(multipliers.tolist(), active, strict=True)):
        name, side = problem.names[problem.limits[row].place], problem.limits[row].side
        sides[name], prices[name] = side, problem.price(row, multiplier)
    lines = [
        f"{name} = {shown(value, dimension)}"
        + (f", at its {sides[name]} limit" if name in sides else "")
        for name, value, dimension in zip(
            problem.names, point.values, problem.dimensions, strict=True
        )
    ]
    count = len(point.x)
    return Optimum(
        inputs=FrozenDict(zip(problem.names[:count], point.values.tolist(), strict=False), "input"),
        objective=point.values.item(-1),
        active=FrozenDict(sides, "active limit"),
        prices=FrozenDict(prices, "active limit"),
        result=point.result,
        _summary="\n  ".join([f"Optimum: {lines.pop().partition(', at its')[0]}", *lines]),
    )


def _failure(problem: Problem, point: Point) -> TielineError:
    count = len(point.x)
    inputs = zip(problem.names[:count], point.values, problem.dimensions, strict=False)
    where = ", ".join(f"{name} = {shown(value, dimension)}" for name, value, dimension in inputs)
    unsolved = f" Some inputs had no solution: {problem.failures[-1]}" if problem.failures else ""
    if problem.is_feasible(point):
        return ConvergenceError(
            f"{label(problem.objective)} was still improving at {where}. Narrow the bounds, or "
            f"add a constraint that keeps the plant where it works.{unsolved}",
            last=point.result,
        )
    broken = [
        f"{problem.names[place]} is {shown(point.values[place], problem.dimensions[place])}, "
        f"against its {side} limit of {shown(value, problem.dimensions[place])}"
        for (place, side, value), slack in zip(problem.limits, problem.slacks(point), strict=True)
        if not -FEASIBLE <= slack < math.inf
    ]
    return InputError(
        f"No inputs were found that meet the constraints. At the nearest, {where}: "
        f"{'; '.join(broken)}. Relax that limit, or widen the bounds.{unsolved}"
    )
