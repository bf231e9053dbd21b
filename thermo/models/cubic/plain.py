"""The entries of the commonest cubic: two parameters, a constant kij and a linear covolume.

So simple a rule is mixed in line, which spares each evaluation the call that `general` makes.
"""

from typing import NamedTuple

from ...compiled import Matrix, Vector, entry, kernel, unpack
from ...compiled.lanes import combine_rows
from ...compiled.linear import dot
from ...constants import R
from .alpha_kernels import attractions
from .helmholtz import (
    Root,
    Shape,
    amount_derivatives,
    condition_derivatives,
    fugacities,
    quadratic,
    second_derivatives,
    solve,
)


class Parameters(NamedTuple):
    u: float
    w: float
    spread: float
    critical_packing: float
    Tc: Vector
    sqrt_a_critical: Vector
    alpha: Matrix
    b_i: Vector
    translation: Vector
    one_minus_kij: Matrix
    # Written by `prepare`.
    sqrt_a: Vector
    sqrt_a_T: Vector
    a_ij: Matrix
    # Scratch.
    a_i: Vector
    p_i: Vector


@entry
def prepare(block: Vector, T: float) -> None:
    model = unpack(block, Parameters)
    attractions(model.Tc, model.sqrt_a_critical, model.alpha, T, model.sqrt_a, model.sqrt_a_T)
    for i in range(len(model.Tc)):
        for j in range(len(model.Tc)):
            model.a_ij[i, j] = model.sqrt_a[i] * model.sqrt_a[j] * model.one_minus_kij[i, j]


@entry
def evaluate(
    block: Vector, T: float, P: float, x: Vector, root: int, ln_phi: Vector
) -> tuple[float, int]:
    model = unpack(block, Parameters)
    return fugacities(model, _solve(model, T, P, x, root), x, ln_phi)


@entry
def by_amounts(block: Vector, T: float, P: float, x: Vector, root: int, by_n: Matrix) -> None:
    model = unpack(block, Parameters)
    solved = _solve(model, T, P, x, root)
    amount_derivatives(model, solved, second_derivatives(model, solved), by_n)


@entry
def by_conditions(
    block: Vector, T: float, P: float, x: Vector, root: int, by_ln_T: Vector, by_ln_P: Vector
) -> None:
    model = unpack(block, Parameters)
    solved = _solve(model, T, P, x, root)
    # Each half of the derivative of a_ij has a factor that can be taken out of the sum over j.
    a_iT, weights, sums = by_ln_T, by_ln_P, model.p_i
    for i in range(len(x)):
        weights[i] = x[i] * model.sqrt_a[i]
    combine_rows(weights, model.one_minus_kij, a_iT)
    for i in range(len(x)):
        weights[i] = x[i] * model.sqrt_a_T[i]
    combine_rows(weights, model.one_minus_kij, sums)
    for i in range(len(x)):
        a_iT[i] = 2 * (model.sqrt_a_T[i] * a_iT[i] + model.sqrt_a[i] * sums[i])
    p_V = second_derivatives(model, solved).p_V
    condition_derivatives(model, solved, p_V, dot(x, a_iT) / 2, a_iT, by_ln_P)


ENTRIES = (prepare, evaluate, by_amounts, by_conditions)


@kernel
def _solve(model: Parameters, T: float, P: float, x: Vector, root: int) -> Root:
    shape = Shape(model.u, model.w, model.spread, model.critical_packing)
    return solve(shape, quadratic(model.a_ij, x, model.a_i), dot(x, model.b_i), P / (R * T), root)
