"""Newton's step for a whole cascade: a block-tridiagonal system with a border of specifications.

Elimination runs down the stages and substitution back up, for the residuals and for each knob at
once. That leaves a small dense system, for how far to turn the knobs. Time and memory are linear
in the number of stages.
"""

import math

from ...thermo.compiled import Matrix, Vector, copy, entry, kernel, take, take_matrix
from ...thermo.compiled.linear import solve_augmented
from .cascade import (
    DRAWN_LIQUID,
    DUTY,
    FIRST,
    HEAT,
    IDEAL,
    LN_T,
    ONWARD_LIQUID,
    ONWARD_VAPOR,
    PHASES,
    RISING,
    SECOND,
    SLOTS,
    TEMPERATURE,
    Array,
    Cascade,
    Controls,
    Profile,
    Properties,
    is_used,
    place,
)
from .equations import write_balances, write_closure, write_holdup, write_phase


@entry
def newton_step(
    cascade: Cascade,
    profile: Profile,
    found: Properties,
    controls: Controls,
    rate: float,
    solved: Array,
    values: Vector,
    step: Profile,
    work: Vector,
) -> float:
    """Fill `step`, and the `values` of the specifications. Returns the largest scaled residual.

    That is infinite if there is no step. `solved` is scratch, with a matrix for each stage.
    """
    stages, _, n = profile.x.shape
    coupled, m = PHASES + n + 1, len(values)
    worst = 0.0
    for j in range(stages):
        worst = max(worst, _eliminate(cascade, profile, found, controls, j, rate, solved, work))
    for j in range(stages - 2, -1, -1):
        for row in range(_width(cascade, profile, j)):
            for column in range(coupled, coupled + 1 + m):
                for k in range(coupled):
                    solved[j, row, column] -= solved[j, row, k] * solved[j + 1, k, column]

    # The step is now minus the column of the residuals, less each knob's column times its turn.
    border, work = take_matrix(work, m, m + 1)
    turns, work = take(work, m)
    for s in range(m):
        values[s] = _write_specification(profile, controls, s, solved, border[s], work)
        worst = max(worst, abs(values[s] - controls.goals[s]))
    if not _find_turns(border, rate, turns, work):
        return math.inf
    for j in range(stages):
        change = work[: _width(cascade, profile, j)]
        for row in range(len(change)):
            change[row] = -solved[j, row, coupled]
            for s in range(m):
                change[row] -= solved[j, row, coupled + 1 + s] * turns[s]
            worst = worst if abs(change[row]) < math.inf else math.inf
        step.duty[j], step.T[j] = change[DUTY], change[LN_T]
        for slot in range(SLOTS):
            step.drawn[j, slot] = step.flow[j, slot] = 0.0
            if is_used(cascade, profile, j, slot):
                first = place(profile, j, slot)
                step.flow[j, slot] = change[first]
                copy(change[first + 1 : first + 1 + n], step.x[j, slot])
    for s in range(m):
        for slot in range(controls.knobs[s, 1], controls.knobs[s, 2]):
            step.drawn[controls.knobs[s, 0], slot] = turns[s]
    return worst


@kernel
def _find_turns(border: Matrix, inertia: float, turns: Vector, work: Vector) -> bool:
    """Solve the border, by least squares in which turning a knob has a cost.

    Over a short time step a knob has little effect at the column's far end, and would be thrown
    about to meet a specification there. This form of Levenberg's method squares no matrix.
    """
    m = len(turns)
    system, work = take_matrix(work, 2 * m, 2 * m + 1)
    for s in range(m):
        for k in range(m):
            system[s, k], system[m + s, m + k] = inertia * (s == k), -inertia * (s == k)
            system[s, m + k] = system[m + k, s] = border[s, k]
        system[s, 2 * m], system[m + s, 2 * m] = border[s, m], 0.0
    is_solved = solve_augmented(system)
    for s in range(m):
        turns[s] = system[m + s, 2 * m]
    return is_solved


@kernel
def _width(cascade: Cascade, profile: Profile, j: int) -> int:
    return place(profile, j, SLOTS if cascade.efficiency[j] < 1 else IDEAL)


