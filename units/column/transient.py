"""Newton's method with pseudo-transient continuation.

Each step is an implicit time step of a column that holds liquid on its stages. Where Newton's
step would change compositions too much, the time step is cut, and the profile moves as the real
column's would toward its steady state. As the changes die away it grows, and the method is Newton's.
"""

import math
from typing import NamedTuple

import numpy as np

from ...thermo.compiled import Vector
from ...thermo.errors import TielineError
from ...thermo.models.contract import VAPOR
from .balances import balance_components
from .cascade import FIRST, IDEAL, PHASES, RISING, SECOND, SLOTS, SUBCOOLED, Profile, Properties
from .liquids import divide_liquids
from .newton import newton_step
from .problem import Problem
from .profiles import copy_of, driest, liquid_composition, liquid_flow, new_profile
from .properties import find_properties
from .stepping import advance, measure_step

TOLERANCE = 3e-13
"""Of each residual, relative to what flows through its stage."""
_NOISY_TOLERANCE = 1e-10
"""Accepted where the residuals stop falling."""
_TRACE = 1e-6
_SHORTEST_TIME, _LONGEST_TIME = 1.0, 1e13
"""In residence times of a stage."""
_MOST_IN_LIQUID, _MOST_IN_VAPOR, _MOST_IN_LN_T = 0.3, 0.6, 0.08
_ROUGH = 1e-4
_STEPS_BETWEEN_TESTS = 8
_MOST_RETREATS = 6
DRY = 1e-7
"""A flow this small, relative to the feed, has dried up."""
DEBUG = False


class Outcome(NamedTuple):
    is_converged: bool
    profile: Profile
    steps: int


