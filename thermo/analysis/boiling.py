"""What boils off from a liquid, or from several, as a function of their overall composition."""

from typing import NamedTuple

import numpy as np

from ..compiled import Matrix, Vector
from ..equilibrium import record as slot
from ..equilibrium.coexistence import LN_P, LN_T
from ..equilibrium.points import Coexistence
from ..equilibrium.saturation import saturation_point
from ..equilibrium.search import NOTHING, Specification
from ..equilibrium.solver import NO_START, Solver
from ..equilibrium.status import STABLE
from ..models.contract import VAPOR

ABSENT = -60.0
"""The ln x that stands for an absent component. Its K is then that at infinite dilution."""

_MOST_LIQUIDS = 3
_RETREATS = ((0.999, 1.01), (0.97, 1.5), (0.85, 10.0))
"""Factors on the unknown T, or on the unknown P, that leave only liquids."""
_DIFFERENCE = 1e-5


class Bubble(NamedTuple):
    T: float
    P: float
    x: Vector
    """Of all the liquids together."""
    ln_K: Vector
    """ln(y/x)."""
    liquids: Matrix


class Boiling:
    """Bubble points at one T or P. They are quickest if each is near the one before."""

    def __init__(self, solver: Solver, spec: Specification) -> None:
        self.solver, self.spec = solver, spec
        self.split_near: tuple[float, float] | None = None
        """A T and P at which several liquids boil, to start from."""

    def __call__(self, ln_amounts: Vector) -> Bubble:
        x = np.exp(np.maximum(ln_amounts - ln_amounts.max(), ABSENT))
        x /= x.sum()
        record = self._record(x)
        rows = slot.phase_rows(record, len(x))
        first = int(rows[:, slot.FRACTION].argmin())
        y, *liquids = np.roll(rows[:, slot.COMPOSITION :], -first, axis=0)
        T, P = record[slot.TEMPERATURE], record[slot.PRESSURE]
        if len(liquids) > 1:
            self.split_near = T, P
        return Bubble(T, P, x, np.log(np.maximum(y / x, np.finfo(float).tiny)), np.array(liquids))

    def slopes(self, ln_x: Vector, present: list[int]) -> Matrix:
        """∂ln(Ki/Kn)/∂ln(xj/xn) among the components present, of which n is the last."""
        steps = np.eye(len(ln_x))[present[:-1]] * _DIFFERENCE
        ln_K = np.array([self(ln_x + step).ln_K[present] for step in (0.0, *steps)])
        ln_volatility = ln_K[:, :-1] - ln_K[:, -1:]
        return (ln_volatility[1:] - ln_volatility[0]).T / _DIFFERENCE

    def _record(self, x: Vector) -> Vector:
        record = self.solver.run(x, self.spec, 2, NO_START)
        if record[slot.STATUS] == STABLE:
            return record
        split = self._from_liquids(x)
        return saturation_point(self.solver, x, self.spec, None) if split is None else split

    def _from_liquids(self, x: Vector) -> Vector | None:
        """The bubble point from the liquids a little short of the last one, sparing a scan."""
        if self.split_near is None:
            return None
        T, P = self.split_near
        for cooling, squeeze in _RETREATS:
            short = Specification(
                self.spec.T or T * cooling, self.spec.P or P * squeeze, NOTHING, 0
            )
            record = self.solver.run(x, short, _MOST_LIQUIDS, NO_START)
            if record[slot.STATUS] != STABLE or record[slot.VAPOR_FRACTION]:
                continue
            rows = slot.phase_rows(record, len(x))
            rows = np.vstack([rows[0], rows])
            y = rows[0, slot.COMPOSITION :]
            y *= np.exp(self.solver.evaluate(short.T, short.P, y, int(rows[0, slot.ROOT])).ln_phi)
            y /= y.sum()
            rows[0, slot.FRACTION], rows[0, slot.ROOT] = 0.0, VAPOR
            coexistence = Coexistence(self.solver, x)
            fixed = coexistence.first_fraction, LN_T if self.spec.T else LN_P
            point = coexistence.solve(coexistence.guess(rows, short.T, short.P), fixed)
            if point and point.is_stable:
                return point.record
        return None
