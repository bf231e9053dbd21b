"""The flash at fixed T and P: add the phase that the stability test finds, until it finds none."""

import math
from typing import NamedTuple

from ..compiled import Vector, kernel
from ..models.contract import LOWEST_G, Prepared
from .phases import (
    Phases,
    are_alike,
    copy_phase,
    copy_phases,
    evaluate_row,
    gibbs_energy,
    remove_phase,
    set_single_phase,
    take_like,
)
from .split import split, split_from_seed
from .stability import BRIEF, FULL, PATIENT, test_stability
from .status import NOT_CONVERGED, STABLE, UNSTABLE

EXTRA_PHASES = 2
"""The search may pass through this many phases more than `max_phases`."""

_MOST_ROUNDS = 20
_HASTY_ROUNDS = 4
"""Needing more suggests that phases are being lost again for want of a good start."""
_SLIVER = 1e-7
_NEARLY_CRITICAL = 1e-3


class Problem(NamedTuple):
    block: Vector
    """A packed `Mixture`."""
    z: Vector
    max_phases: int


class Outcome(NamedTuple):
    status: int
    count: int  # type: ignore[assignment]  # It hides tuple.count.
    rows: int
    """The rows from `count` up to here are incipient phases."""
    at: Prepared


@kernel
def stabilize(problem: Problem, at: Prepared, phases: Phases, count: int, work: Vector) -> Outcome:
    """Find the stable phases, from `count` that are in equilibrium here but untested."""
    if count <= 1 or _is_doubtful(phases, count):
        count = set_single_phase(at, problem.z, LOWEST_G, phases)

    for rounds in range(_MOST_ROUNDS):
        # Whoever asks for two phases at most wants speed, and no proof that there is no third.
        effort = BRIEF if count == problem.max_phases == 2 else FULL
        effort = effort if rounds < _HASTY_ROUNDS else PATIENT
        status, rows = test_stability(problem.block, at, phases, count, effort, work)
        if status == NOT_CONVERGED:
            break
        if status != UNSTABLE and count <= problem.max_phases:
            return Outcome(status, count, rows, at)
        if status == STABLE or count == problem.max_phases + EXTRA_PHASES:
            while count > problem.max_phases:
                count = _shed_phase(at, problem.z, phases, count, work)
            return Outcome(UNSTABLE if count else NOT_CONVERGED, count, count, at)
        copy_phase(phases, rows - 1, phases, count)
        if effort == PATIENT and rounds % 2:  # Where one start fails, the other may not.
            count = split_from_seed(at, problem.z, phases, count + 1, work)
        else:
            count = split(at, problem.z, phases, count + 1, work)
        if count == 0:
            break
    return Outcome(NOT_CONVERGED, 0, 0, at)


@kernel
def follow(at: Prepared, z: Vector, phases: Phases, count: int, work: Vector) -> int:
    """Carry the same phases to new conditions, untested. Returns how many are left, or 0."""
    if count <= 1:
        return count and set_single_phase(at, z, int(phases.root[0]), phases)
    for k in range(count):
        evaluate_row(at, phases, k, int(phases.root[k]))
    return split(at, z, phases, count, work)


@kernel
def _is_doubtful(phases: Phases, count: int) -> bool:
    """Whether a cold start might not find these phases. A warm start must not change the answer."""
    for k in range(count):
        if phases.fraction[k] < _SLIVER:
            return True
        for other in range(k):
            if are_alike(phases, k, other, _NEARLY_CRITICAL, 10 * _NEARLY_CRITICAL):
                return True
    return False


@kernel
def _shed_phase(at: Prepared, z: Vector, phases: Phases, count: int, work: Vector) -> int:
    """Replace `phases` by the equilibrium of lowest G that lacks one of them."""
    if count == 2:
        return set_single_phase(at, z, LOWEST_G, phases)
    original, work = take_like(work, phases)
    candidate, work = take_like(work, phases)
    copy_phases(phases, count, original)
    lowest, best_count = math.inf, 0
    for k in range(count):
        left = remove_phase(candidate, copy_phases(original, count, candidate), k)
        left = split(at, z, candidate, left, work)
        G = gibbs_energy(candidate, left)
        if left and lowest > G:
            lowest, best_count = G, copy_phases(candidate, left, phases)
    return best_count
