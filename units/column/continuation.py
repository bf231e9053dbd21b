"""Reach a column from an easier one, by moving its specifications a step at a time.

Every point on the way is a solved column. So where the way ends short of the goal, its last point
says what can be reached, and what stands in the way.
"""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...thermo.compiled import Vector
from .anchors import decanting, families, first_profiles
from .cascade import FIRST, SECOND, Profile
from .problem import Problem
from .profiles import is_at_a_limit
from .thinning import LONG, lengthened, thinned
from .transient import Integrator

_MOST_WAYS = 5
_MOST_FAILED_STARTS = 4
_FIRST_STRIDE, _LEAST_STRIDE, _LEAP = 2.0, 5e-3, 0.3
"""In the logarithms that the specifications are held as."""
_EASY_STEPS = 8


class Reached(NamedTuple):
    """A solved column in the terms of the goal, and how far it is from that."""

    problem: Problem
    profile: Profile
    distance: float


class Failure(NamedTuple):
    nearest: Reached | None
    last: Profile | None
    """Where the first attempt ended, if it could start at all."""


def solve(goal: Problem, near: Profile | None) -> Profile | Failure:
    return _Search(goal).run(near)


class _Search:
    def __init__(self, goal: Problem) -> None:
        self._goal, self._integrator = goal, Integrator(goal)
        self._failures: list[Profile] = []

    def run(self, near: Profile | None) -> Profile | Failure:
        if near and (outcome := self._integrator.correct(self._goal, near)).is_converged:
            return outcome.profile
        if self._goal.stages > LONG and (profile := self._from_a_shorter_column()):
            return profile
        ends = []
        for origin in self._origins():
            ends.append(self._follow(origin))
            if ends[-1].problem is self._goal:
                return ends[-1].profile
        nearest = min(ends, key=lambda end: end.distance, default=None)
        return Failure(nearest, self._failures[0] if self._failures else None)

    def _from_a_shorter_column(self) -> Profile | None:
        shorter, kept = thinned(self._goal)
        has_flows = all(target.is_about_flows for target in shorter.targets)
        if not has_flows or len(kept) > self._goal.stages / 2:  # Purities need all their stages.
            return None
        if isinstance(short := solve(shorter, None), Failure):
            return None
        outcome = self._integrator.settle(self._goal, lengthened(self._goal, short, kept))
        return outcome.profile if outcome.is_converged else None

    def _origins(self) -> Iterator[Reached]:
        """The likeliest, and then those of a wide spread that are nearest to the goal."""
        for likeliest, others in families(self._goal):
            yield from (first := list(self._solved(likeliest)))
            spread = sorted(self._solved(others), key=lambda one: one.distance)
            yield from spread[:_MOST_WAYS]
            if first or spread:
                return

    def _solved(self, anchors: Iterable[Problem]) -> Iterator[Reached]:
        failed = 0
        for anchor in anchors:
            for start in first_profiles(anchor, self._integrator):
                outcome = self._integrator.settle(anchor, start)
                if outcome.is_converged:
                    failed = 0
                    yield self._restated(anchor, outcome.profile)
                    break
                self._failures.append(outcome.profile)
            else:
                if (failed := failed + 1) == _MOST_FAILED_STARTS:
                    return

    def _restated(self, anchor: Problem, profile: Profile) -> Reached:
        goal = self._goal
        if anchor is goal:
            return Reached(goal, profile, 0.0)
        if goal.needs_two_layers and profile.flow[0, SECOND]:
            outcome = self._integrator.settle(decanting(anchor, profile, goal), profile)
            profile = outcome.profile if outcome.is_converged else profile
        shares = zip(goal.decanted, profile.drawn[0, FIRST:].tolist(), strict=False)
        light, heavy = (None if given is None else share for given, share in shares)
        origin = dataclasses.replace(goal, cascade=anchor.cascade, decanted=(light, heavy))
        values = self._integrator.measure(origin, profile).tolist()
        targets = [t._replace(goal=value) for t, value in zip(goal.targets, values, strict=False)]
        origin = dataclasses.replace(origin, targets=targets)
        distance = np.linalg.norm(_coordinates(goal) - _coordinates(origin))
        is_of_use = distance >= 0 and (profile.flow[0, SECOND] or not goal.needs_two_layers)
        return Reached(origin, profile, float(distance) if is_of_use else math.inf)

    def _follow(self, reached: Reached) -> Reached:
        """Stride toward the goal while Newton's method can keep up.

        Where even a short stride fails, the column is in for a long move: a front has to cross
        it, or its steady state has ended. Then it is given a leap, and the time to settle.
        """
        stride, least = _FIRST_STRIDE, _LEAST_STRIDE * min(reached.distance, 1.0)
        while reached.problem is not self._goal and math.isfinite(reached.distance):
            is_leap = stride < least
            if is_leap and is_at_a_limit(reached.profile):
                break
            stride = min(_LEAP if is_leap else stride, reached.distance)
            left = reached.distance - stride
            trial = self._goal
            if left:
                trial = _between(self._goal, reached.problem, left / reached.distance)
            attempt = self._integrator.settle if is_leap else self._integrator.correct
            outcome = attempt(trial, reached.profile)
            if outcome.is_converged:
                reached = Reached(trial, outcome.profile, left)
                stride *= 2 if outcome.steps <= _EASY_STEPS else 1
            elif is_leap or not stride:
                break
            else:
                stride /= 4
        return reached


def _coordinates(problem: Problem) -> Vector:
    """Scaled so that a change of 1 in any is about as large."""
    scales = {"flow": 2.0, "duty": 2.0, "fraction": 1.0, "T": 30.0}
    goals = [target.goal * scales[target.form] for target in problem.targets]
    shares = [5 * share for share in problem.decanted if share is not None]
    return np.array([*goals, *shares, 10 * math.log(problem.cascade.P[0])])


def _between(goal: Problem, other: Problem, share: float) -> Problem:
    """The goal, moved this share of the way to another problem."""
    targets = [
        own._replace(goal=own.goal + share * (their.goal - own.goal))
        for own, their in zip(goal.targets, other.targets, strict=True)
    ]
    light, heavy = (
        None if own is None or their is None else own + share * (their - own)
        for own, their in zip(goal.decanted, other.decanted, strict=True)
    )
    cascade = goal.cascade._replace(P=goal.cascade.P * (other.cascade.P / goal.cascade.P) ** share)
    return dataclasses.replace(goal, cascade=cascade, targets=targets, decanted=(light, heavy))
