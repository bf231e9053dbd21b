"""The least Gibbs energy at fixed T and P, for any conservation matrix.

It starts from the species that would be left if nothing mixed. An iteration then
  1. runs the reaction of each gas that is far from equilibrium, and of one condensed species that
     ought to appear, and
  2. takes Newton's step for all species together, to its best length.
Every move keeps the balances and lowers G. It ends when the conditions of the minimum hold to
rounding: no species present has an excess potential, and none absent has a negative one.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import float64, void

from ..compiled import (
    Matrix,
    Vector,
    copy,
    entry,
    kernel,
    pack,
    take,
    take_matrix,
    take_vectors,
    unpack,
)
from ..compiled.linear import dot, largest
from ..compiled.memory import MATRIX, VECTOR
from ..models.contract import prepare, resume
from .basis import (
    SEED,
    Basis,
    choose_abundant,
    close_balances,
    complete_reaction,
    find_cheapest,
    room,
)
from .conservation import with_positive_first_row
from .descent import LEAST, TRACE, VANISHED, Iterate, descend, gas_total, settle, trace_limit
from .mixing import RealFluid
from .newton import newton_change

STATUS, ITERATIONS, HEADER = range(3)
"""A record has this header, then the amounts, the potentials over RT, and a start for later."""
SOLVED, NOT_CONVERGED, UNFIT_FEED = range(3)
MOST_ITERATIONS = 500
HISTORY_COLUMNS = 5
SIGNATURE = void(VECTOR, VECTOR, VECTOR, float64, float64, VECTOR, VECTOR, MATRIX, VECTOR)

_NEAR, _FAR = 1e-3, 0.5
_ONLY_SEEDS = 1e15 * SEED
_BALANCE_TOLERANCE = 1e-12


class _Problem(NamedTuple):
    conserved: Matrix
    matrix: Matrix
    """The same balances, as `find_cheapest` needs them."""
    position: Vector
    """Where each species is in the user's list."""
    seeds: Vector
    gases: int
    fluid: Vector


def problem_block(conserved: Matrix, sizes: Vector, is_gas: Vector, fluid: Vector) -> Vector:
    """The block for `minimize_gibbs`. See `conservation` for the first two, and `mixing`."""
    position = np.argsort(1 - is_gas, kind="stable")
    matrix = with_positive_first_row(conserved, sizes)
    # No whole multiples of these cancel, so no balance of seeds is zero.
    seeds = SEED * (2 + np.sin(np.arange(1.0, len(position) + 1)))
    return pack((conserved[:, position], matrix[:, position], position, seeds, is_gas.sum(), fluid))


def work_size(block: Vector, n: int) -> int:
    """Enough scratch space for n species, beside what a flash needs."""
    return len(block) + 8 * (n + 6) ** 2


@entry
def minimize_gibbs(
    block: Vector,
    feed: Vector,
    standard: Vector,
    T: float,
    P: float,
    start: Vector,
    record: Vector,
    history: Matrix,
    work: Vector,
) -> None:
    """Fill `record` with the equilibrium.

    `standard` is μ°/RT of each species, less ln P° for a gas. `start` is an earlier record, or is
    empty. Each row that `history` has gets an iteration's G/RT, largest excess potential, step,
    bound of the step, and limiting species.
    """
    problem, n = unpack(block, _Problem), len(feed)
    total = 0.0
    for amount in feed:
        total += amount if amount >= 0 else math.inf
    record[STATUS], record[ITERATIONS] = UNFIT_FEED, 0
    if not 1e-300 < total < 1e300:
        return
    scale = 2.0 ** math.floor(math.log2(total))  # A power of two changes no digit.
    it, work = _read_problem(problem, feed, scale, standard, T, P, work)
    change, work = take(work, n)

    record[STATUS] = NOT_CONVERGED
    if not _begin(it, problem.matrix, start[HEADER + 2 * n :], total / scale, change):
        return
    settle(it, work)
    for iteration in range(MOST_ITERATIONS):
        if not 0 < largest(it.excess) < math.inf:
            break
        _run_single_reactions(it, change, work)
        longest = newton_change(it, change, work)
        if not longest:
            break
        length, bound, limiting = descend(it, change, longest, work)
        record[ITERATIONS] = iteration + 1
        if iteration < len(history):
            row = history[iteration]
            row[0], row[1] = scale * dot(it.amounts, it.potentials), largest(it.excess)
            row[2], row[3] = length, bound
            row[4] = problem.position[limiting] if limiting >= 0 else -1
    _write_record(it, problem, scale, total, record)
    if largest(it.excess) == 0 and _is_balanced(it, problem.conserved):
        record[STATUS] = SOLVED


