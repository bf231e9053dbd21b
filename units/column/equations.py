"""The equations of one stage, and their derivatives.

In order: a balance for each component and one for energy, as what leaves less what enters; what
settles the duty; and for each slot in use, its mole fractions' sum and how they follow from the
first liquid's. They go into the rows of a block whose columns are the stage's own unknowns, then
the duty, T and rising phase of the stage below, then the residual.
"""

import math

from ...thermo.compiled import Matrix, Vector, kernel
from ...thermo.constants import R
from .cascade import (
    DUTY,
    FIRST,
    FREE_DUTY,
    GIVEN_DUTY,
    IDEAL,
    LN_T,
    PHASES,
    RISING,
    SECOND,
    SUBCOOLED,
    Cascade,
    Profile,
    Properties,
    onward,
    place,
    total,
)

_LATENT_HEAT = 10 * R
"""Times T, by Trouton's rule. It is the yardstick for the energy balance."""


@kernel
def write_balances(
    cascade: Cascade,
    profile: Profile,
    found: Properties,
    j: int,
    block: Matrix,
    above: Matrix,
    scales: Vector,
) -> None:
    """`above` gets the derivatives in the stage above's unknowns; `scales`, the rows' sizes."""
    n, below = profile.x.shape[2], len(block)
    residual = below + PHASES + n + 1
    for i in range(n):
        block[i, residual], scales[i] = -cascade.feed[j, i], cascade.feed[j, i]
    block[n, residual], block[n, DUTY] = -cascade.feed_enthalpy[j] - profile.duty[j], -1.0
    for slot in range(IDEAL):
        source = j + 1 if slot == RISING else j - 1
        for stage, flow in ((j, profile.flow[j, slot]), (source, -onward(profile, source, slot))):
            if flow != 0:
                shift = below if stage > j else 0
                _add_flow(profile, found, stage, slot, flow, above if stage < j else block, shift)
                block[n, residual] += flow * found.H[stage, slot]
                for i in range(n):
                    block[i, residual] += flow * profile.x[stage, slot, i]
                    scales[i] += abs(flow) * profile.x[stage, slot, i]
    scales[n] = total(scales[:n]) * _LATENT_HEAT * profile.T[j]


@kernel
def write_holdup(profile: Profile, found: Properties, j: int, rate: float, block: Matrix) -> None:
    """Make the balances those of an implicit time step, with a constant holdup of liquid.

    `rate` is the stage's residence time over the time step. The steady state does not depend on it.
    The holdup has no heat capacity, or a wrong T would call for wild flows to put it right.
    """
    n, flow = profile.x.shape[2], profile.flow[j]
    liquid = flow[FIRST] + flow[SECOND]
    for slot in range(FIRST, SECOND + (flow[SECOND] > 0)):
        held = rate * (liquid + flow[RISING]) * flow[slot] / liquid
        _add_flow(profile, found, j, slot, held, block, 0)
        block[n, LN_T] -= held * found.H_by_ln_T[j, slot]
        for other in range(FIRST, SECOND + (flow[SECOND] > 0)):
            share, column = held * flow[other] / liquid, place(profile, j, slot)
            block[n, column] -= share * found.H[j, other]
            for i in range(n):
                block[i, column] -= share * profile.x[j, other, i]


@kernel
def _add_flow(
    profile: Profile, found: Properties, j: int, slot: int, flow: float, rows: Matrix, shift: int
) -> None:
    """The derivatives of what a flow carries, in the unknowns of the stage that it comes from."""
    x, column = profile.x[j, slot], shift + place(profile, j, slot)
    n = len(x)
    for i in range(n):
        rows[i, column] += flow * x[i]
        rows[i, column + 1 + i] += flow * x[i]
        rows[n, column + 1 + i] += flow * x[i] * found.partial_H[j, slot, i]
    rows[n, column] += flow * found.H[j, slot]
    rows[n, shift + LN_T] += flow * found.H_by_ln_T[j, slot]


@kernel
def write_closure(cascade: Cascade, profile: Profile, j: int, heat: float, block: Matrix) -> None:
    """A free duty holds the ratio of vapor to liquid, which a knob may turn. `heat` is a scale."""
    n, flow = profile.x.shape[2], profile.flow[j]
    row, residual = block[n + 1], len(block) + PHASES + n + 1
    if cascade.closure[j] == GIVEN_DUTY:
        row[DUTY], row[residual] = 1 / heat, (profile.duty[j] - cascade.setting[j]) / heat
    elif cascade.closure[j] == FREE_DUTY:
        row[place(profile, j, RISING)] = 1.0
        for slot in range(FIRST, SECOND + (flow[SECOND] > 0)):
            row[place(profile, j, slot)] = -flow[slot] / (flow[FIRST] + flow[SECOND])
    else:
        row[LN_T], row[residual] = 1.0, math.log(profile.T[j] / cascade.setting[j])


@kernel
def write_phase(
    cascade: Cascade, profile: Profile, found: Properties, j: int, slot: int, block: Matrix
) -> None:
    n = profile.x.shape[2]
    x, column, residual = profile.x[j, slot], place(profile, j, slot), len(block) + PHASES + n + 1
    # The first liquid needs only a sum, and the balances have had the rest of its rows.
    first = n + 2 if slot == RISING else column
    last = first + n if slot != FIRST else place(profile, j, SECOND) - 1
    if slot == RISING and cascade.closure[j] == SUBCOOLED:
        for i in range(n + 1):
            block[first + i, column + i] = 1.0
        return
    if slot == IDEAL:  # It has no flow, and its sum follows from the efficiency.
        block[last, column] = 1.0
    else:
        block[last, residual] = total(x) - 1
        for i in range(n):
            block[last, column + 1 + i] = x[i]
    if slot == RISING and cascade.efficiency[j] < 1:
        _write_efficiency(cascade, profile, j, first, block)
    elif slot != FIRST:
        liquid, of_liquid = profile.x[j, FIRST], place(profile, j, FIRST)
        for i in range(n):
            row = block[first + i]
            row[residual] = math.log(x[i] / liquid[i])
            row[residual] += found.ln_phi[j, slot, i] - found.ln_phi[j, FIRST, i]
            row[LN_T] = found.by_ln_T[j, slot, i] - found.by_ln_T[j, FIRST, i]
            for k in range(n):
                row[column + 1 + k] = (i == k) + found.by_n[j, slot, i, k] * x[k]
                row[of_liquid + 1 + k] = -1.0 * (i == k) - found.by_n[j, FIRST, i, k] * liquid[k]


@kernel
def _write_efficiency(
    cascade: Cascade, profile: Profile, j: int, first: int, block: Matrix
) -> None:
    """Murphree's: y = E y* + (1 - E) y', where y' is of all the vapor that enters."""
    n, E, rising = profile.x.shape[2], cascade.efficiency[j], onward(profile, j + 1, RISING)
    entering, below = rising + total(cascade.feed_vapor[j]), len(block) + PHASES
    for i in range(n):
        from_below = rising * profile.x[j + 1, RISING, i] if rising else 0.0
        bypassed = (1 - E) * (from_below + cascade.feed_vapor[j, i]) / entering
        y = E * profile.x[j, IDEAL, i] + bypassed
        row = block[first + i]
        row[below + n + 1] = math.log(profile.x[j, RISING, i] / y)
        row[PHASES + 1 + i] = 1.0
        row[place(profile, j, IDEAL) + 1 + i] = -E * profile.x[j, IDEAL, i] / y
        row[below + 1 + i] = -(1 - E) * from_below / (entering * y)
        row[below] = row[below + 1 + i] + bypassed * rising / (entering * y)
