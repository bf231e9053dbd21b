"""The equilibria that a fit asks of a trial fluid, thousands of times and without raising."""

import math
from typing import NamedTuple

import numpy as np

from ...compiled import Matrix, Vector
from ...constants import ATMOSPHERE
from ...equilibrium import record as slot
from ...equilibrium.coexistence import LN_P, LN_T
from ...equilibrium.points import Coexistence, Guess
from ...equilibrium.saturation import saturation_point
from ...equilibrium.search import NOTHING, VAPOR_FRACTION, Specification
from ...equilibrium.solver import NO_START, Solver
from ...equilibrium.status import STABLE, UNSTABLE
from ...errors import TielineError
from ...models.contract import LIQUID, VAPOR

_SUBSTITUTIONS = 3
_LOW_PRESSURE = 1e6
"""Below it, pressure does nothing to a liquid split that a measurement would show."""


class Saturated(NamedTuple):
    T: float
    P: float
    vapor: Vector
    liquid: Vector
    """Rows of a record."""
    is_stable: bool


def saturated(
    solver: Solver, z: Vector, spec: Specification, near: tuple[float, float], is_exact: bool
) -> Saturated | None:
    """A bubble or dew point. `near` is the measured T and P.

    If exact, it is what `Fluid.bubble_point` gives. Otherwise a second liquid is overlooked, which
    is quick, and smooth in the parameters.
    """
    record: Vector | None = solver.run(z, spec, 2, NO_START)
    if record is not None and record[slot.STATUS] != STABLE:
        record = _scanned(solver, z, spec) if is_exact else _continued(solver, z, spec, *near)
    if record is None:
        return None
    rows = slot.phase_rows(record, len(z))
    vapor = int(rows[:, slot.IS_VAPOR].argmax())
    T, P, is_stable = record[slot.TEMPERATURE], record[slot.PRESSURE], record[slot.STATUS] == STABLE
    return Saturated(T, P, rows[vapor], rows[vapor - 1], bool(is_stable))


def bubble_at(T: float) -> Specification:
    return Specification(T, 0.0, VAPOR_FRACTION, 0.0)


def _scanned(solver: Solver, z: Vector, spec: Specification) -> Vector | None:
    try:
        return saturation_point(solver, z, spec, None)
    except TielineError:
        return None


def _continued(solver: Solver, z: Vector, spec: Specification, T: float, P: float) -> Vector | None:
    """Newton's method on one vapor and one liquid, from the measured conditions."""
    problem, model = Coexistence(solver, z), solver.model
    ln_K = model.ln_psat_intercept - model.ln_psat_slope / T - math.log(P)
    with np.errstate(all="ignore"):
        for _ in range(_SUBSTITUTIONS):
            other = z * np.exp(-ln_K if spec.value else ln_K)
            x, y = (other / other.sum(), z) if spec.value else (z, other / other.sum())
            liquid, vapor = solver.evaluate(T, P, x, LIQUID), solver.evaluate(T, P, y, VAPOR)
            if (liquid.root, vapor.root) == (LIQUID, VAPOR):
                ln_K = liquid.ln_phi - vapor.ln_phi
    variables = np.array([*ln_K[problem.present], spec.value, math.log(T), math.log(P)])
    guess = Guess(variables, np.array([VAPOR, LIQUID], dtype=float))
    point = problem.solve(guess, (problem.first_fraction, LN_T if spec.T else LN_P))
    if point is None:
        return None
    # Past a critical point the phases trade places, and a bubble point becomes a dew point.
    rows = slot.phase_rows(point.record, len(z))
    lightest = int((rows[:, slot.COMPOSITION :] @ model.Tc).argmin())
    vapor_row = int(rows[:, slot.IS_VAPOR].argmax()) if rows[:, slot.IS_VAPOR].any() else lightest
    rows[vapor_row, slot.IS_VAPOR] = 1.0
    return point.record if rows[vapor_row, slot.FRACTION] == spec.value else None


def two_liquids(solver: Solver, z: Vector, T: float, P: float) -> Matrix | None:
    """The compositions of the liquids that `z` splits into, if it does."""
    record = solver.run(z, Specification(T, P, NOTHING, 0.0), 2, NO_START)
    if record[slot.STATUS] > UNSTABLE:
        return None
    rows = slot.phase_rows(record, len(z))
    is_split = len(rows) == 2 and not rows[:, slot.IS_VAPOR].any()
    return rows[:, slot.COMPOSITION :] if is_split else None


def vapor_pressures(solver: Solver, T: float) -> Vector:
    """Rough ones."""
    return np.exp(solver.model.ln_psat_intercept - solver.model.ln_psat_slope / T)


def liquid_pressure(solver: Solver, z: Vector, T: float, measured: float | None) -> float:
    """A pressure at which to find a liquid split, without a vapor getting in the way."""
    if measured and measured > _LOW_PRESSURE:
        return measured
    return max(measured or ATMOSPHERE, 2 * float(vapor_pressures(solver, T)[z > 0].sum()))
