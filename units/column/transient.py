"""Newton's method with pseudo-transient continuation.

Each step is an implicit time step of a column that holds liquid on its stages. Where Newton's
step would change compositions too much, the time step is cut, and the profile moves as the real
column's would toward its steady state. As the changes die away the time step grows, and the
method becomes Newton's own.
"""

import math
from typing import NamedTuple

import numpy as np

from ...thermo.compiled import Matrix, Vector
from ...thermo.errors import TielineError
from ...thermo.models.contract import VAPOR
from .balances import balance_components
from .cascade import (
    FIRST,
    GIVEN_DUTY,
    IDEAL,
    PHASES,
    RISING,
    SECOND,
    SLOTS,
    SUBCOOLED,
    Profile,
    Properties,
)
from .liquids import divide_liquids
from .newton import newton_step
from .problem import Problem
from .profiles import copy_of, driest, imbalance, liquid_composition, new_profile
from .properties import find_properties
from .stepping import advance, measure_step
from .time_step import TimeStep

_TOLERANCE, _NOISY_TOLERANCE = 3e-13, 1e-10
"""Of each residual, relative to what passes its stage. The second is for one that has stalled."""
_CLOSURE = 1e-8
"""Of every component on every stage, relative to its own feed."""
_TRACE = 1e-6
_DRY = 1e-7
"""Of the problem's yardstick."""
_ROUGH = 1e-4
_STEPS_BETWEEN_TESTS = 8
_MOST_RETREATS, _KEPT_CONTRAST = 6, 0.4
_MOST_STEPS = 4000
"""Over all the problems of one integrator, so that an error never takes long."""
_CORRECTING_STEPS = 20


class Outcome(NamedTuple):
    is_converged: bool
    """If so, every balance closes and every liquid has passed the stability test."""
    profile: Profile
    steps: int


class Integrator:
    """Solves problems of one size, in arrays that it keeps for the purpose."""

    def __init__(self, problem: Problem) -> None:
        stages, n, knobs = problem.stages, len(problem.present), len(problem.draws) + 2
        slots = SLOTS if problem.cascade.efficiency.min() < 1 else IDEAL
        self._width, sides = PHASES + slots * (n + 1), PHASES + n + 2 + knobs
        ln_phi, by_ln_T, partial_H = np.zeros((3, stages, SLOTS, n))
        H, H_by_ln_T = np.zeros((2, stages, SLOTS))
        by_n = np.empty((stages, SLOTS, n, n))
        self.found = Properties(ln_phi, by_ln_T, by_n, H, H_by_ln_T, partial_H, np.empty(stages))
        self.work = np.empty(2 * (self._width + sides) ** 2 + 4 * stages + 8 * knobs**2)
        self._solved, self._step = np.empty(stages * self._width * sides), new_profile(stages, n)
        self._steps_left = _MOST_STEPS + 10 * stages
        self._can_split = problem.cascade.rising_root == VAPOR
        self._is_wary = False
        """Whether liquids are tested after every step, having split or the solver having failed."""

    def settle(self, problem: Problem, start: Profile) -> Outcome:
        """Solve from anywhere. A front moves about a stage a step, and may have far to go."""
        outcome = self._iterate(problem, start, TimeStep(is_near=False), 100 + 4 * problem.stages)
        self._is_wary |= not outcome.is_converged
        return outcome

    def correct(self, problem: Problem, start: Profile) -> Outcome:
        """Solve from the answer of a similar problem, or give up soon."""
        return self._iterate(problem, start, TimeStep(is_near=True), _CORRECTING_STEPS)

    def measure(self, problem: Problem, profile: Profile) -> Vector:
        """The values of the problem's targets, and then of its draws."""
        find_properties(problem.cascade, profile, self.found, self.work)
        return self._find_step(problem, profile, 1.0)[1]

    def _iterate(self, problem: Problem, start: Profile, time: TimeStep, most: int) -> Outcome:
        profile, dry, last_residual = copy_of(start), _DRY * problem.yardstick, math.inf
        for slot, share in zip((FIRST, SECOND), problem.decanted, strict=True):
            if share is not None:
                profile.drawn[0, slot] = share
        self._is_wary |= bool(profile.flow[:, SECOND].any())
        moved, count = self._evaluate(problem, profile), 0
        while count < most and self._steps_left > 0:
            count, self._steps_left = count + 1, self._steps_left - 1
            residual = max(self._find_step(problem, profile, time.length)[0], moved)
            if not (residual < math.inf and self.found.contrast.min() > 0):
                break
            is_small = residual < _TOLERANCE or last_residual / 2 < residual < _NOISY_TOLERANCE
            if is_small and imbalance(problem, profile) < _CLOSURE / 2:
                if (are_stable := self._are_liquids_stable(problem, profile)) is not None:
                    is_given = problem.cascade.closure == GIVEN_DUTY  # These are met to rounding.
                    profile.duty[is_given] = problem.cascade.setting[is_given]
                    return Outcome(are_stable, profile, count)
                self._is_wary, moved = True, self._evaluate(problem, profile)
                continue

            shifts: Matrix = np.empty_like(problem.cascade.feed)
            while time.shortens_for(sizes := measure_step(profile, self._step, shifts)):
                self._find_step(problem, profile, time.length)
            is_due = self._can_split and (self._is_wary or count % _STEPS_BETWEEN_TESTS == 0)
            roughness = max(sizes) if is_due and max(sizes) > _ROUGH else 0.0
            profile, moved = self._advance(problem, profile, time.share_of(sizes), roughness)
            if moved == math.inf or driest(profile)[0] < dry:
                break
            time.adapt(sizes[0], shifts)
            last_residual = residual
        return Outcome(False, profile, count)

    def _are_liquids_stable(self, problem: Problem, profile: Profile) -> bool | None:
        """None if the profile has been given other layers, and must be solved again."""
        if not self._can_split:
            return True
        verdict = divide_liquids(problem, profile, 0.0)
        if not (verdict.has_changed or verdict.unstable):
            return True
        # A liquid that boils at its own bubble point has layers, which show at a higher pressure.
        has_changed = verdict.has_changed or divide_liquids(problem, profile, 0.1).has_changed
        return None if has_changed else False

    def _find_step(self, problem: Problem, profile: Profile, time: float) -> tuple[float, Vector]:
        values = np.empty(len(problem.controls.goals))
        shape = problem.stages, self._width, PHASES + len(problem.present) + 2 + len(values)
        solved = self._solved[: math.prod(shape)].reshape(shape)
        given = problem.cascade, profile, self.found, problem.controls, 1 / time
        return newton_step(*given, solved, values, self._step, self.work), values

    def _advance(
        self, problem: Problem, old: Profile, share: float, roughness: float
    ) -> tuple[Profile, float]:
        """Take this share of the step, or less if the phases of a stage would fall together."""
        new, least = Profile(*map(np.empty_like, old)), _KEPT_CONTRAST * self.found.contrast
        for _ in range(_MOST_RETREATS):
            advance(problem.cascade, old, self._step, share, new)
            if roughness:
                self._is_wary |= divide_liquids(problem, new, roughness).has_changed
            moved = self._evaluate(problem, new)
            if (self.found.contrast > least).all():
                return new, moved
            share /= 3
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
    try:
        bubble = problem.flash(liquid_composition(profile)[0], problem.cascade.P[0], 0.0)
        problem.cascade.setting[0] = bubble.T - problem.subcooling
    except TielineError:  # A later iterate may have one, and the answer is checked.
        problem.cascade.setting[0] = profile.T[0]
