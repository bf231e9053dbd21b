"""Making and reading profiles, in Python."""

import math

import numpy as np

from ...thermo.compiled import Matrix, Vector
from .cascade import FIRST, RISING, SECOND, SLOTS, Profile
from .problem import Problem

NEARLY_DRY, NEARLY_TOTAL = 5e-3, 30.0
"""Flows, relative to the feed, at which a column is at one of its limits."""


def new_profile(stages: int, n: int) -> Profile:
    (T, duty), (flow, drawn) = np.zeros((2, stages)), np.zeros((2, stages, SLOTS))
    return Profile(T, duty, flow, np.ones((stages, SLOTS, n)), drawn)


def copy_of(profile: Profile) -> Profile:
    return Profile(*[array.copy() for array in profile])


def liquid_flow(profile: Profile) -> Vector:
    return profile.flow[:, FIRST] + profile.flow[:, SECOND]


def liquid_composition(profile: Profile) -> Matrix:
    """With the layers taken together."""
    share = (profile.flow[:, SECOND] / liquid_flow(profile))[:, None]
    return np.asarray((1 - share) * profile.x[:, FIRST] + share * profile.x[:, SECOND])


def onward_liquid(profile: Profile) -> Vector:
    onward = profile.flow * (1 - profile.drawn)
    return onward[:, FIRST] + onward[:, SECOND]


def onward_vapor(profile: Profile) -> Vector:
    return profile.flow[:, RISING] * (1 - profile.drawn[:, RISING])


def driest(profile: Profile) -> tuple[float, int, int]:
    """The least flow that should pass up or down from a stage; the stage; and RISING or FIRST."""
    rising, falling = onward_vapor(profile), onward_liquid(profile)
    rising[0] = profile.flow[0, RISING] or math.inf  # A total condenser has none.
    falling[-1] = profile.flow[-1, FIRST] + profile.flow[-1, SECOND]
    up, down = int(rising.argmin()), int(falling.argmin())
    return min((rising.item(up), up, RISING), (falling.item(down), down, FIRST))


def product_flows(profile: Profile) -> Vector:
    """What is drawn from each stage."""
    return np.asarray((profile.flow * profile.drawn).sum(axis=1))


def is_at_a_limit(profile: Profile) -> bool:
    """Whether a stage is nearly dry, a product nearly gone, or the reflux nearly total."""
    drawn = product_flows(profile)
    least, feed = min(driest(profile)[0], drawn[0], drawn[-1]), drawn.sum()
    return bool(least < NEARLY_DRY * feed or profile.flow.max() > NEARLY_TOTAL * feed)


def imbalance(problem: Problem, profile: Profile) -> float:
    """The largest, of any component on any stage, relative to that component's feed."""
    leaving = profile.flow[:, :, None] * profile.x
    onward = leaving * (1 - profile.drawn[:, :, None])
    excess = leaving.sum(axis=1) - problem.cascade.feed
    excess[1:] -= onward[:-1, FIRST] + onward[:-1, SECOND]
    excess[:-1] -= onward[1:, RISING]
    return float(
        max(np.abs(errors / problem.feed).max() for errors in (excess, excess.sum(axis=0)))
    )
