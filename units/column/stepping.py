"""Take a Newton step so that flows and mole fractions stay positive."""

import math

from ...thermo.compiled import Matrix, entry, kernel
from .cascade import FIRST, IDEAL, RISING, SECOND, SLOTS, Cascade, Profile, is_used, normalize

_LINEAR_TO = 0.3
"""A value follows its step down to this share of itself, and then only decays."""
_MOST_IN_FLOW = 3.0
_MOST_IN_LN = 2.0
_LEAST = 1e-300


@entry
def measure_step(profile: Profile, step: Profile, shifts: Matrix) -> tuple[float, float, float]:
    """The largest changes in the liquid's mole fractions, in the vapor's and in ln T.

    `shifts` gets all those of the liquid, with its two layers taken together.
    """
    in_liquid = in_vapor = in_T = 0.0
    for j in range(len(profile.T)):
        in_T = max(in_T, abs(step.T[j]))
        for i in range(profile.x.shape[2]):
            shifts[j, i] = _liquid_shift(profile, step, j, i)
            in_liquid = max(in_liquid, abs(shifts[j, i]))
            in_vapor = max(in_vapor, abs(profile.x[j, RISING, i] * step.x[j, RISING, i]))
    return in_liquid, in_vapor, in_T


@entry
def advance(cascade: Cascade, old: Profile, step: Profile, length: float, new: Profile) -> None:
    """The liquid moves linearly, like its balances. The other phases follow through ln K."""
    for j in range(len(old.T)):
        new.T[j] = old.T[j] * math.exp(length * step.T[j])
        new.duty[j] = old.duty[j] + length * step.duty[j]
        for slot in range(SLOTS):
            drawn = old.drawn[j, slot] * _bounded_exp(length * step.drawn[j, slot])
            new.drawn[j, slot] = drawn / (drawn + (1 - old.drawn[j, slot]))
            new.flow[j, slot] = old.flow[j, slot] * (1 + length * step.flow[j, slot])
            for i in range(old.x.shape[2]):
                factor = _growth(length * step.x[j, FIRST, i])
                if slot != FIRST and is_used(cascade, old, j, slot):
                    factor *= _bounded_exp(length * (step.x[j, slot, i] - step.x[j, FIRST, i]))
                new.x[j, slot, i] = max(old.x[j, slot, i] * factor, _LEAST)

        liquid = old.flow[j, FIRST] + old.flow[j, SECOND]
        layers = new.flow[j, FIRST] + new.flow[j, SECOND]
        kept = _bounded_flow(liquid, layers)
        if old.flow[j, SECOND] > 0 and min(new.flow[j, FIRST], new.flow[j, SECOND]) <= 0:
            for i in range(old.x.shape[2]):  # A layer has run out.
                x = _liquid_fraction(old, j, i)
                new.x[j, FIRST, i] = x * _growth(length * _liquid_shift(old, step, j, i) / x)
            new.flow[j, SECOND] = 0.0
        elif old.flow[j, SECOND] > 0:
            new.flow[j, SECOND] *= kept / layers
        new.flow[j, FIRST] = new.flow[j, FIRST] * kept / layers if new.flow[j, SECOND] else kept
        new.flow[j, RISING] = _bounded_flow(old.flow[j, RISING], new.flow[j, RISING])
        new.flow[j, IDEAL] = 0.0
        for slot in range(SLOTS):
            normalize(new.x[j, slot])


@kernel
def _liquid_fraction(profile: Profile, j: int, i: int) -> float:
    first, second = profile.flow[j, FIRST], profile.flow[j, SECOND]
    share = second / (first + second)
    return float((1 - share) * profile.x[j, FIRST, i] + share * profile.x[j, SECOND, i])


@kernel
def _liquid_shift(profile: Profile, step: Profile, j: int, i: int) -> float:
    flow, mean, shift = profile.flow[j], _liquid_fraction(profile, j, i), 0.0
    for slot in range(FIRST, SECOND + (flow[SECOND] > 0)):
        x = profile.x[j, slot, i]
        change = x * step.x[j, slot, i] + (x - mean) * step.flow[j, slot]
        shift += change * flow[slot] / (flow[FIRST] + flow[SECOND])
    return shift


@kernel
def _growth(change: float) -> float:
    if 1 + change > _LINEAR_TO:
        return 1 + change
    return _LINEAR_TO * _bounded_exp((1 + change) / _LINEAR_TO - 1)


@kernel
def _bounded_exp(change: float) -> float:
    return math.exp(min(max(change, -_MOST_IN_LN), _MOST_IN_LN))


@kernel
def _bounded_flow(old: float, new: float) -> float:
    return min(max(new, old / _MOST_IN_FLOW), old * _MOST_IN_FLOW)
