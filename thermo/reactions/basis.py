"""The balances, written as one reaction for each species that forms it from a basis of others.

The basis is kept to the most abundant species. Each balance is then a sum of terms no larger than
its own species, so that a trace keeps all its digits, however small it is.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiled import Matrix, Vector, kernel

SEED = 1e-140
"""About this much of every species is added to one mole of feed.

No balance is then exactly zero, so the potentials are always determined. A species that the
balances forbid, or a phase that is absent, stays at this level and is reported as zero.
"""

_CANCELED_COEFFICIENT = 1e-10
_ROUNDING = 1e-14
_RELUCTANCE = 2.0
"""A species displaces one of the basis only when it is this many times as abundant."""
_PIVOTS_PER_SPECIES = 20


class Basis(NamedTuple):
    nu: Matrix
    """Column i holds the moles of each species of the basis that make one of species i."""
    members: Vector
    """The species of each row."""
    determinant: Vector
    """One number. Times `nu` it is whole if the atoms are, so pivots need gather no rounding."""
    supply: Vector
    """The feed, as moles of the species of each row. It may be negative."""
    feed: Vector
    by_size: Vector
    """The species that are fed, the largest first."""
    seeds: Vector


@kernel
def find_cheapest(basis: Basis, cost: Vector, reduced: Vector) -> bool:
    """Turn a conservation matrix in `basis.nu` into the basis of least cost: the dual simplex.

    With the costs μ°/RT, that is the equilibrium if nothing mixed. The matrix must have
    independent rows and a positive first row, whose pivot leaves no reduced cost negative.
    """
    rows, n = basis.nu.shape
    for i in range(n):
        reduced[i] = cost[i]
    basis.determinant[0] = 1.0
    _count_supply(basis)
    for pivots in range(_PIVOTS_PER_SPECIES * n):
        row = min(pivots, rows - 1)  # Every row needs a species, and then a positive supply.
        if pivots >= rows:
            for b in range(rows):
                row = b if basis.supply[b] < basis.supply[row] else row
            if basis.supply[row] > 0:
                return True
        sign, entering, least = math.copysign(1.0, basis.supply[row]), 0, math.inf
        for i in range(n):
            weight = sign * basis.nu[row, i]
            if weight > 0 and reduced[i] / weight < least:
                entering, least = i, reduced[i] / weight
        for i in range(n):
            reduced[i] -= least * sign * basis.nu[row, i]
        _pivot(basis, row, entering)
    return False


@kernel
def choose_abundant(basis: Basis, amounts: Vector) -> None:
    """Exchange species until none is formed from one that is much scarcer than itself."""
    i = 0
    while i < len(amounts):
        row, scarcest = -1, amounts[i] / _RELUCTANCE
        for b in range(len(basis.members)):
            if basis.nu[b, i] and amounts[int(basis.members[b])] < scarcest:
                row, scarcest = b, amounts[int(basis.members[b])]
        if row < 0:
            i += 1
        else:
            _pivot(basis, row, i)
            i = 0


@kernel
def close_balances(basis: Basis, amounts: Vector) -> bool:
    """Give the species of the basis what the others leave. False if one would have nothing."""
    is_closed = True
    for b in range(len(basis.members)):
        member, left = int(basis.members[b]), basis.supply[b]
        for i in range(len(amounts)):
            if i != member:
                left -= basis.nu[b, i] * amounts[i]
        if left > 0:
            amounts[member] = left
        else:
            is_closed = False
    return is_closed


@kernel
def complete_reaction(basis: Basis, change: Vector) -> None:
    """Set the changes in the species of the basis that balance those in the others."""
    for b in range(len(basis.members)):
        member, total = int(basis.members[b]), 0.0
        change[member] = 0.0
        for i in range(len(change)):
            total -= basis.nu[b, i] * change[i]
        change[member] = total


@kernel
def room(basis: Basis, amounts: Vector, i: int) -> float:
    """How much of species i it takes to use up or to double a species of the basis."""
    least = math.inf
    for b in range(len(basis.members)):
        if basis.nu[b, i]:
            least = min(least, amounts[int(basis.members[b])] / abs(basis.nu[b, i]))
    return least


@kernel
def _pivot(basis: Basis, row: int, entering: int) -> None:
    nu = basis.nu
    pivot = nu[row, entering]
    scale = basis.determinant[0] = _whole(basis.determinant[0] * pivot, 0.0)
    for i in range(nu.shape[1]):
        nu[row, i] = _whole(nu[row, i] * scale / pivot, 0.0) / scale
    nu[row, entering], basis.members[row] = 1.0, entering
    for b in range(len(nu)):
        factor = nu[b, entering]
        if factor and b != row:
            for i in range(nu.shape[1]):
                if nu[row, i]:
                    old, left = nu[b, i], nu[b, i] - factor * nu[row, i]
                    is_canceled = abs(left) <= _CANCELED_COEFFICIENT * abs(old)
                    nu[b, i] = 0.0 if is_canceled else _whole(left * scale, old * scale) / scale
    _count_supply(basis)


@kernel
def _whole(value: float, term: float) -> float:
    """The nearest whole number, if `value` is within the rounding of a sum that had this term."""
    nearest = np.rint(value)
    return nearest if abs(value - nearest) < _ROUNDING * (abs(value) + abs(term)) else value


@kernel
def _count_supply(basis: Basis) -> None:
    """Large terms go first, so that where they cancel, as in 2 H2 + O2, the small ones survive."""
    for b in range(len(basis.members)):
        total = largest = seeded = 0.0
        for species in basis.by_size:
            term = basis.nu[b, int(species)] * basis.feed[int(species)]
            total, largest = total + term, max(largest, abs(term))
            if abs(total) < _ROUNDING * largest:
                total = largest = 0.0
        for i in range(len(basis.seeds)):
            seeded += basis.nu[b, i] * basis.seeds[i]
        basis.supply[b] = total + seeded
