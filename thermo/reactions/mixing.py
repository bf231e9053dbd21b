"""A real fluid, as the chemical solver sees it: one mixture, whatever phases it splits into.

Every composition is flashed, so the Gibbs energy is that of the stable phases. It is convex in the
overall amounts. Hence there is a single minimum, and no metastable phase can be part of it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiled import (
    Matrix,
    Vector,
    address_of,
    caller,
    kernel,
    pack,
    take,
    take_matrix,
    take_vectors,
)
from ..compiled.linear import solve_augmented
from ..equilibrium.flash import POINT_SIGNATURE, flash_point
from ..equilibrium.mixture import ABSENT_BELOW
from ..equilibrium.record import COMPOSITION, COUNT, FRACTION, HEADER, ROOT, STATUS
from ..equilibrium.search import NOTHING
from ..equilibrium.solver import ALL_PHASES, Solver
from ..equilibrium.status import failed
from ..models.contract import Prepared, by_amounts, evaluate, link

_flash = caller(POINT_SIGNATURE)


class RealFluid(NamedTuple):
    flash: int
    """The address of the flash, or zero for an ideal gas."""
    max_phases: int
    mixture: Vector
    model: Vector
    position: Vector
    """Where each species that mixes is among the fluid's components."""
    z: Vector
    record: Vector
    """The last flash, which is the start of the next."""


IDEAL_MIXING = pack((0, 1, (), link((), ((),)), (), (), ())), 0
"""What stands for `fluid_mixing` where there is no model."""


def fluid_mixing(solver: Solver) -> tuple[Vector, int]:
    """The block for a fluid without its solids, and the scratch space that its flash needs."""
    z = 1.0 - solver.is_solid
    block, present, most, record_size, work_size = solver.system(z, ALL_PHASES)
    address, model = address_of(flash_point, POINT_SIGNATURE), solver.model.block(present)
    return pack((address, most, block, model, present, z, np.zeros(record_size))), work_size


@kernel
def phase_count(fluid: RealFluid) -> int:
    return int(fluid.record[COUNT]) if fluid.flash else 1


@kernel
def overall_ln_phi(
    fluid: RealFluid, at: Prepared, amounts: Vector, ln_phi: Vector, work: Vector
) -> None:
    """Flash these amounts, and give ln(f/(z P)) for overall mole fractions z. NaN if it fails."""
    total = 0.0
    for amount in amounts:
        total += amount
    for i in range(len(amounts)):
        fluid.z[int(fluid.position[i])] = max(amounts[i] / total, 2 * ABSENT_BELOW)
        ln_phi[i] = math.nan
    block, z, record, phases = fluid.mixture, fluid.z, fluid.record, fluid.max_phases
    for start in (record, record[:0]):  # A start must not cost an answer.
        _flash(fluid.flash, (block, z, at.T, at.P, NOTHING, 0.0, phases, start, record, work))
        if not failed(int(fluid.record[STATUS])):
            break
    else:
        fluid.record[COUNT] = 0
        return

    (x, own, most), work = take_vectors(work, 3, len(amounts))
    for k in range(phase_count(fluid)):
        fraction, root = _read_phase(fluid, k, x)
        evaluate(at, x, root, own)
        for i in range(len(x)):
            if k == 0 or fraction * x[i] > most[i]:  # The phase with the most is the most exact.
                most[i] = fraction * x[i]
                ln_phi[i] = own[i] + math.log(x[i] / fluid.z[int(fluid.position[i])])


@kernel
def respond(
    fluid: RealFluid, at: Prepared, pushes: Matrix, shares: Matrix, responses: Matrix, work: Vector
) -> None:
    """How ln n answers each column of changes in μ/RT, while no phase grows or shrinks.

    In an ideal gas the responses equal the pushes. `shares[k, i]` becomes the part of species i
    that is in phase k.
    """
    n, columns = pushes.shape
    x, work = take(work, n)
    by_n, work = take_matrix(work, n, n)
    system, work = take_matrix(work, n, n + columns)
    for k in range(len(shares)):
        fraction, root = _read_phase(fluid, k, x)
        by_amounts(at, x, root, by_n)
        for i in range(n):
            for j in range(n):
                system[i, j] = by_n[i, j] * x[j] + (i == j)
            for c in range(columns):
                system[i, n + c] = pushes[i, c]
        solve_augmented(system)
        for i in range(n):
            shares[k, i] = fraction * x[i] / fluid.z[int(fluid.position[i])]
            for c in range(columns):
                responses[i, c] = (responses[i, c] if k else 0.0) + shares[k, i] * system[i, n + c]


@kernel
def _read_phase(fluid: RealFluid, k: int, x: Vector) -> tuple[float, int]:
    """Fill in the mole fractions of phase k, and return its fraction and its root."""
    row = fluid.record[HEADER + k * (COMPOSITION + len(fluid.z)) :]
    for i in range(len(x)):
        x[i] = row[COMPOSITION + int(fluid.position[i])]
    return row[FRACTION], int(row[ROOT])
