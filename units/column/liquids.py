"""Test each stage's liquid for stability, and divide it into layers where it is not.

The liquid is flashed at a little above its stage's pressure. That keeps it from boiling, and makes
no difference to its layers. While a profile is rough the margin is wide.
"""

from typing import NamedTuple

import numpy as np

from ...thermo.compiled import Matrix, Vector
from ...thermo.equilibrium import record as slot
from ...thermo.equilibrium.search import NOTHING
from ...thermo.equilibrium.status import STABLE
from ...thermo.models.contract import VAPOR
from .cascade import FIRST, SECOND, SUBCOOLED, Profile
from .problem import MOST_PHASES, Problem
from .profiles import liquid_composition, liquid_flow

_LEAST_MARGIN, _MARGIN_PER_ROUGHNESS = 1e-7, 10.0
_FAINT = 1e-40
"""Fainter traces are raised to this for the flash, and keep the distribution that it finds."""
_SLIVER = 1e-7
"""A layer this small may be there or not, as the flash has it only to about this."""
_LAYERS = slice(FIRST, SECOND + 1)


class Verdict(NamedTuple):
    has_changed: bool
    """Whether a layer appeared or vanished."""
    unstable: list[int]
    """The stages whose liquid is not shown to be stable, as one layer or as two."""


def flash_stages(problem: Problem, T: Vector, P: Vector, z: Matrix) -> Matrix:
    """The record of each row of `z`."""
    wide = problem.widened(np.maximum(z, _FAINT))
    wide /= wide.sum(axis=1, keepdims=True)
    return problem.fluid._solver.run_many(wide, np.array([T, P, T]), NOTHING, MOST_PHASES, 1)


def divide_liquids(problem: Problem, profile: Profile, roughness: float) -> Verdict:
    """Give `profile` the layers that a flash finds. `roughness` is the size of the last step.

    At zero, layers that are there already are left as they are, since Newton's are more exact.
    """
    z, flow = liquid_composition(profile), liquid_flow(profile)
    P = problem.cascade.P * (1 + _LEAST_MARGIN + _MARGIN_PER_ROUGHNESS * min(roughness, 0.3))
    records = flash_stages(problem, profile.T, P, z)
    is_solved, had_two = records[:, slot.STATUS] == STABLE, profile.flow[:, SECOND] > 0
    has_changed, unstable = False, np.flatnonzero(~is_solved).tolist()
    for j in np.flatnonzero(is_solved & (had_two | (records[:, slot.COUNT] > 1))).tolist():
        phases = slot.phase_rows(records[j], len(problem.fluid.components))
        rows = phases[phases[:, slot.IS_VAPOR] == 0]
        has_boiled = len(rows) < len(phases) and (len(phases) > 1 or phases[0, slot.ROOT] == VAPOR)
        if len(rows) > 2 or (has_boiled and problem.cascade.closure[j] != SUBCOOLED):
            unstable.append(j)
        if len(rows) > 2:
            rows = rows[np.sort(np.argsort(rows[:, slot.FRACTION])[1:])]
        shares, x = rows[:, slot.FRACTION], rows[:, slot.COMPOSITION + problem.present]
        if len(rows) == 2 and (roughness if had_two[j] else shares.min() > _SLIVER):
            profile.flow[j, _LAYERS] = flow[j] * shares / shares.sum()
            profile.x[j, _LAYERS] = x * np.minimum(z[j] / _FAINT, 1.0)
        elif (
            len(rows) < 2 and not has_boiled and profile.flow[j, _LAYERS].min() > _SLIVER * flow[j]
        ):
            profile.flow[j, _LAYERS], profile.x[j, FIRST] = (flow[j], 0.0), z[j]
        has_changed |= had_two[j] != (profile.flow[j, SECOND] > 0)
    return Verdict(has_changed, unstable)
