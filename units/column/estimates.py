"""First profiles: constant molar overflow, from a flash of the mixed feeds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...thermo.compiled import Matrix, Vector
from ...thermo.constants import R
from ...thermo.state import State
from .balances import balance_components
from .cascade import (
    DRAWN_LIQUID,
    DRAWN_VAPOR,
    FIRST,
    GIVEN_DUTY,
    HEAT,
    IDEAL,
    ONWARD_LIQUID,
    ONWARD_VAPOR,
    RISING,
    SECOND,
    Profile,
)
from .problem import Problem, Target, Term
from .profiles import copy_of, new_profile
from .properties import find_fugacities
from .sweeps import correct_split, move_to_bubble_points
from .transient import Integrator

_LEAST_FLOW = 0.02
"""Of the yardstick. A lower estimate is raised to it, and left to the energy balances."""
_RAOULT_SWEEPS, _MODEL_SWEEPS = 12, 4
_DAMPING = 0.5
_SETTLED = 2e-3


class Overflow(NamedTuple):
    """Flows under constant molar overflow, as rows of: a constant, and a factor each for the
    reflux and the distillate. There is a matrix for each kind of term, with a row a stage."""

    flows: dict[int, Matrix]
    conditions: list[Vector]
    """What is zero because there is no condenser, or no reboiler."""


def latent_heat(problem: Problem) -> float:
    slopes = problem.fluid._solver.model.ln_psat_slope[problem.present]
    return R * float(slopes @ problem.feed / problem.feed.sum())


def overflow(problem: Problem) -> Overflow:
    stages, z = problem.stages, problem.feed / problem.feed.sum()
    flows = {kind: np.zeros((stages, 3)) for kind in (DRAWN_VAPOR, DRAWN_LIQUID, HEAT)}
    flows[problem.distillate_kind][0, 2] = 1.0
    for draw in problem.draws:
        (term,) = draw.above
        flows[term.kind][term.stage, 0] = math.exp(draw.goal) / (term.weights @ z)
    gained, liquid = -flows[DRAWN_VAPOR] - flows[DRAWN_LIQUID], -flows[DRAWN_LIQUID]
    for j, stream in problem.entering:
        gained[j, 0] += stream.flow
        liquid[j, 0] += stream.flow * (1 - stream.vapor_fraction)
    is_given = problem.cascade.closure == GIVEN_DUTY
    liquid[:, 0] -= is_given * problem.cascade.setting / latent_heat(problem)

    first, liquid[0] = liquid[0].copy(), (0.0, 1.0, 0.0)
    falling, gained = liquid.cumsum(axis=0), gained.cumsum(axis=0)
    rising = np.zeros((stages, 3))
    rising[1:] = (falling - gained)[:-1]
    flows[HEAT][0] = (first - liquid[0]) * latent_heat(problem)
    flows[HEAT][-1] = (falling[-1] - gained[-1]) * latent_heat(problem)
    flows[DRAWN_LIQUID][-1], falling[-1] = gained[-1], 0.0
    ends = [(0, problem.has_condenser), (-1, problem.has_reboiler)]
    conditions = [flows[HEAT][j] / latent_heat(problem) for j, is_free in ends if not is_free]
    return Overflow(flows | {ONWARD_VAPOR: rising, ONWARD_LIQUID: falling}, conditions)


def reflux_and_distillate(problem: Problem, targets: Sequence[Target]) -> Vector:
    """The flows that would meet these targets. They may be impossible, or NaN."""
    z, (flows, conditions) = problem.feed / problem.feed.sum(), overflow(problem)

    def added(terms: Sequence[Term]) -> Vector:
        return sum((t.weights @ z * flows[t.kind][t.stage] for t in terms), np.zeros(3))

    for target in targets:
        below = added(target.below) if target.below else np.array([1.0, 0.0, 0.0])
        ratio = target.goal if target.form == "duty" else math.exp(target.goal)
        conditions.append(added(target.above) - ratio * below)
    (c, a, b), (f, d, e) = (row.tolist() for row in conditions)
    return np.array([b * f - c * e, c * d - a * f]) / ((a * e - b * d) or math.nan)


def flat_profile(problem: Problem, state: State, reflux: float, distillate: float) -> Profile:
    """Every stage has the phases of `state`, at a T that allows for its pressure."""
    least, cascade = _LEAST_FLOW * problem.yardstick, problem.cascade
    flows = {k: rows @ (1.0, reflux, distillate) for k, rows in overflow(problem).flows.items()}
    flows[ONWARD_VAPOR][1:] = np.maximum(flows[ONWARD_VAPOR][1:], least)
    flows[ONWARD_LIQUID][:-1] = np.maximum(flows[ONWARD_LIQUID][:-1], least)
    vapor = flows[ONWARD_VAPOR] + flows[DRAWN_VAPOR]
    liquid = flows[ONWARD_LIQUID] + flows[DRAWN_LIQUID]

    profile = new_profile(problem.stages, len(problem.present))
    profile.T[:] = 1 / (1 / state.T - R * np.log(cascade.P / state.P) / latent_heat(problem))
    profile.flow[:, RISING] = vapor
    profile.drawn[:, RISING] = np.divide(flows[DRAWN_VAPOR], vapor, where=vapor > 0, out=0 * vapor)
    profile.drawn[:, FIRST] = profile.drawn[:, SECOND] = flows[DRAWN_LIQUID] / liquid
    rising, *layers = state.phases[:3]
    profile.x[:] = rising.x[problem.present]
    for slot, layer in enumerate(layers, FIRST):
        profile.x[:, slot] = layer.x[problem.present]
        profile.flow[:, slot] = liquid * layer.fraction / sum(one.fraction for one in layers)
    return profile


def swept(problem: Problem, flat: Profile, integrator: Integrator) -> Profile | None:
    """The profile after the bubble-point method has had a few goes; None if that goes astray."""
    profile, found, work = copy_of(flat), integrator.found, integrator.work
    # The rising slot holds the vapor at equilibrium. Only the balances heed the efficiencies.
    actual = problem.cascade._replace(closure=np.full_like(problem.cascade.closure, GIVEN_DUTY))
    cascade = actual._replace(efficiency=np.ones(problem.stages))
    model, ln_phi = problem.fluid._solver.model, found.ln_phi
    slopes = model.ln_psat_slope[problem.present]

    find_fugacities(cascade, profile, found, work)
    least, raoult_sweeps, best = 0.3 * found.contrast.max(), 0, None
    if model.is_equation_of_state:
        # Raoult's law comes first, as far from its bubble point a phase may have no root.
        ln_phi[:, RISING], raoult_sweeps = np.log(cascade.P)[:, None], _RAOULT_SWEEPS
        ln_phi[:, FIRST] = model.ln_psat_intercept[problem.present] - slopes / profile.T[:, None]
    lagging = found._replace(ln_phi=ln_phi.copy())
    for count in range(raoult_sweeps + _MODEL_SWEEPS):
        lagging.ln_phi[:, IDEAL] = lagging.ln_phi[:, RISING]
        balance_components(actual, profile, lagging, math.inf, work)
        correct_split(profile, work)
        is_settled = move_to_bubble_points(profile, found, slopes) < _SETTLED
        if is_settled or count >= raoult_sweeps:
            find_fugacities(cascade, profile, found, work)
            if not found.contrast.min() > least:
                break
            move_to_bubble_points(profile, found, slopes)
            best = copy_of(profile)
            best.x[:, IDEAL] = best.x[:, RISING]
            if is_settled:
                break
        lagging.ln_phi[:] += _DAMPING * (ln_phi - lagging.ln_phi)
    return best
