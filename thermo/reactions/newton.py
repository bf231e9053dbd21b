"""The step of White, Johnson and Dantzig: Newton's step for G, subject to the balances.

The unknowns are the changes Δπ in the potentials of the basis, the relative growth u of each fluid
phase, and the change in each condensed species that is present. For an ideal gas,

    Δn/n = u + Σ nu Δπ - excess

and the equations are the balances, Gibbs-Duhem for each fluid phase, and Σ nu Δπ = excess for each
condensed species. Rows and unknowns are scaled by the amounts, which makes traces as exact as the
rest.
"""

import math

from ..compiled import Matrix, Vector, kernel, take, take_matrix
from ..compiled.linear import largest, solve_augmented
from .basis import SEED, complete_reaction, room
from .descent import Iterate, gas_total, trace_limit
from .mixing import phase_count, respond

_STIFFNESS = 1e-15
"""A slight cost on changing the amount of a phase, just above rounding.

With more phases than the phase rule allows, the matrix would be singular. This makes the step a
long one along the exchange of phases, which ends where one of them runs out.
"""
_EXCHANGE = 10.0
"""A step that changes a phase by more than this many times its size is such an exchange."""
_NOISE = 1e-12
"""A change this small a part of the largest is rounding, which would hide the scarcer species."""
_STEEPEST_TRACE = -0.01
"""A trace that would fall faster is left to be put right in logarithms, lest it limit the step."""


@kernel
def newton_change(it: Iterate, change: Vector, work: Vector) -> float:
    """Fill in the change in each amount. Returns the longest step to take, or 0 if it failed.

    Only an exchange of phases warrants more than the whole step. Otherwise a longer one,
    chosen for the major species, would keep throwing the minor ones past their answer.
    """
    rows, gases = len(it.basis.members), it.gases
    phases = phase_count(it.fluid) if gases else 0
    pushes, work = take_matrix(work, gases, rows + 1)
    shares, work = take_matrix(work, phases, gases)
    for i in range(gases):
        for b in range(rows):
            pushes[i, b] = it.basis.nu[b, i]
        pushes[i, rows], shares[0, i] = it.excess[i], 1.0
    responses = pushes
    if it.fluid.flash:
        responses, work = take_matrix(work, gases, rows + 1)
        respond(it.fluid, it.at, pushes, shares, responses, work)

    size = rows + phases
    for j in range(gases, len(change)):
        size += it.amounts[j] > 0
    system, work = take_matrix(work, size, size + 1)
    _assemble(it, responses, shares, system)
    if not solve_augmented(system):
        return 0.0
    solution, work = take(work, size)
    noise = 0.0
    for k in range(size):
        solution[k] = system[k, size]
        noise = max(noise, _NOISE * abs(solution[k]))

    total = gas_total(it)
    for i in range(gases):
        growth, shift = 0.0, -responses[i, rows]
        for k in range(phases):
            growth += shares[k, i] * solution[rows + k]
        for b in range(rows):
            shift += responses[i, b] * solution[b]
        rate, carried = growth + shift, min(growth, 0.0)
        if rate - carried < _STEEPEST_TRACE and it.amounts[i] < trace_limit(it, total, i):
            rate = carried
        change[i] = it.amounts[i] * rate if it.excess[i] or abs(rate) > noise else 0.0
    k = rows + phases
    for j in range(gases, len(change)):
        change[j] = 0.0
        if it.amounts[j] > 0:
            if it.excess[j] or abs(solution[k]) > noise:
                change[j] = room(it.basis, it.amounts, j) * solution[k]
            k += 1
    complete_reaction(it.basis, change)
    return math.inf if largest(solution[rows:]) > _EXCHANGE else 1.0


@kernel
def _assemble(it: Iterate, responses: Matrix, shares: Matrix, system: Matrix) -> None:
    nu, amounts = it.basis.nu, it.amounts
    rows, size = len(nu), len(system)
    for k in range(size):
        for c in range(size + 1):
            system[k, c] = 0.0

    for b in range(rows):
        for i in range(it.gases):
            if nu[b, i]:
                weight = nu[b, i] * amounts[i] / amounts[int(it.basis.members[b])]
                for c in range(rows):
                    system[b, c] += weight * responses[i, c]
                for k in range(len(shares)):
                    system[b, rows + k] += weight * shares[k, i]
                system[b, size] += weight * responses[i, rows]

    total = gas_total(it)
    for k in range(len(shares)):
        row, held = system[rows + k], SEED
        for i in range(it.gases):
            held += shares[k, i] * amounts[i]
        for i in range(it.gases):
            x = shares[k, i] * amounts[i] / held
            for b in range(rows):
                row[b] += x * nu[b, i]
            row[size] += x * it.excess[i]
        row[rows + k] = -SEED / total - _STIFFNESS

    k = rows + len(shares)
    for j in range(it.gases, len(amounts)):
        if amounts[j] > 0:
            scale = room(it.basis, amounts, j)
            for b in range(rows):
                system[b, k] = nu[b, j] * scale / amounts[int(it.basis.members[b])]
                system[k, b] = nu[b, j]
            system[k, k], system[k, size] = -_STIFFNESS, it.excess[j]
            k += 1