class Integrator:
    """Solves problems of one size, in arrays that it keeps for the purpose."""

    def __init__(self, problem: Problem) -> None:
        stages, n, m = problem.stages, len(problem.present), len(problem.draws) + 2
        slots = SLOTS if problem.cascade.efficiency.min() < 1 else IDEAL
        width, sides = PHASES + slots * (n + 1), PHASES + n + 1 + 1 + m
        ln_phi, by_ln_T, partial_H = np.empty((3, stages, SLOTS, n))
        H, H_by_ln_T = np.zeros((2, stages, SLOTS))
        by_n = np.empty((stages, SLOTS, n, n))
        self.found = Properties(ln_phi, by_ln_T, by_n, H, H_by_ln_T, partial_H, np.empty(stages))
        self.work = np.empty(width * (2 * width + sides) + 4 * stages + 4 * (m + 2) ** 2)
        self.steps = 0
        """Over all problems so far."""
        self._solved, self._step = np.empty((stages * width, sides)), new_profile(stages, n)

    def measure(self, problem: Problem, profile: Profile) -> Vector:
        """The values of the problem's targets, and then of its draws."""
        find_properties(problem.cascade, profile, self.found, self.work)
        return self._find_step(problem, profile, _SHORTEST_TIME)[1]

    def settle(
        self,
        problem: Problem,
        profile: Profile,
        *,
        time: float,
        most_steps: int,
        tolerance: float = TOLERANCE,
    ) -> Outcome:
        """Iterate from `profile`, which is left as it was, with a first time step of `time`."""
        profile = copy_of(profile)
        for slot, share in zip((FIRST, SECOND), problem.decanted, strict=True):
            if share is not None:
                profile.drawn[0, slot] = share
        can_split = problem.cascade.rising_root == VAPOR
        has_split = bool(profile.flow[:, SECOND].any())
        shifts, last_shifts = np.zeros((2, *problem.cascade.feed.shape))
        allowed, last_residual, last_size = _MOST_IN_LIQUID, math.inf, math.inf

        dry = DRY * problem.feed.sum()
        moved = self._evaluate(problem, profile)
        for count in range(most_steps):
            self.steps += 1
            residual = max(self._find_step(problem, profile, time)[0], moved)
            if not (residual < math.inf and self.found.contrast.min() > 0):
                break
            if residual < tolerance or last_residual / 2 < residual < _NOISY_TOLERANCE:
                verdict = can_split and divide_liquids(problem, profile, is_rough=False)
                if not (verdict and verdict.has_changed):
                    return Outcome(not (verdict and verdict.unproven), profile, count)
                has_split, moved = True, self._evaluate(problem, profile)
                continue

            size, in_vapor, in_T = measure_step(profile, self._step, shifts)
            while size > allowed and time > _SHORTEST_TIME:
                time = max(time * min(0.25, 0.5 * allowed / size), _SHORTEST_TIME)
                self._find_step(problem, profile, time)
                size, in_vapor, in_T = measure_step(profile, self._step, shifts)
            excess = max(size / allowed, in_vapor / _MOST_IN_VAPOR, in_T / _MOST_IN_LN_T, 1.0)
            if DEBUG:
                print(
                    f"{count} res {residual:.2e} time {time:.1e} x {size:.2e} y {in_vapor:.2e} T {in_T:.1e} fl {self._step.flow.min():.2f} {self._step.flow.max():.2f} allowed {allowed:.2g} two {(profile.flow[:, SECOND] > 0).sum()} at {np.abs(shifts).max(axis=1).argmax()} minV {profile.flow[1:, 0].min():.2g} minL {liquid_flow(profile).min():.2g} T {profile.T[0]:.1f} {profile.T[-1]:.1f} c {self.found.contrast.min():.2g}"
                )

            is_due = has_split or count % _STEPS_BETWEEN_TESTS == _STEPS_BETWEEN_TESTS - 1
            is_due &= can_split and max(size, in_vapor, in_T) > _ROUGH
            profile, moved = self._advance(problem, profile, 1 / excess, is_due)
            has_split = has_split or (is_due and bool(profile.flow[:, SECOND].any()))
            if moved == math.inf or driest(profile)[0] < dry:
                break

            # Steps that undo each other are too long to follow the column.
            is_reversal = size > 0.5 * last_size and np.vdot(shifts, last_shifts) < 0
            if is_reversal and size > 1e-3:
                allowed = max(size / 2, 1e-3)
            else:
                allowed = min(1.3 * allowed, _MOST_IN_LIQUID)
            time = min(time * min(max(0.7 * allowed / (size + 1e-9), 0.5), 1e3), _LONGEST_TIME)
            shifts, last_shifts, last_size, last_residual = last_shifts, shifts, size, residual
        return Outcome(False, profile, most_steps)

    def _find_step(self, problem: Problem, profile: Profile, time: float) -> tuple[float, Vector]:
        values = np.empty(len(problem.controls.goals))
        sides = PHASES + len(problem.present) + 2 + len(values)
        solved = self._solved.ravel()[: len(self._solved) * sides].reshape(
            problem.stages, -1, sides
        )
        given = problem.cascade, profile, self.found, problem.controls, 1 / time
        return newton_step(*given, solved, values, self._step, self.work), values

    def _advance(
        self, problem: Problem, old: Profile, length: float, tests_liquids: bool
    ) -> tuple[Profile, float]:
        """Take the step, or less of it if the phases of a stage would fall together."""
        new, least = Profile(*map(np.empty_like, old)), 0.4 * self.found.contrast
        for _ in range(_MOST_RETREATS):
            advance(problem.cascade, old, self._step, length, new)
            if tests_liquids:
                divide_liquids(problem, new, is_rough=True)
            moved = self._evaluate(problem, new)
            if (self.found.contrast > least).all():
                return new, moved
            length /= 3
        return old, math.inf

    def _evaluate(self, problem: Problem, profile: Profile) -> float:
        """Find the properties and put the traces right. Returns how far those moved."""
        if problem.cascade.closure[0] == SUBCOOLED:
            profile.x[0, RISING] = profile.x[0, FIRST]  # It only has to be harmless.
        if problem.subcooling:
            _follow_bubble_point(problem, profile)
        find_properties(problem.cascade, profile, self.found, self.work)
        return balance_components(problem.cascade, profile, self.found, _TRACE, self.work)


def _follow_bubble_point(problem: Problem, profile: Profile) -> None:
    """Set the condenser's T. That lags a step, but the distillate hardly depends on it."""
    x = problem.widened(liquid_composition(profile)[0])
    try:
        bubble = problem.fluid.bubble_point(x / x.sum(), P=f"{float(problem.cascade.P[0])!r} Pa")
        problem.cascade.setting[0] = bubble.T - problem.subcooling
    except TielineError:  # A later iterate may have one, and the answer is checked.
        problem.cascade.setting[0] = profile.T[0]
