"""Small dense linear systems, solved in place. LAPACK's call overhead would exceed the work."""

import math
from typing import Any

from numba import float64
from numba.extending import intrinsic

from .jit import kernel
from .lanes import subtract_row
from .memory import Matrix, Vector, take

_FIRST_SHIFT = 1e-13
_LAST_SHIFT = 1e6


@intrinsic
def quotient(typing_context: Any, late: Any, early: Any) -> Any:
    """In a kernel, `late * (1 / early)`, where the division does not wait for `late`.

    Written out, the compiler would turn it back into `late / early`.
    """

    def generate(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        # Instructions with a flag of their own are not given those that allow reordering.
        inverse = builder.fdiv(values[1].type(1.0), values[1], flags=["nsz"])
        return builder.fmul(values[0], inverse, flags=["nsz"])

    return float64(float64, float64), generate


@kernel
def dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def largest(a: Vector) -> float:
    """The largest magnitude in `a`; infinite if any entry is NaN, so that no test passes on it."""
    result = 0.0
    for value in a:
        if not abs(value) <= result:
            result = math.inf if math.isnan(value) else abs(value)
    return result


@kernel
def descent_step(hessian: Matrix, gradient: Vector, step: Vector, work: Vector) -> bool:
    """Newton's step for a minimum, from the upper triangle of `hessian`.

    Where the curvature is not positive the diagonal is raised until it is, so the step always
    leads downhill. The lower triangle is overwritten. False if the matrix is not finite.
    """
    n = len(gradient)
    inverse_pivot, work = take(work, n)
    shift = 0.0
    while not _factor(hessian, shift, inverse_pivot):
        shift = max(10 * shift, _FIRST_SHIFT)
        if shift > _LAST_SHIFT:
            return False
    for i in range(n):
        total = -gradient[i]
        for j in range(i):
            total -= hessian[i, j] * step[j]
        step[i] = total
    for i in range(n):
        step[i] *= inverse_pivot[i]
    for i in range(n - 1, 0, -1):
        for j in range(i):
            step[j] -= hessian[i, j] * step[i]
    return True


@kernel
def _factor(matrix: Matrix, shift: float, inverse_pivot: Vector) -> bool:
    """The L of L D Lᵀ, below the diagonal. False if the shifted matrix is not positive."""
    n = len(inverse_pivot)
    for j in range(n):
        pivot = matrix[j, j] + shift * abs(matrix[j, j])
        for k in range(j):
            entry = matrix[j, k] * inverse_pivot[k]  # Until its turn, a row holds L D.
            pivot -= entry * matrix[j, k]
            matrix[j, k] = entry
        if not pivot > 0:
            return False
        inverse_pivot[j] = 1 / pivot
        for i in range(j + 1, n):
            total = matrix[j, i]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = total
    return True


@kernel
def solve_augmented(system: Matrix) -> bool:
    """Turn [A | B] into [. | A⁻¹B] by elimination with row pivoting. False if A is singular."""
    n, width = system.shape
    for j in range(n):
        best = j
        for i in range(j + 1, n):
            if abs(system[i, j]) > abs(system[best, j]):
                best = i
        pivot = system[best, j]
        if not 0 < abs(pivot) < math.inf:
            return False
        for k in range(width):
            system[best, k], system[j, k] = system[j, k], system[best, k] / pivot
        for i in range(j + 1, n):
            subtract_row(system[i, j], system, j, i, j + 1)
    for j in range(n - 1, 0, -1):
        for i in range(j):
            factor = system[i, j]
            for k in range(n, width):
                system[i, k] -= factor * system[j, k]
    return True
