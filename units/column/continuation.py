"""Reach a column from an easier one, by moving its specifications a step at a time.

Every point on the way is a solved column. So where the way ends short of the goal, its last point
says what can be reached, and what stands in the way.
"""

import dataclasses
import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from .anchors import anchors, at_easy_pressure, first_profiles
from .cascade import FIRST, Profile
from .problem import Problem
from .transient import TOLERANCE, Integrator, Outcome

_MOST_STEPS = 2500
"""Of Newton's method, over all that is tried."""
_MOST_WAYS = 4
_MOST_FAILED_STARTS = 8
_COLD_STEPS, _WARM_STEPS = 150, 25
_COLD_TIME, _WARM_TIME = 1e3, 1e10
_ON_THE_WAY = 1e-7
"""The tolerance for the points before the last."""
_FIRST_STRIDE, _LEAST_STRIDE = 2.0, 2e-3
"""In the logarithms that the specifications are held as."""
DEBUG = False


class Reached(NamedTuple):
    """A solved column, which is the one that was asked for if nothing is `left` of the way."""

    problem: Problem
    profile: Profile
    left: float


class Failure(NamedTuple):
    nearest: Reached | None
    last: Profile | None
    """Where the first attempt ended, if it could start at all."""


def solve(problem: Problem, near: Profile | None) -> Profile | Failure:
    integrator = Integrator(problem)
    if near is not None:
        outcome = integrator.settle(problem, near, time=_WARM_TIME, most_steps=_WARM_STEPS)
        if outcome.is_converged:
            return outcome.profile
    ends: list[Reached] = []
    failures: list[Profile] = []
    for anchor, profile in _solved_anchors(problem, integrator, failures):
        ends.append(_follow(anchor, profile, problem, integrator))
        if not ends[-1].left:
            return ends[-1].profile
        if len(ends) == _MOST_WAYS:
            break
    nearest = min(ends, key=lambda end: end.left, default=None)
    return Failure(nearest, failures[0] if failures else None)


def settle_from(problem: Problem, near: Profile | None, first: Profile) -> Outcome:
    """For a cascade that has no easier one to be reached from."""
    integrator = Integrator(problem)
    if near is not None:
        outcome = integrator.settle(problem, near, time=_WARM_TIME, most_steps=_WARM_STEPS)
        if outcome.is_converged:
            return outcome
    return integrator.settle(problem, first, time=_COLD_TIME, most_steps=_MOST_STEPS)


def _solved_anchors(
    problem: Problem, integrator: Integrator, failures: list[Profile]
) -> Iterator[tuple[Problem, Profile]]:
    for variant in filter(None, (problem, at_easy_pressure(problem))):
        failed = 0
        for anchor in anchors(variant):
            if integrator.steps > _MOST_STEPS or failed >= _MOST_FAILED_STARTS:
                break
            for start in first_profiles(anchor, integrator):
                outcome = integrator.settle(anchor, start, time=_COLD_TIME, most_steps=_COLD_STEPS)
                if DEBUG:
                    print(
                        "anchor",
                        [(t.name, t.show(t.goal)) for t in anchor.targets],
                        outcome.is_converged,
                        outcome.steps,
                    )
                if outcome.is_converged:
                    yield anchor, outcome.profile
                    break
                failures.append(outcome.profile)
            else:
                failed += 1


def _follow(anchor: Problem, profile: Profile, goal: Problem, integrator: Integrator) -> Reached:
    if anchor is goal:
        return Reached(goal, profile, 0.0)
    origin = _as_solved(anchor, profile, goal, integrator)
    distance = max(float(np.abs(_coordinates(goal) - _coordinates(origin)).max()), _LEAST_STRIDE)
    if not math.isfinite(distance):
        return Reached(origin, profile, math.inf)
    reached, done, stride = origin, 0.0, _FIRST_STRIDE
    while stride >= _LEAST_STRIDE and integrator.steps < _MOST_STEPS:
        stride = min(stride, distance - done)
        is_last = stride >= distance - done
        trial = goal if is_last else _between(origin, goal, (done + stride) / distance)
        tolerance = TOLERANCE if is_last else _ON_THE_WAY
        outcome = integrator.settle(
            trial, profile, time=_WARM_TIME, most_steps=_WARM_STEPS, tolerance=tolerance
        )
        if DEBUG:
            print(
                "   ",
                [(t.name, t.show(t.goal)) for t in trial.targets],
                f"{stride:.3g}",
                outcome.is_converged,
                outcome.steps,
                profile.flow[1, 0],
                profile.flow[-1, 1],
            )
        if not outcome.is_converged:
            stride /= 4
            continue
        if is_last:
            return Reached(goal, outcome.profile, 0.0)
        reached, profile, done = trial, outcome.profile, done + stride
        stride *= 2 if outcome.steps < _WARM_STEPS / 3 else 1
    return Reached(reached, profile, distance - done)


def _as_solved(anchor: Problem, profile: Profile, goal: Problem, integrator: Integrator) -> Problem:
    """The anchor, specified in the terms of the goal."""
    light, heavy = (None if s is None else float(profile.drawn[0, FIRST]) for s in goal.decanted)
    origin = dataclasses.replace(goal, cascade=anchor.cascade, decanted=(light, heavy))
    values = integrator.measure(origin, profile).tolist()
    targets = [t._replace(goal=value) for t, value in zip(goal.targets, values, strict=False)]
    return dataclasses.replace(origin, targets=targets)


def _coordinates(problem: Problem) -> np.ndarray:
    """Scaled so that a change of 1 in any is about as large."""
    scales = {"flow": 2.0, "duty": 1.0, "fraction": 1.0, "T": 30.0}
    goals = [target.goal * scales[target.form] for target in problem.targets]
    shares = [5 * share for share in problem.decanted if share is not None]
    return np.array([*goals, *shares, 10 * math.log(problem.cascade.P[0])])


def _between(origin: Problem, goal: Problem, t: float) -> Problem:
    targets = [
        end._replace(goal=start.goal + t * (end.goal - start.goal))
        for start, end in zip(origin.targets, goal.targets, strict=True)
    ]
    light, heavy = (
        None if start is None or end is None else start + t * (end - start)
        for start, end in zip(origin.decanted, goal.decanted, strict=True)
    )
    P = origin.cascade.P * (goal.cascade.P / origin.cascade.P) ** t
    cascade = goal.cascade._replace(P=P)
    return dataclasses.replace(goal, cascade=cascade, targets=targets, decanted=(light, heavy))
