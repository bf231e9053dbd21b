"""Newton's method on phases that coexist, where T, P and the phase fractions may all be unknown.

Bubble and dew points, quality lines and three-phase lines are all solutions of one system. Its
variables are, for each phase but the last, ln K against the last phase and then the phase's
fraction; and at the end ln T and ln P. Any two of them are held fixed.
"""

import math

from numba import int64, types, void

from ..compiled import Matrix, Vector, copy, entry, kernel, take, take_matrix, take_vectors, unpack
from ..compiled.linear import largest, solve_augmented
from ..compiled.memory import MATRIX, VECTOR
from ..models.contract import Prepared, by_amounts, by_conditions, prepare
from .isothermal import Outcome, Problem
from .mixture import Mixture
from .phases import Phases, are_alike, evaluate_row
from .record import read_problem, write_record
from .split import FUGACITY_TOLERANCE
from .stability import FULL, test_stability
from .status import NOT_CONVERGED

LN_T, LN_P = -2, -1

COEXISTENCE_SIGNATURE = void(
    VECTOR, VECTOR, VECTOR, VECTOR, types.UniTuple(int64, 2), MATRIX, VECTOR, VECTOR
)

_MOST_ITERATIONS = 30
_LONGEST_LN_T, _LONGEST_LN_P, _LONGEST_LN_K = 0.1, 2.0, 20.0
_TRIVIAL = 1e-5


@entry
def coexistence_point(
    block: Vector,
    z: Vector,
    variables: Vector,
    roots: Vector,
    fixed: tuple[int, int],
    sensitivity: Matrix,
    record: Vector,
    work: Vector,
) -> None:
    """`solve_coexistence`, for callers in Python. The state goes to `record`.

    `roots` receives the roots that were found, which are the ones to follow along a line.
    """
    problem, phases, work = read_problem(block, z, len(roots), work)
    outcome = solve_coexistence(problem, variables, roots, fixed, sensitivity, phases, work)
    copy(phases.root[: outcome.count], roots)
    write_record(problem, outcome, phases, z, record, work)


@kernel
def solve_coexistence(
    problem: Problem,
    variables: Vector,
    roots: Vector,
    fixed: tuple[int, int],
    sensitivity: Matrix,
    phases: Phases,
    work: Vector,
) -> Outcome:
    """`converge`, then test the phases for stability."""
    is_found, at = converge(problem, variables, roots, fixed, sensitivity, phases, work)
    if not is_found:
        return Outcome(NOT_CONVERGED, 0, 0, at)
    status, _ = test_stability(problem.block, at, phases, len(roots), FULL, work)
    return Outcome(status, len(roots), len(roots), at)


@kernel
def converge(
    problem: Problem,
    variables: Vector,
    roots: Vector,
    fixed: tuple[int, int],
    sensitivity: Matrix,
    phases: Phases,
    work: Vector,
) -> tuple[bool, Prepared]:
    """Solve for `variables` in place. True if that gave distinct phases.

    The two rows of `sensitivity` receive the derivatives of all variables in the two fixed ones.
    """
    model = unpack(problem.block, Mixture).model
    size, count = len(variables), len(roots)
    system, work = take_matrix(work, size, size + 3)
    (residual, step), work = take_vectors(work, 2, size)
    for _ in range(_MOST_ITERATIONS):
        at = prepare(model, math.exp(variables[LN_T]), math.exp(variables[LN_P]))
        _linearize(at, problem.z, variables, roots, phases, system, work)
        for which in range(2):
            system[size - 2 + which, fixed[which] % size] = 1.0
            system[size - 2 + which, size + 1 + which] = 1.0
        for row in range(size):
            residual[row] = system[row, size]
        if not solve_augmented(system):
            break
        for row in range(size):
            step[row] = -system[row, size]
            sensitivity[0, row], sensitivity[1, row] = system[row, -2], system[row, -1]
        if largest(residual) < FUGACITY_TOLERANCE:
            return _are_distinct(phases, count), at

        step[fixed[0]] = step[fixed[1]] = 0.0
        excess = max(abs(step[LN_T]) / _LONGEST_LN_T, abs(step[LN_P]) / _LONGEST_LN_P)
        excess = max(excess, largest(step) / _LONGEST_LN_K, 1.0)
        for row in range(size):
            variables[row] += step[row] / excess
    return False, at


@kernel
def _are_distinct(phases: Phases, count: int) -> bool:
    """Whether this is a real state: no two phases the same, and no negative amounts."""
    for k in range(count):
        if phases.fraction[k] < 0:
            return False
        for other in range(k):
            if are_alike(phases, k, other, _TRIVIAL, 10 * _TRIVIAL):
                return False
    return True


