"""Test each stage's liquid for stability, and divide it into layers where it is not."""

import dataclasses
import weakref
from typing import NamedTuple

import numpy as np

from ...thermo.compiled import Matrix, Vector
from ...thermo.equilibrium import record as slot
from ...thermo.equilibrium.search import NOTHING
from ...thermo.equilibrium.solver import Solver
from ...thermo.equilibrium.status import STABLE, UNSTABLE
from .cascade import FIRST, SECOND, Profile
from .liquid_model import liquid_block
from .problem import Problem
from .profiles import liquid_composition, liquid_flow

_MOST_PHASES = 3
_FAINT = 1e-40
"""Fainter traces are raised to this for the flash, and keep the distribution that it finds."""
_SLIVER = 1e-9
"""A layer this small may be there or not, as the flash has it only to about this."""

_liquid_solvers: weakref.WeakKeyDictionary[Solver, Solver] = weakref.WeakKeyDictionary()


class Verdict(NamedTuple):
    has_changed: bool
    """Whether a layer appeared or vanished."""
    unproven: list[int]
    """The stages whose liquid has more than two layers, or could not be flashed."""


def flash_stages(solver: Solver, problem: Problem, T: Vector, z: Matrix) -> Matrix:
    """The record of each stage's `z` at its T and P."""
    z = problem.widened(np.maximum(z, _FAINT))
    z /= z.sum(axis=1, keepdims=True)
    return solver.run_many(z, np.array([T, problem.cascade.P, T]), NOTHING, _MOST_PHASES, 1)


def divide_liquids(problem: Problem, profile: Profile, *, is_rough: bool) -> Verdict:
    """Give `profile` the layers that a flash finds.

    Unless the profile `is_rough`, layers that it has already are left to Newton's method, which
    is more exact.
    """
    z, flow = liquid_composition(profile), liquid_flow(profile)
    records = flash_stages(_liquid_solver(problem.fluid._solver), problem, profile.T, z)
    unproven = np.flatnonzero(records[:, slot.STATUS] != STABLE).tolist()
    has_changed, had_two = False, profile.flow[:, SECOND] > 0
    for j in np.flatnonzero(had_two | (records[:, slot.COUNT] > 1)).tolist():
        if records[j, slot.STATUS] > UNSTABLE:
            continue
        rows = slot.phase_rows(records[j], len(problem.fluid.components))
        rows = rows[rows[:, slot.IS_VAPOR] == 0]
        if len(rows) > 2:
            unproven.append(j)
            rows = rows[np.sort(np.argsort(rows[:, slot.FRACTION])[1:])]
        shares, x = rows[:, slot.FRACTION], rows[:, slot.COMPOSITION + problem.present]
        if len(rows) == 2 and (is_rough if had_two[j] else shares.min() > _SLIVER):
            profile.flow[j, FIRST : SECOND + 1] = flow[j] * shares / shares.sum()
            profile.x[j, FIRST : SECOND + 1] = x * np.minimum(z[j] / _FAINT, 1.0)
        elif len(rows) < 2 and profile.flow[j, FIRST : SECOND + 1].min() > _SLIVER * flow[j]:
            profile.flow[j, FIRST : SECOND + 1], profile.x[j, FIRST] = (flow[j], 0.0), z[j]
        has_changed |= had_two[j] != (profile.flow[j, SECOND] > 0)
    return Verdict(has_changed, unproven)


def _liquid_solver(solver: Solver) -> Solver:
    if solver not in _liquid_solvers:
        block = solver.model.block
        model = dataclasses.replace(solver.model, block=lambda some: liquid_block(block(some)))
        _liquid_solvers[solver] = Solver(solver.components, model)
    return _liquid_solvers[solver]
