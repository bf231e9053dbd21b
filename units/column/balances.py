"""One component's balances over all stages. With the flows and K held, they are linear."""

import math

from ...thermo.compiled import Vector, entry, kernel, take_vectors
from .cascade import (
    FIRST,
    IDEAL,
    RISING,
    SECOND,
    SLOTS,
    SUBCOOLED,
    Cascade,
    Profile,
    Properties,
    is_used,
    onward,
    total,
)

_LEAST = 1e-300
_WIDEST_LN_K = 180.0


@entry
def balance_components(
    cascade: Cascade, profile: Profile, found: Properties, below: float, work: Vector
) -> float:
    """Solve for the mole fractions that are `below` a limit. Returns the largest change.

    A trace may have to move by a hundred powers of ten, which no Newton step can do. It hardly
    affects anything else, so this puts it right at once. The rest are held, and none is normalized.
    """
    stages, _, n = profile.x.shape
    (slope, rest, gain, base), work = take_vectors(work, 4, stages)
    moved = 0.0
    for i in range(n):
        # Going up, x = gain * (what falls onto the stage) + base, and y = slope * (that) + rest.
        for j in range(stages - 1, -1, -1):
            if _highest(cascade, profile, j, i) >= below:
                gain[j], base[j] = 0.0, profile.x[j, FIRST, i]
                slope[j], rest[j] = 0.0, profile.x[j, RISING, i]
                continue
            falling, leaving = _liquid_flows(profile, found, j, i)
            next_slope, next_rest = (slope[j + 1], rest[j + 1]) if j + 1 < stages else (0.0, 0.0)
            V, rising = profile.flow[j, RISING], onward(profile, j + 1, RISING)
            returned, arriving = rising * next_slope * falling, rising * next_rest
            y_slope, y_rest = _K(found, j, _equilibrium_vapor(cascade, j), i), 0.0
            if cascade.efficiency[j] < 1:
                bypass = (1 - cascade.efficiency[j]) / (rising + total(cascade.feed_vapor[j]))
                y_slope = cascade.efficiency[j] * y_slope + bypass * returned
                y_rest = bypass * (arriving + cascade.feed_vapor[j, i])
            gain[j] = 1 / (max(leaving - returned, 0.0) + V * y_slope + _LEAST)
            base[j] = gain[j] * (cascade.feed[j, i] + arriving - V * y_rest)
            slope[j], rest[j] = y_slope * gain[j], y_slope * base[j] + y_rest

        falling = 0.0
        for j in range(stages):
            if gain[j] > 0:
                x, y = gain[j] * falling + base[j], slope[j] * falling + rest[j]
                moved = max(moved, _place(cascade, profile, found, j, i, x, y, 10 * below))
            falling = profile.x[j, FIRST, i] * onward(profile, j, FIRST)
            falling += profile.x[j, SECOND, i] * onward(profile, j, SECOND)
    return moved


@kernel
def _equilibrium_vapor(cascade: Cascade, j: int) -> int:
    if cascade.closure[j] == SUBCOOLED:
        return FIRST
    return IDEAL if cascade.efficiency[j] < 1 else RISING


@kernel
def _K(found: Properties, j: int, slot: int, i: int) -> float:
    ln_K = found.ln_phi[j, FIRST, i] - found.ln_phi[j, slot, i]
    return math.exp(min(max(ln_K, -_WIDEST_LN_K), _WIDEST_LN_K))


@kernel
def _highest(cascade: Cascade, profile: Profile, j: int, i: int) -> float:
    highest = 0.0
    for slot in range(SLOTS):
        if is_used(cascade, profile, j, slot):
            highest = max(highest, profile.x[j, slot, i])
    return highest


@kernel
def _liquid_flows(profile: Profile, found: Properties, j: int, i: int) -> tuple[float, float]:
    """What falls from a stage and all that leaves it as liquid, over x in its first liquid."""
    K = _K(found, j, SECOND, i) if profile.flow[j, SECOND] > 0 else 0.0
    falling = onward(profile, j, FIRST) + K * onward(profile, j, SECOND)
    return falling, profile.flow[j, FIRST] + K * profile.flow[j, SECOND]


@kernel
def _place(
    cascade: Cascade,
    profile: Profile,
    found: Properties,
    j: int,
    i: int,
    x: float,
    y: float,
    most: float,
) -> float:
    """Set a component in every slot. One that outgrows `most` is left there for Newton's method."""
    K_second = _K(found, j, SECOND, i) if profile.flow[j, SECOND] > 0 else 0.0
    K_ideal = _K(found, j, IDEAL, i) if cascade.efficiency[j] < 1 else 0.0
    scale, moved = min(1.0, most / max(x, y, K_second * x, K_ideal * x, _LEAST)), 0.0
    values = (y, x, K_second * x, K_ideal * x)
    for slot in range(SLOTS):
        if is_used(cascade, profile, j, slot):
            value = max(scale * values[slot], _LEAST)
            moved = max(moved, abs(value - profile.x[j, slot, i]))
            profile.x[j, slot, i] = value
    return moved