@kernel
def _eliminate(
    cascade: Cascade,
    profile: Profile,
    found: Properties,
    controls: Controls,
    j: int,
    rate: float,
    solved: Array,
    work: Vector,
) -> float:
    """Solve stage j in terms of the stage below. Returns its largest scaled residual."""
    n, width, sides = profile.x.shape[2], _width(cascade, profile, j), solved.shape[2]
    coupled, width_above = PHASES + n + 1, _width(cascade, profile, max(j - 1, 0))
    for k in range(width * (width + sides) + (n + 1) * width_above):
        work[k] = 0.0
    block, work = take_matrix(work, width, width + sides)
    above, work = take_matrix(work, n + 1, width_above)
    scales, work = take(work, n + 1)

    write_balances(cascade, profile, found, j, block, above, scales)
    write_holdup(profile, found, j, rate, block)
    write_closure(cascade, profile, j, scales[n], block)
    for slot in range(SLOTS):
        if is_used(cascade, profile, j, slot):
            write_phase(cascade, profile, found, j, slot, block)
    _write_knobs(profile, controls, j, block, above)
    worst = 0.0
    for row in range(width):
        worst = max(worst, abs(block[row, width + coupled]) / (scales[row] if row <= n else 1.0))

    for row in range(n + 1):
        for k in range(width_above):
            if above[row, k] != 0:
                for column in range(sides):
                    own = column if column < coupled else width + column
                    block[row, own] -= above[row, k] * solved[j - 1, k, column]
        for column in range(width + sides):
            block[row, column] /= scales[row]
    if not solve_augmented(block):
        return math.inf
    for row in range(width):
        copy(block[row, width:], solved[j, row])
    return worst


@kernel
def _write_knobs(
    profile: Profile, controls: Controls, j: int, block: Matrix, above: Matrix
) -> None:
    """A knob turns the logarithm of a ratio: of drawn to onward flow, or of vapor to liquid."""
    n, width = profile.x.shape[2], len(block)
    for s in range(len(controls.knobs)):
        stage, column = controls.knobs[s, 0], width + PHASES + n + 2 + s
        if stage == j and controls.knobs[s, 1] == controls.knobs[s, 2]:
            block[n + 1, column] = -1.0
        for slot in range(controls.knobs[s, 1], controls.knobs[s, 2]):
            # To the next stage, drawing more is the same as less flow.
            if slot == RISING and stage == j + 1:
                for row in range(width):
                    block[row, column] -= profile.drawn[stage, slot] * block[row, width + PHASES]
            elif slot != RISING and stage == j - 1 and profile.flow[stage, slot] > 0:
                source = place(profile, stage, slot)
                for row in range(n + 1):
                    block[row, column] -= profile.drawn[stage, slot] * above[row, source]


@kernel
def _write_specification(
    profile: Profile, controls: Controls, s: int, solved: Array, row: Vector, work: Vector
) -> float:
    """Fill a row of the border, and return the specification's value."""
    m = len(controls.goals)
    sums, work = take_matrix(work, 2, m + 2)
    for k in range(m + 2):
        sums[0, k] = sums[1, k] = 0.0
    is_duty = has_divisor = False
    for term in range(len(controls.terms)):
        if controls.terms[term, 0] == s:
            _add_term(profile, controls, term, solved, sums[controls.terms[term, 1]])
            is_duty |= controls.terms[term, 3] == HEAT
            has_divisor |= controls.terms[term, 1] == 1
    top, bottom = 1.0 if is_duty else sums[0, m + 1], sums[1, m + 1] if has_divisor else 1.0
    value = sums[0, m + 1] if is_duty else math.log(top / bottom)
    for k in range(m):
        row[k] = sums[0, k + 1] / top - sums[1, k + 1] / bottom
    row[m] = value - controls.goals[s] - (sums[0, 0] / top - sums[1, 0] / bottom)
    return float(value)


@kernel
def _add_term(profile: Profile, controls: Controls, term: int, solved: Array, sums: Vector) -> None:
    """Add its change along the column of the residuals and of each knob; and last, its value."""
    j, kind, weights = controls.terms[term, 2], controls.terms[term, 3], controls.weights[term]
    n, m = len(weights), len(controls.goals)
    coupled = PHASES + n + 1
    if kind >= TEMPERATURE:
        value = weights[0] * (profile.duty[j] if kind == HEAT else profile.T[j])
        unknown, slope = (DUTY, weights[0]) if kind == HEAT else (LN_T, value)
        sums[m + 1] += value
        for k in range(m + 1):
            sums[k] += slope * solved[j, unknown, coupled + k]
        return
    is_liquid, is_onward = kind in (DRAWN_LIQUID, ONWARD_LIQUID), kind >= ONWARD_VAPOR
    for slot in range(FIRST if is_liquid else RISING, SECOND + 1 if is_liquid else FIRST):
        drawn, first = profile.drawn[j, slot], place(profile, j, slot)
        flow = profile.flow[j, slot] * (1 - drawn if is_onward else drawn)
        for i in range(n if flow > 0 else 0):
            value = weights[i] * flow * profile.x[j, slot, i]
            sums[m + 1] += value
            for k in range(m + 1):
                column = coupled + k
                sums[k] += value * (solved[j, first, column] + solved[j, first + 1 + i, column])
            for s in range(m):
                knob = controls.knobs[s]
                if knob[0] == j and knob[1] <= slot < knob[2]:
                    sums[s + 1] -= value * (-drawn if is_onward else 1 - drawn)
