"""The flat array in which a state passes between Python and the kernels.

A header is followed by one row for each phase, lightest first. Compositions cover all of the
fluid's components, absent ones too.
"""

import math

from ..compiled import Matrix, Vector, copy, kernel, take, take_vectors, unpack
from .isothermal import EXTRA_PHASES, Outcome, Problem
from .labels import density, find_vapor
from .mixture import ABSENT_BELOW, Mixture
from .phases import Phases, take_phases
from .properties import caloric_properties
from .stability import MOST_INCIPIENT
from .status import NOT_CONVERGED, failed

STATUS, COUNT, TEMPERATURE, PRESSURE, ENTHALPY, ENTROPY, VOLUME, VAPOR_FRACTION, HEADER = range(9)
FRACTION, IS_VAPOR, ROOT, PHASE_ENTHALPY, PHASE_ENTROPY, PHASE_VOLUME, COMPOSITION = range(7)
SOLID = -1
"""In a phase row, in place of the root."""

NORMALIZED = 1e-13
"""Mole fractions that add up to 1 this nearly are used as they are."""
_BALANCE_TOLERANCE = 1e-9


def record_size(components: int, max_phases: int) -> int:
    return HEADER + max_phases * (COMPOSITION + components)


def phase_rows(record: Vector, components: int) -> Matrix:
    count, width = int(record[COUNT]), COMPOSITION + components
    return record[HEADER : HEADER + count * width].reshape(count, width)


def work_size(block: Vector, n: int, max_phases: int) -> int:
    """Enough scratch space for any kernel, on n components that are present."""
    most = max_phases + EXTRA_PHASES + 1
    rows = 2 * most + MOST_INCIPIENT
    return len(block) + 30 * rows * (n + 1) + (most * (n + 1) + 6) ** 2 + most * n * (n + 2)


@kernel
def read_problem(
    block: Vector, z: Vector, max_phases: int, work: Vector
) -> tuple[Problem, Phases, Vector]:
    """The problem, on a copy of the block that this thread may write to, and room for phases."""
    private, work = take(work, len(block))
    copy(block, private)
    position = unpack(private, Mixture).position
    feed, work = take(work, len(position))
    for i in range(len(feed)):
        feed[i] = z[int(position[i])]
    rows = 2 * (max_phases + EXTRA_PHASES + 1) + MOST_INCIPIENT
    phases, work = take_phases(work, rows, len(feed))
    return Problem(private, feed, max_phases), phases, work


@kernel
def is_fit(feed: Vector) -> bool:
    total, least = 0.0, 1.0
    for fraction in feed:
        total, least = total + fraction, min(least, fraction)
    return abs(total - 1) < NORMALIZED and least >= ABSENT_BELOW


@kernel
def read_phases(problem: Problem, record: Vector, components: int, phases: Phases) -> int:
    """Load an earlier state as a start. Returns how many phases it had; 0 if there is none."""
    if len(record) == 0 or record[COUNT] > problem.max_phases:
        return 0
    position = unpack(problem.block, Mixture).position
    for k in range(int(record[COUNT])):
        row = record[HEADER + k * (COMPOSITION + components) :]
        phases.fraction[k], phases.root[k] = row[FRACTION], row[ROOT]
        total = 0.0
        for i in range(len(position)):
            phases.x[k, i] = max(row[COMPOSITION + int(position[i])], ABSENT_BELOW)
            total += phases.x[k, i]
        for i in range(len(position)):
            phases.x[k, i] /= total
            phases.ln_x[k, i] = 0.0  # It cancels out of the first substitution.
    return int(record[COUNT])


@kernel
def write_record(
    problem: Problem, outcome: Outcome, phases: Phases, z: Vector, record: Vector, work: Vector
) -> None:
    at, count = outcome.at, outcome.count
    record[STATUS], record[COUNT] = outcome.status, count
    record[TEMPERATURE], record[PRESSURE] = at.T, at.P
    if failed(outcome.status):
        return
    mixture = unpack(problem.block, Mixture)
    (H, S), work = take_vectors(work, 2, count)
    caloric_properties(problem.block, at, phases, H, S, work)
    vapor = find_vapor(problem.block, at.T, phases, outcome.rows)

    record[ENTHALPY] = record[ENTROPY] = record[VOLUME] = record[VAPOR_FRACTION] = 0.0
    for k in range(count):
        row = record[HEADER + _rank(mixture, phases, count, k) * (COMPOSITION + len(z)) :]
        fraction = phases.fraction[k]
        row[FRACTION], row[IS_VAPOR], row[ROOT] = fraction, k == vapor, phases.root[k]
        row[PHASE_ENTHALPY], row[PHASE_ENTROPY], row[PHASE_VOLUME] = H[k], S[k], phases.volume[k]
        copy(z, row[COMPOSITION:])
        for i in range(len(problem.z)):
            row[COMPOSITION + int(mixture.position[i])] = phases.x[k, i]
        record[ENTHALPY] += fraction * H[k]
        record[ENTROPY] += fraction * S[k]
        record[VOLUME] += fraction * phases.volume[k]
        record[VAPOR_FRACTION] += fraction * (k == vapor)

    # Not math.isfinite: numba computes it as x - x, which the optimizer may take for zero.
    is_finite = abs(record[ENTHALPY] + record[ENTROPY] + record[VOLUME]) < math.inf
    if not (is_finite and _balances(problem.z, phases, count)):
        record[STATUS] = NOT_CONVERGED


@kernel
def _rank(mixture: Mixture, phases: Phases, count: int, k: int) -> int:
    """How many phases are lighter than phase k."""
    own, rank = density(mixture, phases, k), 0
    for other in range(count):
        if other != k:
            gap = own - density(mixture, phases, other)
            rank += gap > 0 or (gap == 0 and other < k)
    return rank


@kernel
def _balances(z: Vector, phases: Phases, count: int) -> bool:
    for i in range(len(z)):
        total = 0.0
        for k in range(count):
            total += phases.fraction[k] * phases.x[k, i]
        if not abs(total - z[i]) <= _BALANCE_TOLERANCE * z[i]:
            return False
    return True