@kernel
def _read_problem(
    problem: _Problem,
    feed: Vector,
    scale: float,
    standard: Vector,
    T: float,
    P: float,
    work: Vector,
) -> tuple[Iterate, Vector]:
    rows, n = problem.matrix.shape
    nu, work = take_matrix(work, rows, n)
    (members, determinant, supply), work = take_vectors(work, 3, rows)
    (fed, by_size, own, amounts, ln_phi, potentials, excess), work = take_vectors(work, 7, n)
    count, ln_P = 0, math.log(P)
    for i in range(n):
        fed[i], ln_phi[i] = feed[int(problem.position[i])] / scale, 0.0
        own[i] = standard[int(problem.position[i])] + (ln_P if i < problem.gases else 0.0)
        if fed[i]:
            place, count = count, count + 1
            while place and fed[int(by_size[place - 1])] < fed[i]:
                by_size[place], place = by_size[place - 1], place - 1
            by_size[place] = i
    basis = Basis(nu, members, determinant, supply, fed, by_size[:count], problem.seeds)

    private, work = take(work, len(problem.fluid))
    copy(problem.fluid, private)
    fluid = unpack(private, RealFluid)
    if fluid.flash:
        prepare(fluid.model, T, P)
    at = resume(fluid.model, T, P)
    gases, ln_phi = problem.gases, ln_phi[: problem.gases]
    return Iterate(basis, gases, fluid, at, own, amounts, ln_phi, potentials, excess), work


@kernel
def _begin(it: Iterate, matrix: Matrix, earlier: Vector, total: float, scratch: Vector) -> bool:
    """Start from `earlier` amounts, if there are any and the feed can supply them."""
    for is_warm in (len(earlier) > 0, False):
        for b in range(len(matrix)):
            copy(matrix[b], it.basis.nu[b])
        if not find_cheapest(it.basis, it.standard, scratch):
            break
        for i in range(len(it.amounts)):
            it.amounts[i] = total * earlier[i] if is_warm else LEAST * (i < it.gases)
        if is_warm:
            choose_abundant(it.basis, it.amounts)
        if close_balances(it.basis, it.amounts):
            return True
    return False


@kernel
def _run_single_reactions(it: Iterate, change: Vector, work: Vector) -> None:
    """Newton's step gains only a few-fold on a species that is decades out. These gain it all."""
    is_stale, total = False, gas_total(it)
    for i in range(it.gases):
        limit = trace_limit(it, total, i) if abs(it.excess[i]) > _NEAR else 0.0
        if it.amounts[i] < limit:
            # A trace changes no potential but its own, so its amount follows directly.
            ln_amount = math.log(it.amounts[i])
            ln_wanted = max(min(ln_amount - it.excess[i], math.log(limit)), math.log(LEAST))
            _set_trace(it, i, math.exp(ln_wanted))
            it.excess[i] = 0.0 if it.amounts[i] < VANISHED else it.excess[i] + ln_wanted - ln_amount
            is_stale = True
        if abs(it.excess[i]) > _FAR:
            _run_reaction(it, i, it.amounts[i], change, work)
            is_stale, total = False, gas_total(it)
    if is_stale:
        settle(it, work)

    # A phase that entered before the others were nearer equilibrium could be driven out again.
    worst = 0
    for i in range(len(change)):
        worst = i if abs(it.excess[i]) > abs(it.excess[worst]) else worst
    if it.amounts[worst] == 0 and it.excess[worst] < 0:
        extent = room(it.basis, it.amounts, worst) * min(-it.excess[worst], 1.0)
        _set_trace(it, worst, TRACE * TRACE * extent)
        _run_reaction(it, worst, extent, change, work)


@kernel
def _set_trace(it: Iterate, i: int, amount: float) -> None:
    for b in range(len(it.basis.members)):
        it.amounts[int(it.basis.members[b])] -= it.basis.nu[b, i] * (amount - it.amounts[i])
    it.amounts[i] = amount


@kernel
def _run_reaction(it: Iterate, i: int, extent: float, change: Vector, work: Vector) -> None:
    """Bring to equilibrium the reaction that forms species i. `extent` is a first guess."""
    for k in range(len(change)):
        change[k] = -extent * it.excess[i] if k == i else 0.0
    complete_reaction(it.basis, change)
    descend(it, change, math.inf, work)


@kernel
def _write_record(
    it: Iterate, problem: _Problem, scale: float, total: float, record: Vector
) -> None:
    n, has_gas = len(it.amounts), gas_total(it) > _ONLY_SEEDS
    for i in range(n):
        is_real, potential = it.amounts[i] >= VANISHED and (has_gas or i >= it.gases), 0.0
        for b in range(len(it.basis.members)):
            member = int(it.basis.members[b])
            potential += it.basis.nu[b, i] * it.potentials[member]
            is_real &= it.basis.nu[b, i] == 0 or it.amounts[member] > _ONLY_SEEDS
        place = HEADER + int(problem.position[i])
        record[place], record[place + n] = scale * it.amounts[i] * is_real, potential
        record[HEADER + 2 * n + i] = it.amounts[i] * (scale / total)


@kernel
def _is_balanced(it: Iterate, matrix: Matrix) -> bool:
    for row in matrix:
        gap = size = 0.0
        for i in range(len(row)):
            gap += row[i] * (it.amounts[i] - it.basis.feed[i])
            size += abs(row[i]) * (it.amounts[i] + it.basis.feed[i])
        if not abs(gap) <= _BALANCE_TOLERANCE * size + _ONLY_SEEDS:
            return False
    return True
