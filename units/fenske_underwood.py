"""The correlations of shortcut distillation, on constant relative volatilities.

Stages are equilibrium stages: the reboiler is one, and a total condenser is not.
"""

import math

import numpy as np

from ..thermo.compiled import Vector

_TRACE = 1e-9
"""A component this scarce has a root of Underwood's equation too near its pole to be found."""
_WIDEST_SPLIT = 200.0


def fenske_split(ln_alpha: Vector, stages: float, ln_heavy_key_split: float) -> Vector:
    """ln(distillate/bottoms) of each component at total reflux. Alpha is over the heavy key's."""
    return np.clip(ln_heavy_key_split + stages * ln_alpha, -_WIDEST_SPLIT, _WIDEST_SPLIT)


def underwood_reflux(
    alpha: Vector, z: Vector, q: float, keys: tuple[int, int], recoveries: tuple[float, float]
) -> float:
    """The minimum reflux ratio. `recoveries` are those of the two keys into the distillate.

    Components between the keys distribute. So do their neighbors outside, as far as Underwood's
    equations then give them a recovery between 0 and 1.
    """
    is_kept = z > _TRACE
    is_kept[list(keys)] = True
    levels, level_of = np.unique(alpha[is_kept], return_inverse=True)
    shares = np.bincount(level_of, z[is_kept])
    light, heavy = np.searchsorted(levels, alpha[list(keys)]).tolist()
    weights = levels * shares
    # A row for the root above each level: the terms of the vapor flow, at full recovery.
    roots = [_root(levels, weights, 1 - q, k) for k in range(len(levels) - 1)]
    terms = weights / (levels - np.array(roots)[:, None])

    def distribution(low: int, high: int) -> tuple[float, Vector]:
        """The vapor flow and the recoveries, if the levels from `low` to `high` distribute."""
        overhead = (np.arange(len(levels)) > high).astype(float)
        overhead[[light, heavy]] = recoveries
        free = [k for k in range(low, high + 1) if k not in (light, heavy)]
        matrix = np.column_stack([np.ones(high - low), -terms[low:high, free]])
        vapor, *overhead[free] = np.linalg.solve(matrix, terms[low:high] @ overhead)
        return vapor, overhead

    low, high = heavy, light
    while True:
        if low > 0 and distribution(low - 1, high)[1][low - 1] > 0:
            low -= 1
        elif high < len(levels) - 1 and distribution(low, high + 1)[1][high + 1] < 1:
            high += 1
        else:
            vapor, overhead = distribution(low, high)
            return float(vapor / (overhead @ shares) - 1)


def _root(levels: Vector, weights: Vector, total: float, k: int) -> float:
    """The θ between levels k and k + 1 at which Σ weights/(levels - θ) is `total`."""
    from scipy.optimize import brentq

    def excess(theta: float) -> float:
        return float((weights / (levels - theta)).sum()) - total

    low, high = math.nextafter(levels[k], math.inf), math.nextafter(levels[k + 1], 0.0)
    if excess(low) >= 0 or excess(high) <= 0:  # It is within rounding of a pole.
        return low if excess(low) >= 0 else high
    return float(brentq(excess, low, high, xtol=1e-300, maxiter=500))


def gilliland_stages(least_stages: float, least_reflux: float, reflux: float) -> float:
    """By Molokanov's fit to Gilliland's chart. Infinite at the minimum reflux or below."""
    share = _useful_share((reflux - least_reflux) / (reflux + 1)) if reflux > least_reflux else 0.0
    return (least_stages + 1) / share - 1 if share else math.inf


def gilliland_reflux(least_stages: float, least_reflux: float, stages: float) -> float:
    """The inverse of `gilliland_stages`, for more stages than the least."""
    from scipy.optimize import brentq

    share = (least_stages + 1) / (stages + 1)
    X = brentq(lambda X: _useful_share(X) - share, 1e-12, 1.0, xtol=1e-15)
    return float((least_reflux + X) / (1 - X))


def _useful_share(X: float) -> float:
    """(Nmin + 1)/(N + 1), at X = (R - Rmin)/(R + 1)."""
    return math.exp((1 + 54.4 * X) / (11 + 117.2 * X) * (X - 1) / math.sqrt(X))


def kirkbride_share(top: Vector, bottom: Vector, keys: tuple[int, int]) -> float:
    """The share of the stages that lies above the feed, from the flows of the products."""
    light, heavy = keys
    feed, D, B = top + bottom, top.sum(), bottom.sum()
    impurities = (bottom[light] / B) / (top[heavy] / D)
    ratio = float(feed[heavy] / feed[light] * impurities**2 * B / D) ** 0.206
    return ratio / (1 + ratio)
