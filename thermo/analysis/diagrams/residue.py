"""Residue curves: the paths of a ternary liquid as it boils away, dx/dξ = x - y.

x is the composition of all the liquid, so the curves pass through regions of two liquids too. They
are integrated in ln x, where the equation is d ln x/dξ = 1 - K and no fraction can go negative.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from ...compiled import Matrix, Vector
from ...equilibrium.solver import describe
from ...errors import ConvergenceError, InputError
from ..azeotropy import Azeotrope, fixed_points, warn_of_doubts
from ..boiling import Boiling, Bubble
from ..subsystem import boiling_point, choose, names_of, one_condition
from .diagram import Diagram, diagram_of
from .picture import CORNERS, Line, Mark, triangle
from .ternary import lattice
from .tie_line_rows import fraction_columns

if TYPE_CHECKING:
    from ...fluid import Fluid
    from ...quantities import Quantity

_NUDGE, _ARRIVED = 1e-4, 2e-3
_ENDLESS = 1e8
_HIGHEST_K = 1e4
"""Only a trace can have a higher K. It would not bend the curve, but would stall the solver."""
_STEP, _SPACING = 0.015, 0.07
"""Between the points of a curve, and between curves, as shares of a side of the triangle."""


def residue_curve_map(
    fluid: Fluid,
    components: Sequence[str] | None = None,
    *,
    T: Quantity | None = None,
    P: Quantity | None = None,
) -> Diagram:
    """Residue curves at P or T, with the azeotropes and the distillation boundaries.

    The table has kind, curve, liquids, T, P and x[name]. Each curve runs toward less volatile
    liquids. Pure components and azeotropes come last, as curve 0.
    """
    solver, spec = choose(fluid, components, 3), one_condition(fluid, T, P)
    names, boil = names_of(solver), Boiling(solver, spec)
    for i, name in enumerate(names):
        if boiling_point(solver, i, spec) is None:
            raise InputError(
                f"Residue curves need three components that boil, and {name} is supercritical at "
                f"{describe(spec._replace(target=0))}. Lower that, or use ternary_diagram."
            )
    warn_of_doubts(solver)
    points = fixed_points(solver, spec)
    curves = [("distillation boundary", path) for path in _boundaries(boil, points)]
    seeds = lattice(14)
    covered = np.vstack([[point.x for point in points], *(path for _, path in curves)])
    while (room := _distances(seeds, covered).min(axis=1)).max() > _SPACING:
        seed = seeds[room.argmax()]
        back, on = (_path(boil, seed, direction, points) for direction in (-1, 1))
        curves.append(("residue curve", np.vstack([back[::-1], on[1:]])))
        covered = np.vstack([covered, curves[-1][1]])

    def row(kind: str, curve: int, at: Bubble | Azeotrope, x: Vector) -> dict[str, object]:
        state = {"kind": kind, "curve": curve, "liquids": len(at.liquids), "T": at.T, "P": at.P}
        return state | fraction_columns("x", names, x)

    rows, unknown = [], "P" if spec.T else "T"
    shapes: list[Line | Mark] = []
    for number, (kind, path) in enumerate(curves, 1):
        bubbles = [boil(np.log(np.maximum(x, np.finfo(float).tiny))) for x in path]
        rows += [row(kind, number, bubble, x) for bubble, x in zip(bubbles, path, strict=True)]
        shapes += [Line(kind, path @ CORNERS), *_two_liquids(bubbles)]
    for point in points:
        is_pure = len(point.present) == 1
        rows.append(row("pure" if is_pure else "azeotrope", 0, point, point.x))
        rises = _rates(point) < 0
        role = "unstable node" if rises.all() else "saddle" if rises.any() else "stable node"
        shapes.append(Mark(role, point.x @ CORNERS, (unknown, getattr(point, unknown))))
    conditions = {"T": spec.T} if spec.T else {"P": spec.P}
    return diagram_of(solver, rows, triangle(" + ".join(names), conditions, names, shapes))


def _rates(point: Azeotrope) -> Vector:
    """A number for each direction from it, negative if the residue curves leave that way."""
    absent = np.delete(point.ln_K, point.present)
    return np.append(np.linalg.eigvals(point.slopes).real, absent)


def _boundaries(boil: Boiling, points: list[Azeotrope]) -> Iterator[Matrix]:
    """The curves inside the triangle that begin or end at a saddle."""
    for point in points:
        rates = _rates(point)
        if len(point.present) == 1 or rates.prod() > 0:
            continue
        if len(point.present) == 2:
            starts = [(point.x + _NUDGE * (point.x == 0), rates[1])]
        else:
            values, vectors = np.linalg.eig(point.slopes)
            starts = [
                (point.x * np.exp(side * np.append(vector.real, 0.0)), value.real)
                for value, vector in zip(values, vectors.T, strict=True)
                for side in (-_ARRIVED, _ARRIVED)
            ]
        for start, rate in starts:
            direction = 1 if rate < 0 else -1
            path = _path(boil, start / start.sum(), direction, points)
            yield np.vstack([point.x, path[1:]])[::direction]


def _path(boil: Boiling, start: Vector, direction: int, points: list[Azeotrope]) -> Matrix:
    """From `start` to the node that it leads to, in even steps."""
    from scipy.integrate import solve_ivp
    from scipy.special import softmax

    nodes = np.array([point.x for point in points if (direction * _rates(point) > 0).all()])

    def velocity(_: float, ln_x: Vector) -> Vector:
        change = direction * (1 - np.minimum(np.exp(boil(ln_x).ln_K), _HIGHEST_K))
        return change / np.hypot(1.0, np.linalg.norm(change))  # The same path, at a bounded speed.

    def arrival(_: float, ln_x: Vector) -> float:
        return np.abs(softmax(ln_x) - nodes).max(axis=1).min() - _ARRIVED

    if len(nodes) and arrival(0.0, np.log(start)) <= 0:
        return np.array([start, nodes[np.abs(start - nodes).max(axis=1).argmin()]])
    vars(arrival)["terminal"] = True
    options: Any = {"dense_output": True, "events": arrival, "rtol": 1e-5, "atol": 1e-4}
    solution: Any = len(nodes) and solve_ivp(velocity, (0, _ENDLESS), np.log(start), **options)
    if not solution or solution.status != 1:
        raise ConvergenceError(
            f"The residue curve through {start.round(4).tolist()} of "
            f"{', '.join(names_of(boil.solver))} reaches no azeotrope or pure component. Near "
            "their critical points, try a lower T or P."
        )
    times = np.interp(
        np.arange(0, len(solution.t) - 0.99, 0.05), range(len(solution.t)), solution.t
    )
    x = softmax(solution.sol(times), axis=0).T
    length = np.linalg.norm(np.diff(x @ CORNERS, axis=0, prepend=x[:1] @ CORNERS), axis=1).cumsum()
    even = np.interp(np.arange(0, length[-1], _STEP), length, times)
    end = nodes[np.abs(x[-1] - nodes).max(axis=1).argmin()]
    return np.vstack([softmax(solution.sol(even), axis=0).T, end])


def _distances(a: Matrix, b: Matrix) -> Matrix:
    return np.linalg.norm((a[:, None] - b) @ CORNERS, axis=2)


def _two_liquids(bubbles: list[Bubble]) -> Iterator[Line]:
    for is_split, run in groupby(bubbles, lambda bubble: len(bubble.liquids) > 1):
        if is_split:
            yield Line("boils as two liquids", np.array([bubble.x for bubble in run]) @ CORNERS)
