"""The flash at a given vapor fraction, for the usual case of one vapor and one liquid.

Newton's method starts from Raoult's law. At high pressure that can fail; it then starts at a lower
T or P and climbs the line. An answer counts only if it is stable and not retrograde. All else, such
as a second liquid, is left to `saturation`.
"""

import math

from ..compiled import Vector, entry, kernel, take, take_matrix
from ..compiled.linear import largest
from ..models.contract import LIQUID, VAPOR
from .coexistence import LN_P, LN_T, converge, solve_coexistence
from .isothermal import Problem
from .labels import find_vapor
from .phases import Phases
from .raoult import ALL_CONDENSE, raoult_estimate
from .record import PRESSURE, STATUS, TEMPERATURE, read_problem, write_record
from .search import Specification, search_range
from .status import NO_SUCH_STATE, STABLE

NO_GLIDE = 1e-10
"""Boiling changes ln T or ln P by less than this in a pure fluid or an azeotrope."""

_MOST_RETREATS, _T_RETREAT, _P_RETREAT = 3, 0.87, 0.5
_MOST_CLIMBS, _SHARE_OF_LN_K = 20, 0.3


@entry
def vapor_fraction_point(
    block: Vector,
    z: Vector,
    T: float,
    P: float,
    target: int,
    value: float,
    max_phases: int,
    start: Vector,
    record: Vector,
    work: Vector,
) -> None:
    """Like `flash_point`, whose signature it has. It needs no start."""
    record[STATUS] = NO_SUCH_STATE
    if max_phases < 2:
        return
    problem, phases, work = read_problem(block, z, max_phases, work)
    n = len(problem.z)
    variables, work = take(work, n + 3)
    sensitivity, work = take_matrix(work, 2, n + 3)
    roots, work = take(work, 2)
    roots[0], roots[1] = VAPOR, LIQUID
    known, unknown = (LN_T, LN_P) if T else (LN_P, LN_T)
    bounds = search_range(problem, Specification(T, P, target, value))

    for retreats in range(_MOST_RETREATS + 1):
        variables[n] = value
        variables[known] = math.log(T * _T_RETREAT**retreats + P * _P_RETREAT**retreats)
        raoult_estimate(problem.block, problem.z, unknown, bounds, ALL_CONDENSE, variables)
        if retreats and not _climb(problem, variables, roots, known, T + P, phases, work):
            continue
        outcome = solve_coexistence(
            problem, variables, roots, (n, known), sensitivity, phases, work
        )
        if outcome.status == STABLE and find_vapor(problem.block, outcome.at.T, phases, 2) == 0:
            toward_vapor = -sensitivity[0, unknown] if T else sensitivity[0, unknown]
            if toward_vapor > -NO_GLIDE:
                write_record(problem, outcome, phases, z, record, work)
                record[TEMPERATURE if T else PRESSURE] = T or P  # exactly, not by its logarithm
                return


@kernel
def _climb(
    problem: Problem,
    variables: Vector,
    roots: Vector,
    known: int,
    goal: float,
    phases: Phases,
    work: Vector,
) -> bool:
    """Follow the line until the known T or P is `goal`. The last point is left as an estimate."""
    n = len(problem.z)
    sensitivity, work = take_matrix(work, 2, n + 3)
    for _ in range(_MOST_CLIMBS):
        if not converge(problem, variables, roots, (n, known), sensitivity, phases, work)[0]:
            return False
        slope, left = sensitivity[1], math.log(goal) - variables[known]
        # ln K must not reach zero, where the trivial solution takes over.
        room = _SHARE_OF_LN_K * largest(variables[:n]) / largest(slope[:n]) if n > 1 else left
        step = min(left, room)
        for i in range(n + 3):
            variables[i] += step * slope[i]
        if step == left:
            variables[known] = math.log(goal)
            return True
    return False
