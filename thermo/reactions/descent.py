"""The iterate of the chemical solver, and its one move: downhill in G along a balanced change."""

import math
from typing import NamedTuple

from ..compiled import Vector, kernel, take_vectors
from ..models.contract import Prepared
from .basis import SEED, Basis, choose_abundant, close_balances, room
from .mixing import RealFluid, overall_ln_phi, phase_count

LEAST = 1e-280
"""No gas falls below this amount, so that nothing underflows."""
VANISHED = 1e10 * LEAST
TRACE = 1e-3
"""A species is a trace if it is below this share of all that its reaction changes."""

_ROUNDING = 1e-15
_FLASH_ERROR = 2e-11
_RELUCTANCE = 30.0
"""An absent phase must clear the rounding by this factor, or it could come and go forever."""
_FURTHEST = math.log(1e8)
"""A step leaves at least 1e-8 of the species that limits it, and so half of its digits."""
_FLAT_ENOUGH = 0.05
_NEARLY_QUADRATIC = 0.5
_SHORT_STEP = 1e-6
"""Where no amount changes by more than this share, Newton's own length is the best."""
_MOST_TRIALS = 60


class Iterate(NamedTuple):
    """Positive amounts that satisfy the balances. Potentials are over RT."""

    basis: Basis
    gases: int
    """How many species mix. They come first, and the pure condensed species follow."""
    fluid: RealFluid
    at: Prepared
    standard: Vector
    """μ°, with ln(P/P°) for a gas."""
    amounts: Vector
    ln_phi: Vector
    potentials: Vector
    excess: Vector
    """The potential of each species, less that of what it is formed from. Zero at equilibrium."""


@kernel
def gas_total(it: Iterate) -> float:
    """It includes a seed of inert gas, with which an absent gas keeps a composition."""
    total = SEED
    for i in range(it.gases):
        total += it.amounts[i]
    return total


@kernel
def trace_limit(it: Iterate, total: float, i: int) -> float:
    return TRACE * min(total, room(it.basis, it.amounts, i))


@kernel
def settle(it: Iterate, work: Vector) -> None:
    """Bring the basis and the potentials up to date with the amounts."""
    choose_abundant(it.basis, it.amounts)
    close_balances(it.basis, it.amounts)
    if it.fluid.flash:
        overall_ln_phi(it.fluid, it.at, it.amounts[: it.gases], it.ln_phi, work)
    total = gas_total(it)
    for i in range(len(it.amounts)):
        mixing = math.log(it.amounts[i] / total) + it.ln_phi[i] if i < it.gases else 0.0
        it.potentials[i] = it.standard[i] + mixing

    error = _FLASH_ERROR if phase_count(it.fluid) > 1 else 30 * _ROUNDING
    for i in range(len(it.amounts)):
        excess = it.potentials[i]
        noise = error + _ROUNDING * abs(excess)
        for b in range(len(it.basis.members)):
            nu, potential = it.basis.nu[b, i], it.potentials[int(it.basis.members[b])]
            excess -= nu * potential
            noise += abs(nu) * (error + _ROUNDING * abs(potential))
        noise *= 1.0 if it.amounts[i] else _RELUCTANCE
        # Once the major species count as exact, a search along a step can feel the traces.
        is_met = abs(excess) < noise or (excess > 0 and it.amounts[i] < VANISHED)
        it.excess[i] = 0.0 if is_met else excess


@kernel
def descend(it: Iterate, change: Vector, longest: float, work: Vector) -> tuple[float, float, int]:
    """Move to the least G along `change`, but no further than `longest` times it.

    Returns the length of the step, its bound, and the species that limited it or else -1.
    """
    slope, bound, limiting, stride = 0.0, math.inf, -1, 0.0
    for i in range(len(change)):
        if change[i]:
            slope += change[i] * it.excess[i]
            stride = max(stride, abs(change[i]) / it.amounts[i])
            if change[i] < 0 and -it.amounts[i] / change[i] < bound:
                bound, limiting = -it.amounts[i] / change[i], i
    length, is_limited = 0.0, False
    if stride < _SHORT_STEP:
        length = 1.0
    elif slope < 0:
        length, is_limited = _best_length(it, change, slope, bound, longest, stride, work)
    for i in range(len(change)):
        it.amounts[i] = max(it.amounts[i] + length * change[i], LEAST if i < it.gases else 0.0)

    if is_limited and limiting >= it.gases:  # It leaves, as soon as the balances can do without it.
        choose_abundant(it.basis, it.amounts)
        if it.amounts[limiting] < room(it.basis, it.amounts, limiting) / 2:
            it.amounts[limiting] = 0.0
    settle(it, work)
    return length, bound, limiting if is_limited else -1


@kernel
def _best_length(
    it: Iterate,
    change: Vector,
    slope: float,
    bound: float,
    longest: float,
    stride: float,
    work: Vector,
) -> tuple[float, bool]:
    """The length at which G stops falling, and whether that is as far as a step may go.

    The search is in t = ln(λ/(bound - λ)). The slope is nearly linear in t both where a species
    grows by many decades and where one runs out. `stride` is the largest Δn/n in `change`.
    """
    size = 0.0
    for part in change:
        size += abs(part)
    tolerance = _FLAT_ENOUGH * min(-slope, size)
    furthest = min(-math.log(bound / longest - 1), _FURTHEST) if bound > longest else _FURTHEST
    t = min(-math.log(max(bound - 1, 0.1)), furthest)
    low, high, at_low, at_high, reach, last = -math.inf, math.inf, slope, 0.0, 0.0, 0.0
    for _ in range(_MOST_TRIALS):
        length = bound / (1 + math.exp(-t))
        rise = _rise_of_slope(it, change, length, work)
        value = slope + rise
        # Far past the minimum the slope can be slight, and yet G higher than at the start.
        is_lower = value <= 0 or length * stride < _NEARLY_QUADRATIC
        if (is_lower and abs(value) <= tolerance) or (value < 0 and t >= furthest):
            return length, t == _FURTHEST
        shrink = 0.5 if (value < 0) == (last < 0) else 1.0  # the Illinois rule
        if value < 0:
            low, at_low, at_high = t, value, shrink * at_high
        else:
            high, at_high, at_low = t, value, shrink * at_low
        last = value
        if high - low < math.inf:
            t = low + (high - low) * (at_low / (at_low - at_high) if at_high < math.inf else 0.5)
        else:  # Look ever further for a change of sign, beginning with a secant from the start.
            secant = min(abs(math.log(-slope / rise)), 2.0) if rise > 0 else 2.0
            reach = 2 * reach if reach else secant
            t = min(t + reach if value < 0 else t - reach, furthest)
    return bound / (1 + math.exp(-low)), False


@kernel
def _rise_of_slope(it: Iterate, change: Vector, length: float, work: Vector) -> float:
    """How much dG/dλ has risen at λ = `length`. As a difference, it has no large terms."""
    (moved, ln_phi), work = take_vectors(work, 2, it.gases)
    total, growth, rise = SEED, 0.0, 0.0
    for i in range(it.gases):
        moved[i] = it.amounts[i] + length * change[i]
        total, growth = total + moved[i], growth + change[i]
        if change[i]:
            rise += change[i] * math.log(moved[i] / it.amounts[i])
    rise -= growth * math.log(total / gas_total(it))
    if it.fluid.flash:
        overall_ln_phi(it.fluid, it.at, moved, ln_phi, work)
        for i in range(it.gases):
            rise += change[i] * (ln_phi[i] - it.ln_phi[i])
    return math.inf if math.isnan(rise) else rise
