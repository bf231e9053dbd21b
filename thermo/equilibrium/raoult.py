"""Raoult's law with rough vapor pressures: the start for a point of given vapor fraction."""

import math

from ..compiled import Vector, entry, unpack
from .coexistence import LN_P, LN_T
from .mixture import Mixture
from .phases import WIDEST_LN_K

ALL_CONDENSE = -1

_BISECTIONS = 16
_UNCONDENSED_LN_K = 2.0


@entry
def raoult_estimate(
    block: Vector,
    z: Vector,
    unknown: int,
    bounds: tuple[float, float],
    uncondensed: int,
    variables: Vector,
) -> None:
    """Complete the variables of `coexistence`, which hold the vapor fraction and ln T or ln P.

    `z` covers the components that are present. The one at `uncondensed` stays mostly vapor.
    """
    mixture, n = unpack(block, Mixture), len(z)
    (low, high), fraction = bounds, variables[n]
    for _ in range(_BISECTIONS):
        u = variables[unknown] = (low + high) / 2
        T, imbalance = math.exp(variables[LN_T]), 0.0
        for i in range(n):
            ln_K = mixture.ln_psat_intercept[i] - mixture.ln_psat_slope[i] / T - variables[LN_P]
            variables[i] = _UNCONDENSED_LN_K if i == uncondensed else max(ln_K, -WIDEST_LN_K)
            K = math.exp(variables[i])
            imbalance += z[i] * (K - 1) / (1 - fraction + fraction * K)
        low, high = (u, high) if (imbalance > 0) == (unknown == LN_P) else (low, u)
