"""Compiled entries for phases that are given and not found: their stability, and their record."""

from ..compiled import Matrix, Vector, copy, entry, unpack
from ..models.contract import LOWEST_G, prepare
from .isothermal import Outcome
from .mixture import Mixture
from .phases import ln_fugacity, set_amounts, set_single_phase
from .record import read_problem, write_record
from .stability import EXHAUSTIVE, test_stability
from .status import UNPROVEN, UNSTABLE


@entry
def deepest_trial(
    block: Vector, z: Vector, T: float, P: float, deepest: Vector, work: Vector
) -> tuple[int, float]:
    """The status of z as one phase, and the least tangent-plane distance, which is at `deepest`."""
    problem, phases, work = read_problem(block, z, 1, work)
    at = prepare(unpack(problem.block, Mixture).model, T, P)
    set_single_phase(at, problem.z, LOWEST_G, phases)
    status, rows = test_stability(problem.block, at, phases, 1, EXHAUSTIVE, work)
    row, distance = rows - 1 if status == UNSTABLE else 0, 0.0
    copy(phases.x[row], deepest)
    for i in range(len(deepest)):
        distance += deepest[i] * (ln_fugacity(phases, row, i) - ln_fugacity(phases, 0, i))
    return status, distance if row else 0.0


@entry
def record_phases(
    block: Vector,
    z: Vector,
    T: float,
    P: float,
    fractions: Vector,
    x: Matrix,
    roots: Vector,
    record: Vector,
    work: Vector,
) -> None:
    """Write the record of these phases, untested. `x` covers the components that are present."""
    count = len(roots)
    problem, phases, work = read_problem(block, z, count, work)
    at = prepare(unpack(problem.block, Mixture).model, T, P)
    for k in range(count):
        copy(x[k], phases.x[k])
        set_amounts(at, phases, k, int(roots[k]))
        phases.fraction[k] = fractions[k]
    write_record(problem, Outcome(UNPROVEN, count, count, at), phases, z, record, work)
