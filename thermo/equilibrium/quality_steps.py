"""Many steps along a line of constant vapor fraction in one compiled call."""

import math

from ..compiled import Matrix, Vector, caller, copy, entry, take_matrix, take_vectors
from .coexistence import COEXISTENCE_SIGNATURE, LN_P, LN_T
from .record import COMPOSITION, HEADER, PHASE_VOLUME, STATUS
from .status import failed
from .stepping import (
    CLOSE,
    SHORTEST_STEP,
    gap_between,
    predict,
    prediction_error,
    review,
    scale_tangent,
    set_reach,
)

Trail = tuple[Matrix, Matrix, Matrix, Vector, Matrix]
"""A row for each node: variables, tangent, roots, gap and record."""

_call_coexistence = caller(COEXISTENCE_SIGNATURE)


@entry
def record_gap(record: Vector, components: int) -> float:
    """The gap between the two phases of a record."""
    width = COMPOSITION + components
    first, second = record[HEADER : HEADER + width], record[HEADER + width : HEADER + 2 * width]
    volume_ratio = first[PHASE_VOLUME] / second[PHASE_VOLUME]
    return gap_between(first[COMPOSITION:], second[COMPOSITION:], volume_ratio)


@entry
def extend_trail(
    address: int,
    block: Vector,
    z: Vector,
    trail: Trail,
    share: float,
    T_range: tuple[float, float],
    P_range: tuple[float, float],
    work: Vector,
) -> tuple[int, float]:
    """Step on from the first two rows. Returns the rows in use, and the share for the next step.

    `address` is that of `coexistence_point`. It stops where `Curve.follow` has something to decide:
    outside the ranges, and near a critical point.
    """
    variables, tangents, roots, gaps, records = trail
    size = variables.shape[1]
    (reach, estimate, scratch), work = take_vectors(work, 3, size)
    sensitivity, work = take_matrix(work, 2, size)
    k, fraction = 2, size - 3
    while k < len(gaps) and share > SHORTEST_STEP:
        before = variables[k - 2], tangents[k - 2], gaps[k - 2]
        last = variables[k - 1], tangents[k - 1], gaps[k - 1]
        set_reach(variables[k - 1], gaps[k - 1], reach)
        pivot, step = predict(before, last, reach, share, estimate, scratch)
        copy(estimate, variables[k])
        copy(roots[k - 1], roots[k])
        _call_coexistence(
            address,
            (block, z, variables[k], roots[k], (fraction, pivot), sensitivity, records[k], work),
        )
        error, gaps[k] = math.inf, 0.0
        if not failed(int(records[k, STATUS])):
            error = prediction_error(variables[k], estimate, reach)
            gaps[k] = record_gap(records[k], len(z))
        is_kept, share = review(error, gaps[k], gaps[k - 1], share)
        if not is_kept:
            continue
        copy(sensitivity[1], tangents[k])
        tangents[k, fraction] = 0.0
        set_reach(variables[k], gaps[k], reach)
        scale_tangent(tangents[k], reach, step)
        T, P = math.exp(variables[k, LN_T]), math.exp(variables[k, LN_P])
        is_plain = T_range[0] < T < T_range[1] and P_range[0] < P < P_range[1] and gaps[k] > CLOSE
        k += 1
        if not is_plain:
            break
    return k, share
