"""The bubble-point method with Holland's theta correction, which roughs out a first profile."""

import math

from ...thermo.compiled import Vector, entry, kernel, take_vectors
from .cascade import FIRST, RISING, Profile, Properties, normalize

_MOST_IN_LN_T = 0.04
_LEAST_SLOPE = 2.0
"""Of ln ΣKx in ln T. Dissolved gases can make the true one zero or negative."""
_WIDEST_LN_THETA = 300.0


@entry
def correct_split(profile: Profile, work: Vector) -> None:
    """Rescale each component's balanced profile, so that the distillate adds up to its flow."""
    stages, _, n = profile.x.shape
    (top, others), work = take_vectors(work, 2, n)
    distillate = 0.0
    for i in range(n):
        top[i] = others[i] = 0.0
    for j in range(stages):
        for slot in (RISING, FIRST):
            flow = profile.flow[j, slot] * profile.drawn[j, slot]
            distillate += flow * (j == 0)
            for i in range(n):
                (others if j else top)[i] += flow * profile.x[j, slot, i]

    low, high, theta = -_WIDEST_LN_THETA, _WIDEST_LN_THETA, 1.0
    while high - low > 1e-6:
        middle = (low + high) / 2
        theta, overhead = math.exp(middle), 0.0
        for i in range(n):
            overhead += top[i] * ((top[i] + others[i]) / (top[i] + theta * others[i]))
        low, high = (middle, high) if overhead > distillate else (low, middle)
    for j in range(stages):
        x = profile.x[j, FIRST]
        for i in range(n):
            x[i] *= (top[i] + others[i]) / (top[i] + theta * others[i])
        normalize(x)


@entry
def approach_bubble_points(profile: Profile, found: Properties) -> float:
    """One Newton step for each stage's T, with its vapor to match. Returns the largest, in ln T."""
    largest = 0.0
    for j in range(len(profile.T)):
        x, y = profile.x[j, FIRST], profile.x[j, RISING]
        total = slope = 0.0
        for i in range(len(x)):
            y[i] = x[i] * math.exp(found.ln_phi[j, FIRST, i] - found.ln_phi[j, RISING, i])
            total += y[i]
            slope += y[i] * _ln_K_by_ln_T(found, j, i)
        change = -math.log(total) / max(slope / total, _LEAST_SLOPE)
        change = min(max(change, -_MOST_IN_LN_T), _MOST_IN_LN_T)
        for i in range(len(x)):
            y[i] *= math.exp(change * _ln_K_by_ln_T(found, j, i))
        normalize(y)
        profile.T[j] *= math.exp(change)
        largest = max(largest, abs(change))
    return largest


@kernel
def _ln_K_by_ln_T(found: Properties, j: int, i: int) -> float:
    return float(found.by_ln_T[j, FIRST, i] - found.by_ln_T[j, RISING, i])
