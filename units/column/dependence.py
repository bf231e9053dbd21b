"""Find two specifications that do not amount to two conditions, whatever the stages do.

A product's rate, purity or recovery is linear in how each component divides among the products.
Over all the ways to divide them, the amounts by which two such specifications are missed fill a
convex polygon. A column needs (0, 0) strictly inside it, since every product has some of every
component. Where the polygon is a mere line through that point, the two say the same thing.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...thermo.compiled import Matrix
from .cascade import DRAWN_LIQUID, SUBCOOLED, Array
from .problem import Problem, Target

Relation: TypeAlias = Literal["same", "contradictory", "phase rule"]

_ROUNDING, _AS_TYPED = 1e-14, 1e-6
"""Relative to the terms of a sum. 1 - 0.999999999 and 1e-9 agree only to the second."""


def dependent_pairs(problem: Problem) -> Iterator[tuple[Target, Target, Relation]]:
    for first, second in itertools.combinations((*problem.targets, *problem.draws), 2):
        if _is_of_products(first) and _is_of_products(second):
            misses = np.stack([_misses(problem, first), _misses(problem, second)], axis=-1)
            if relation := _relation(misses):
                yield first, second, relation
        elif _is_fixed_by(second, first, problem) or _is_fixed_by(first, second, problem):
            yield first, second, "phase rule"


def _is_of_products(target: Target) -> bool:
    return all(term.kind <= DRAWN_LIQUID for term in (*target.above, *target.below))


def _is_fixed_by(T: Target, purity: Target, problem: Problem) -> bool:
    """Two components that boil at a given pressure have one degree of freedom."""
    j = T.above[0].stage
    boils = problem.cascade.closure[j] != SUBCOOLED and problem.cascade.efficiency[j] == 1
    is_there = purity.is_purity and purity.above[0].stage == j
    return bool(T.form == "T" and is_there and boils and len(problem.present) == 2)


def _misses(problem: Problem, target: Target) -> Matrix:
    """By product and component: what it adds to the miss if all of it leaves in that product."""
    ends = [(0, problem.distillate_kind), (problem.stages - 1, DRAWN_LIQUID)]
    products = [*ends, *(draw.above[0][:2] for draw in problem.draws)]
    weights, ratio = np.zeros((len(products), len(problem.present))), math.exp(target.goal)
    for terms, factor in ((target.above, 1.0), (target.below, -ratio)):
        for term in terms:
            weights[products.index(term[:2])] += factor * term.weights
    if not target.below:
        weights -= ratio / problem.feed.sum()
    return np.asarray(weights * problem.feed)


def _relation(misses: Array) -> Relation | None:
    """Each side of the polygon is one component's move from a product to another."""
    sides = (misses[:, None] - misses[None, :]).reshape(-1, 2)
    normals = sides[sides.any(axis=1), ::-1] * (1, -1)
    if not (is_outside := ~_reaches_past_zero(misses, normals, _ROUNDING)).any():
        return None
    both_ways = (_reaches_past_zero(misses, s * normals[is_outside], _AS_TYPED) for s in (1, -1))
    return "contradictory" if np.logical_or(*both_ways).all() else "same"


def _reaches_past_zero(misses: Array, directions: Matrix, tolerance: float) -> NDArray[np.bool_]:
    """Whether the polygon does, along each direction and by more than the sum's own error."""
    surely = misses @ directions.T - tolerance * (np.abs(misses) @ np.abs(directions.T))
    return np.asarray(surely.max(axis=0).sum(axis=0) > 0)
