"""The arithmetic of one step along a line, for `continuation` and for compiled loops alike.

Each step fixes the variable that is changing fastest, the pivot, and predicts the others by a
cubic through the last two nodes. A step's length is a share of `reach`, the longest allowed.
"""

import math

from ..compiled import Vector, entry
from .coexistence import LN_P, LN_T

SHORTEST_STEP = 1e-5
CLOSE, CLOSEST = 0.06, 0.01
"""Gaps from which a critical point can be interpolated, and extrapolated."""

_LN_T_REACH, _LN_P_REACH, _LN_K_REACH = 0.015, 0.15, 0.6
_GOOD_PREDICTION, _BAD_PREDICTION = 0.02, 0.3
"""Errors of the predictor, as shares of a full step."""

Place = tuple[Vector, Vector, float]
"""A node's variables, tangent and gap."""


@entry
def gap_between(x: Vector, y: Vector, volume_ratio: float) -> float:
    """A distance between two phases that vanishes in step with their difference."""
    divergence = 0.0
    for i in range(len(x)):
        divergence += (x[i] - y[i]) * math.log(max(x[i], 1e-300) / max(y[i], 1e-300))
    return math.sqrt(abs(divergence) + math.log(volume_ratio) ** 2)


@entry
def set_reach(variables: Vector, gap: float, reach: Vector) -> None:
    """The longest step in each variable, where all but the last two are like ln K."""
    for i in range(len(reach)):
        reach[i] = _LN_K_REACH * max(abs(variables[i]), min(gap if gap else CLOSE, 1.0))
    reach[LN_T], reach[LN_P] = _LN_T_REACH, _LN_P_REACH


@entry
def scale_tangent(tangent: Vector, reach: Vector, sign: float) -> None:
    """Make it one full step long, and turn it round if `sign` is negative."""
    length = 0.0
    for i in range(len(reach)):
        length = max(length, abs(tangent[i]) / reach[i])
    for i in range(len(reach)):
        tangent[i] /= math.copysign(length, sign)


@entry
def hermite(a: Place, b: Place, pivot: int, value: float, result: Vector, slopes: Vector) -> None:
    """The variables where one of them has this value, and their slopes in it."""
    (start, start_tangent, _), (end, end_tangent, _) = a, b
    span = end[pivot] - start[pivot]
    t = (value - start[pivot]) / span
    to_first, to_last = span / start_tangent[pivot], span / end_tangent[pivot]
    for i in range(len(start)):
        rise, first, last = end[i] - start[i], start_tangent[i] * to_first, end_tangent[i] * to_last
        square, cube = 3 * rise - 2 * first - last, first + last - 2 * rise
        slopes[i] = (first + t * (2 * square + 3 * t * cube)) / span
        result[i] = start[i] + t * (first + t * (square + t * cube))
    result[pivot] = value


@entry
def predict(
    before: Place, last: Place, reach: Vector, share: float, estimate: Vector, scratch: Vector
) -> tuple[int, float]:
    """Estimate the next node. Returns the pivot and its step. At first, `before` is `last`."""
    (earlier, earlier_tangent, earlier_gap), (variables, tangent, gap) = before, last
    pivot = 0
    for i in range(len(reach)):
        pivot = i if abs(tangent[i]) / reach[i] > abs(tangent[pivot]) / reach[pivot] else pivot
    step = math.copysign(share * reach[pivot], tangent[pivot])
    span = variables[pivot] - earlier[pivot]
    if earlier_tangent[pivot] * step > 0:
        if gap < earlier_gap:  # Go at most half of the way to a critical point.
            room = abs(0.5 * span * gap / (earlier_gap - gap))
            step = math.copysign(min(abs(step), room * share), step)
        if 0 < step / span < 3:
            hermite(before, last, pivot, variables[pivot] + step, estimate, scratch)
            return pivot, step
    for i in range(len(reach)):
        estimate[i] = variables[i] + tangent[i] * (step / tangent[pivot])
    return pivot, step


@entry
def prediction_error(variables: Vector, estimate: Vector, reach: Vector) -> float:
    """As a share of a full step."""
    error = 0.0
    for i in range(len(reach)):
        error = max(error, abs(variables[i] - estimate[i]) / reach[i])
    return error


@entry
def review(error: float, gap: float, last_gap: float, share: float) -> tuple[bool, float]:
    """Whether to keep a node, and the share for the next step. A failure's error is infinite."""
    if error > _BAD_PREDICTION * share or gap < last_gap / 3:
        return False, share / 2
    return True, min(1.0, 2 * share) if error < _GOOD_PREDICTION else share
