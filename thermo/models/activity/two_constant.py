"""Margules and van Laar: the classic equations for two components, with their kernels.

In both, A12 = a12 + b12/T is ln γ1 at infinite dilution, and A21 is that of ln γ2.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...compiled import Matrix, Vector, entry, kernel, unpack
from ...components import Component
from ...errors import InputError
from ..contract import Indices, link
from .base import NO_VOLUME, ActivityModel, BoundActivity
from .given import for_each, frozen_pairs, pair_parameters
from .nrtl_kernels import nrtl_block


@dataclass(frozen=True, kw_only=True)
class _TwoConstant(ActivityModel):
    a: ArrayLike | None = None
    b: ArrayLike | None = None

    def __post_init__(self) -> None:
        name = type(self).__name__
        a, b = frozen_pairs(self.a, f"{name} a"), frozen_pairs(self.b, f"{name} b")
        if {len(matrix) for matrix in (a, b) if matrix} != {2}:
            raise InputError(
                f"{name} is for two components, and has no databank. Give a, b or both as "
                "[[0, A12], [A21, 0]], or use NRTL."
            )
        vars(self).update(a=a, b=b)

    def bind(self, components: Sequence[Component]) -> BoundActivity:
        name = type(self).__name__
        if len(components) != 2:
            raise InputError(f"{name} is for two components, not {len(components)}. Use NRTL.")
        a, b = (for_each(matrix, name, components) for matrix in (self.a, self.b))

        def block(some: Indices) -> Vector:
            if len(some) == 1:
                return nrtl_block(*np.zeros((3, 1, 1)))
            pair = np.ix_(some, some)
            parameters = _Parameters(isinstance(self, VanLaar), a[pair], b[pair])
            return link((_prepare, _evaluate, _by_amounts, _by_conditions), parameters)

        matrices = {("a", ""): a, ("b", "K"): b}
        return BoundActivity(block, lambda _: [], lambda: pair_parameters(components, matrices))

    def has_values_for(self, components: Sequence[Component]) -> list[bool] | None:
        return [True] * len(components)


@dataclass(frozen=True, kw_only=True)
class Margules(_TwoConstant):
    """ln γ1 = x2² (A12 + 2 (A21 - A12) x1), with A = a + b/T given as 2 by 2 matrices."""


@dataclass(frozen=True, kw_only=True)
class VanLaar(_TwoConstant):
    """ln γ1 = A12 / (1 + A12 x1/(A21 x2))², with A = a + b/T given as 2 by 2 matrices."""

    def __post_init__(self) -> None:
        super().__post_init__()
        terms = np.array([matrix for matrix in (self.a, self.b) if matrix])
        if terms.min() < 0 < terms.max() or np.count_nonzero(terms.sum(axis=0)) < 2:
            raise InputError(
                "VanLaar has a pole unless A12 and A21 have the same sign at every T. Give a and "
                "b of one sign, or use Margules."
            )


class _Parameters(NamedTuple):
    is_van_laar: int
    a: Matrix
    b: Matrix


@entry
def _prepare(block: Vector, T: float) -> None:
    """Nothing is worth storing."""


@entry
def _evaluate(
    block: Vector, T: float, P: float, x: Vector, root: int, ln_gamma: Vector
) -> tuple[float, int]:
    for i in range(2):
        ln_gamma[i] = _component(unpack(block, _Parameters), T, x, i)[0]
    return NO_VOLUME


@entry
def _by_amounts(block: Vector, T: float, P: float, x: Vector, root: int, by_n: Matrix) -> None:
    curvature = _component(unpack(block, _Parameters), T, x, 0)[2]
    by_n[0, 0], by_n[1, 1] = curvature * x[1] ** 2, curvature * x[0] ** 2
    by_n[0, 1] = by_n[1, 0] = -curvature * x[0] * x[1]


@entry
def _by_conditions(
    block: Vector, T: float, P: float, x: Vector, root: int, by_ln_T: Vector, by_ln_P: Vector
) -> None:
    for i in range(2):
        by_ln_T[i], by_ln_P[i] = _component(unpack(block, _Parameters), T, x, i)[1], 0.0


@kernel
def _component(model: _Parameters, T: float, x: Vector, i: int) -> tuple[float, float, float]:
    """ln γi, its slope in ln T, and the second derivative of gE/RT in xi."""
    j = 1 - i
    A_T, B_T = -model.b[i, j] / T, -model.b[j, i] / T
    A, B = model.a[i, j] - A_T, model.a[j, i] - B_T
    if model.is_van_laar:
        total = A * x[i] + B * x[j]
        share = B * x[j] / total
        slope = share**2 * (A_T + 2 * (1 - share) * (A * B_T / B - A_T))
        return A * share**2, slope, -2 * (A * B) ** 2 / total**3
    value, slope = A + 2 * (B - A) * x[i], A_T + 2 * (B_T - A_T) * x[i]
    return x[j] ** 2 * value, x[j] ** 2 * slope, 2 * ((B - A) * x[j] - value)