@kernel
def _set_phases(z: Vector, variables: Vector, phases: Phases, ln_sum: Vector) -> None:
    """The phases that balance the feed. `ln_sum` receives ln Σx before they were normalized."""
    n, last = len(z), len(ln_sum) - 1
    phases.fraction[last] = 1.0
    for k in range(last):
        phases.fraction[k] = variables[k * (n + 1) + n]
        phases.fraction[last] -= phases.fraction[k]
    for i in range(n):
        highest, total = 0.0, 0.0
        for k in range(last):
            highest = max(highest, variables[k * (n + 1) + i])
        for k in range(last + 1):
            phases.ln_x[k, i] = (variables[k * (n + 1) + i] if k < last else 0.0) - highest
            phases.x[k, i] = math.exp(phases.ln_x[k, i])
            total += phases.fraction[k] * phases.x[k, i]
        for k in range(last + 1):
            phases.x[k, i] *= z[i] / total
            phases.ln_x[k, i] += math.log(z[i] / total)
    for k in range(last + 1):
        total = 0.0
        for i in range(n):
            total += phases.x[k, i]
        ln_sum[k] = math.log(total)
        for i in range(n):
            phases.x[k, i] /= total
            phases.ln_x[k, i] -= ln_sum[k]


@kernel
def _linearize(
    at: Prepared,
    z: Vector,
    variables: Vector,
    roots: Vector,
    phases: Phases,
    system: Matrix,
    work: Vector,
) -> None:
    """Fill the Jacobian, and the residuals in the column after it.

    Each phase has n + 1 terms: ln φ of each component, then ln Σx. An equation is the term of a
    phase minus that of the last phase, plus ln K in the case of ln φ.
    """
    n, size, last = len(z), len(variables), len(roots) - 1
    ln_sum, work = take(work, last + 1)
    terms, work = take_matrix(work, n + 1, size + 1)
    _set_phases(z, variables, phases, ln_sum)
    for row in range(size):
        for column in range(system.shape[1]):
            system[row, column] = 0.0

    for k in range(last + 1):
        evaluate_row(at, phases, k, int(roots[k]))
        _differentiate_terms(at, z, phases, k, ln_sum, terms, work)
        for m in range(last):
            if k in (m, last):
                sign, first = -1.0 if k == last else 1.0, m * (n + 1)
                for i in range(n + 1):
                    for column in range(size + 1):
                        system[first + i, column] += sign * terms[i, column]
    for m in range(last):
        for row in range(m * (n + 1), m * (n + 1) + n):
            system[row, row] += 1.0
            system[row, size] += variables[row]


@kernel
def _differentiate_terms(
    at: Prepared, z: Vector, phases: Phases, k: int, ln_sum: Vector, terms: Matrix, work: Vector
) -> None:
    """A row for each term of phase k: its derivatives in all the variables, then its value."""
    n, size, last = len(z), terms.shape[1] - 1, len(ln_sum) - 1
    by_n, work = take_matrix(work, n + 1, n)
    (by_ln_T, by_ln_P, of_ln_K, of_fraction), work = take_vectors(work, 4, n)
    by_amounts(at, phases.x[k], int(phases.root[k]), by_n[:n])
    by_conditions(at, phases.x[k], int(phases.root[k]), by_ln_T, by_ln_P)
    for i in range(n):
        by_n[n, i] = 1.0
        terms[i, size + LN_T], terms[i, size + LN_P] = by_ln_T[i], by_ln_P[i]
        terms[i, size] = phases.ln_phi[k, i]
    terms[n, size + LN_T], terms[n, size + LN_P], terms[n, size] = 0.0, 0.0, ln_sum[k]

    for m in range(last):
        # How the amounts in phase k respond to the variables of phase m.
        sum_m, sum_last = math.exp(ln_sum[m]), math.exp(ln_sum[last])
        for j in range(n):
            in_m, in_last = phases.x[m, j] * sum_m / z[j], phases.x[last, j] * sum_last / z[j]
            of_ln_K[j] = phases.x[k, j] * ((k == m) - phases.fraction[m] * in_m)
            of_fraction[j] = phases.x[k, j] * (in_last - in_m)
        for i in range(n + 1):
            target, total = terms[i, m * (n + 1) :], 0.0
            for j in range(n):
                target[j] = by_n[i, j] * of_ln_K[j]
                total += by_n[i, j] * of_fraction[j]
            target[n] = total
