"""The bubble-point method with Holland's theta correction, which roughs out a first profile."""

import math

from ...thermo.compiled import Vector, entry, take_vectors
from .cascade import FIRST, RISING, Profile, Properties, normalize

_MOST_IN_LN_T = 0.4
_BUBBLE_STEPS = 6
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
def move_to_bubble_points(profile: Profile, found: Properties, slopes: Vector) -> float:
    """Move each stage to its bubble point, taking ln K to fall with 1/T at these `slopes`.

    The vapor and the liquid's ln φ are made to match. Returns the largest change, in ln T.
    """
    largest = 0.0
    for j in range(len(profile.T)):
        x, y, ln_phi = profile.x[j, FIRST], profile.x[j, RISING], found.ln_phi[j]
        shift, most = 0.0, _MOST_IN_LN_T / profile.T[j]  # in -1/T
        for _ in range(_BUBBLE_STEPS):
            total = slope = 0.0
            for i in range(len(x)):
                y[i] = x[i] * math.exp(ln_phi[FIRST, i] - ln_phi[RISING, i] + slopes[i] * shift)
                total, slope = total + y[i], slope + y[i] * slopes[i]
            shift = min(max(shift - math.log(total) * total / slope, -most), most)
            if abs(total - 1) < 0.01:
                break
        normalize(y)
        for i in range(len(x)):
            ln_phi[FIRST, i] += slopes[i] * shift
        largest = max(largest, abs(shift) * profile.T[j])
        profile.T[j] = 1 / (1 / profile.T[j] - shift)
    return largest
