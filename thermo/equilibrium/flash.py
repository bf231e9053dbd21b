"""The compiled entry points of the flash: one state, and a loop over many."""

import math

from numba import float64, int64, void

from ..compiled import Matrix, Vector, caller, entry, unpack
from ..compiled.memory import VECTOR
from ..constants import ATMOSPHERE, T_REFERENCE
from ..models.contract import Indices, prepare
from .isothermal import follow, stabilize
from .mixture import Mixture
from .record import PRESSURE, STATUS, TEMPERATURE, is_fit, read_phases, read_problem, write_record
from .search import NOTHING, Specification, flash_to_target
from .status import UNFIT_FEED

POINT_SIGNATURE = void(
    VECTOR, VECTOR, float64, float64, int64, float64, int64, VECTOR, VECTOR, VECTOR
)
_call_point = caller(POINT_SIGNATURE)


@entry
def flash_point(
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
    """Fill `record` with the state at T and P, or at one of them and the `value` of `target`.

    The unknown T or P is given as zero. `start` is the record of a nearby state, or empty.
    """
    problem, phases, work = read_problem(block, z, max_phases, work)
    if not is_fit(problem.z):
        record[STATUS] = UNFIT_FEED
        return
    count = read_phases(problem, start, len(z), phases)
    if target == NOTHING:
        at = prepare(unpack(problem.block, Mixture).model, T, P)
        count = follow(at, problem.z, phases, count, work)
        outcome = stabilize(problem, at, phases, count, work)
    else:
        guess = ATMOSPHERE if T else T_REFERENCE
        if len(start):
            guess = start[PRESSURE if T else TEMPERATURE]
        spec = Specification(T, P, target, value)
        outcome = flash_to_target(problem, spec, math.log(guess), phases, count, work)
    write_record(problem, outcome, phases, z, record, work)


@entry
def flash_points(
    address: int,
    block: Vector,
    rows: Indices,
    z: Matrix,
    columns: Matrix,
    target: int,
    max_phases: int,
    records: Matrix,
    work: Vector,
) -> None:
    """Run the entry at `address`, which has the signature of `flash_point`, on these rows."""
    for k in rows:
        T, P, value = columns[0, k], columns[1, k], columns[2, k]
        _call_point(
            address, (block, z[k], T, P, target, value, max_phases, work[:0], records[k], work)
        )
