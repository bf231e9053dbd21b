"""The arithmetic of each pass round a loop. In NumPy it would take longer than the flashes."""

import math

from ..thermo.compiled import Matrix, Vector, entry, take_matrix, take_vectors
from ..thermo.compiled.linear import descent_step, dot

LN_P, HEAT = -2, -1
"""A tear's row holds its component flows, then ln P, then its enthalpy."""

_RIDGE = 1e-14


def anderson_work_size(passes: int, n: int) -> int:
    return passes * (n + passes + 3)


@entry
def anderson(assumed: Matrix, computed: Matrix, sizes: Vector, mixed: Matrix, work: Vector) -> None:
    """Mix the latest pass with the `m` before it, so that their residuals cancel best.

    The rows of `mixed` get the mix of what was computed, and the residual that is left.
    """
    m, n = len(assumed) - 1, len(sizes)
    changes, work = take_matrix(work, m, n)
    normal, work = take_matrix(work, m, m)
    (gradient, weights), work = take_vectors(work, 2, m)
    g, left = mixed[0], mixed[1]
    for i in range(n):
        g[i], left[i] = computed[m, i], (computed[m, i] - assumed[m, i]) / sizes[i]
    for k in range(m):
        for i in range(n):
            changes[k, i] = (computed[k, i] - assumed[k, i]) / sizes[i] - left[i]
        gradient[k] = dot(changes[k], left)
        for j in range(k + 1):
            normal[j, k] = dot(changes[j], changes[k])
        # A ridge keeps passes that say the same thing from being played off against each other.
        normal[k, k] += _RIDGE * (normal[k, k] + dot(left, left))
    if descent_step(normal, gradient, weights, work):
        for k in range(m):
            for i in range(n):
                g[i] += weights[k] * (computed[k, i] - computed[m, i])
                left[i] += weights[k] * changes[k, i]


@entry
def compare(
    x: Matrix, g: Matrix, fed: Vector, total_fed: float, negligible: float, sizes: Matrix
) -> tuple[int, int, float]:
    """Fill `sizes` with what each change is relative to. Returns the worst change, with its place.

    That one is relative to what is `fed` if that is smaller: in a large recycle, a change that
    looks small can be much of what enters and leaves. The same holds for the sum over the tears,
    which is what the loop as a whole fails to balance by.
    """
    worst = 0, 0, 0.0
    rows, columns = x.shape
    for k in range(rows):
        total = 0.0
        for i in range(columns):
            if i < len(fed):
                sizes[k, i] = max(x[k, i], g[k, i]) + negligible
                total += sizes[k, i]
                scale = min(sizes[k, i], fed[i])
            else:
                sizes[k, i] = 1.0
                scale = min(1.0, total_fed / total) if i == columns + HEAT else 1.0
            change = abs(g[k, i] - x[k, i]) / scale
            if not change <= worst[2]:
                worst = k, i, math.inf if math.isnan(change) else change
    for i in range(len(fed)):
        net, largest = 0.0, 0
        for k in range(rows):
            net += g[k, i] - x[k, i]
            if abs(g[k, i] - x[k, i]) > abs(g[largest, i] - x[largest, i]):
                largest = k
        if abs(net) / fed[i] > worst[2]:
            worst = largest, i, abs(net) / fed[i]
    return worst


@entry
def bound(guess: Matrix, g: Matrix, flow_ratio: float, heat_step: float) -> None:
    """Keep a guess near `g`. Pressure is not extrapolated at all: units set it, in jumps."""
    for k in range(len(g)):
        for i in range(g.shape[1] + LN_P):
            guess[k, i] = min(max(guess[k, i], g[k, i] / flow_ratio), g[k, i] * flow_ratio)
        guess[k, LN_P] = g[k, LN_P]
        guess[k, HEAT] = min(max(guess[k, HEAT], g[k, HEAT] - heat_step), g[k, HEAT] + heat_step)
