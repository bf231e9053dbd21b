"""How far a binary's activities are from those that it should have, as terms of a least squares.

It is compiled because a fluid of a hundred components needs thousands of such fits.
"""

from typing import NamedTuple

from ...compiled import Matrix, Vector, entry, kernel, unpack
from ..contract import LIQUID, evaluate, prepare

_CONSTRAINT = 30.0
"""The weight of a split, or of its absence, against that of an activity."""
_STABILITY_MARGIN = 0.03
_BELOW_TANGENT = 10.0
"""Beside the other faults. A flat curve can have its liquids far off, and yet dip very little."""


class Target(NamedTuple):
    """A liquid at one temperature. Each matrix has a row for each sample, in rising x1.

    The last two rows stand apart: they are the two liquids, where there should be two.
    """

    coldness: float
    """Linear in 1/T: 0 at the hot temperature of the fit, and 1 at the cold."""
    liquids: int
    """How many there should be, or 0 to leave that open."""
    x: Matrix
    ln_x: Matrix
    wanted: Matrix
    """The logarithms of the activities."""
    weights: Matrix
    # Scratch.
    ln_a: Matrix


@entry
def write_misfit(
    block: Vector, places: Vector, values: Vector, targets: Matrix, misfit: Matrix
) -> None:
    """Fill a row of `misfit` for each packed target, with three terms for each sample.

    `values` are a12 and a21 when hot, the same when cold, and alpha. `places` are where `block`
    has a12, a21, and then each alpha. Its b are zero, so T does not matter to it.
    """
    for place in places[2:]:
        block[int(place)] = values[4]
    for t in range(len(targets)):
        target = unpack(targets[t], Target)
        for k in range(2):
            block[int(places[k])] = values[k] + target.coldness * (values[k + 2] - values[k])
        at, ln_a = prepare(block, 1.0, 0.0), target.ln_a
        for k in range(len(ln_a)):
            evaluate(at, target.x[k], LIQUID, ln_a[k])
            for i in range(2):
                ln_a[k, i] += target.ln_x[k, i]
                misfit[t, 3 * k + i] = target.weights[k, i] * (ln_a[k, i] - target.wanted[k, i])
        for k in range(len(ln_a)):
            misfit[t, 3 * k + 2] = _CONSTRAINT * _fault(target, k)


@kernel
def _fault(target: Target, k: int) -> float:
    """What sample k shows to be wrong with the number of liquids."""
    x, ln_x, ln_a, samples = target.x, target.ln_x, target.ln_a, len(target.x) - 2
    if target.liquids == 1 and 0 < k < samples:  # ln(a1/a2) must rise with ln(x1/x2).
        rise = ln_a[k, 0] - ln_a[k, 1] - ln_a[k - 1, 0] + ln_a[k - 1, 1]
        run = ln_x[k, 0] - ln_x[k, 1] - ln_x[k - 1, 0] + ln_x[k - 1, 1]
        return float(min(rise / run - _STABILITY_MARGIN, 0.0))
    if target.liquids == 2 and k < samples:  # No liquid may lie below the common tangent.
        distance = x[k, 0] * (ln_a[k, 0] - ln_a[-1, 0]) + x[k, 1] * (ln_a[k, 1] - ln_a[-2, 1])
        return float(_BELOW_TANGENT * min(distance, 0.0))
    if target.liquids == 2:  # Each component has one activity in both.
        return float(ln_a[-1, k - samples] - ln_a[-2, k - samples])
    return 0.0
