"""Derivatives of a steady state, by the implicit function theorem.

One pass through the cut plant gives residuals F(y, p) of its unknowns y and inputs p. The steady
state is F = 0, so dy/dp solves (∂F/∂y) dy/dp = -∂F/∂p. Each partial derivative is a difference
of single passes, and no loop is converged again.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...thermo.compiled import Matrix, Vector
from ...thermo.errors import ConvergenceError, TielineError
from .cut_plant import CutPlant

_JACOBIAN_STEP = 3e-5
_STEPS = 1e-3 * 0.1 ** np.arange(8)
"""Relative. A long step outweighs the units' own error, and a short one follows a sharp curve."""
_REFINEMENTS = 6
_SETTLED, _DOUBTFUL = 1e-6, 1e-3
_ROUNDING = 1e-12
_NO_EFFECT = 1e-3
"""An error is judged against the derivative, or against this elasticity if that is larger."""


class Slopes(NamedTuple):
    """A row for each output, and a column for each input."""

    derivatives: Matrix
    is_rough: NDArray[np.bool_]
    """Where the output has a kink or a jump, so that the derivative is only a mean slope."""


class Linearization:
    def __init__(self, plant: CutPlant) -> None:
        self._plant, self._count = plant, plant.unknown_count
        self._columns: dict[int, Vector] = {}

    def slopes(self) -> Slopes:
        derivatives, is_rough = [], []
        for k in range(self._count, len(self._plant.sizes)):
            direction = self._direction(k)
            length = np.abs(direction).max()
            slopes, errors = self._along(direction / length)
            derivatives.append(slopes * length / self._plant.sizes[k])
            is_rough.append(errors > _DOUBTFUL)
        return Slopes(np.array(derivatives).T, np.array(is_rough).T)

    def _direction(self, k: int) -> Vector:
        """How all the variables move with one input.

        Tears often lie on a phase boundary, which a change in one variable crosses and a change
        of the steady state does not. So the direction is refined with differences along itself.
        """
        direction, error = np.eye(1, len(self._plant.sizes), k)[0], math.inf
        for _ in range(_REFINEMENTS if self._count else 0):
            length = np.abs(direction).max()
            change = self._difference(direction / length, _JACOBIAN_STEP)[0]
            correction = self._cancelling(change)[: self._count]
            direction[: self._count] += correction * length
            before, error = error, np.abs(correction).max()
            if error < _SETTLED or error > before / 4:
                break
        return direction

    def _along(self, direction: Vector) -> tuple[Vector, Vector]:
        """The outputs' slopes and their relative errors, each at the step where that is least."""
        sizes = np.abs(self._plant.at_solution[self._count :])
        slopes, errors = np.zeros(len(sizes)), np.full(len(sizes), math.inf)
        for step in _STEPS:
            try:
                (near, bend), (far, far_bend) = (
                    self._difference(direction, n * step) for n in (1, 2)
                )
            except TielineError:  # There is a limit on both sides, within this step.
                if step < _JACOBIAN_STEP:
                    raise
                continue
            # The slopes on the two sides differ in proportion to the step, except at a kink.
            slope, truncation, kink = (
                change[self._count :] + self._cancelling(change)[self._count :]
                for change in (near + (near - far) / 3, far - near, 2 * bend - far_bend)
            )
            error = np.abs(truncation) + np.abs(kink) + _ROUNDING * sizes / step
            error /= np.abs(slope) + _NO_EFFECT * sizes + np.finfo(float).tiny
            is_better = error < errors / 2
            slopes[is_better], errors[is_better] = slope[is_better], error[is_better]
            if (errors < np.where(is_better, 10 * _SETTLED, _DOUBTFUL)).all():
                break
        return slopes, errors

    def _difference(self, direction: Vector, step: float) -> tuple[Vector, Vector]:
        """The slope of the residuals and outputs, and how much it differs on the two sides.

        At a limit, such as a flow of zero, there is only one side.
        """
        sides, failures = {}, []
        for signed in (step, -step):
            try:
                sides[signed] = self._plant.response(signed * direction) / signed
            except TielineError as error:
                failures.append(error)
        if not sides:
            raise failures[0]
        if not failures:
            return (sides[step] + sides[-step]) / 2, sides[step] - sides[-step]
        step, near = sides.popitem()
        return 2 * near - self._plant.response(2 * step * direction) / (2 * step), 0 * near

    def _cancelling(self, change: Vector) -> Vector:
        """The move of the unknowns that cancels these residuals, then that of the outputs."""
        correction = np.zeros(len(change))
        if active := self._reached_by(change):
            columns = np.array([self._columns[j] for j in active]).T
            scales = np.abs(columns[active]).max(axis=1) + np.finfo(float).tiny
            matrix, wanted = columns[active] / scales[:, None], -change[active] / scales
            correction[active], _, rank, _ = np.linalg.lstsq(matrix, wanted, rcond=1e-10)
            if (
                rank < len(active)
                and np.abs(matrix @ correction[active] - wanted).max() > _DOUBTFUL
            ):
                raise ConvergenceError(
                    "The steady state has no derivatives here: the input of a design spec does "
                    "not move its output, or a loop is on the verge of having no steady state. "
                    "Use a sweep instead."
                )
            correction[self._count :] = columns[self._count :] @ correction[active]
        return correction

    def _reached_by(self, change: Vector) -> list[int]:
        """The unknowns that these residuals affect. Only they get a column of the Jacobian."""
        reached = set(np.flatnonzero(change[: self._count]).tolist())
        # A spec's input may act on its residual only through others, so these always count.
        reached |= set(range(self._plant.tear_count, self._count))
        waiting = list(reached)
        while waiting:
            if (j := waiting.pop()) not in self._columns:
                alone = np.eye(1, len(self._plant.sizes), j)[0]
                self._columns[j] = self._difference(alone, _JACOBIAN_STEP)[0]
            more = set(np.flatnonzero(self._columns[j][: self._count]).tolist()) - reached
            waiting += more
            reached |= more
        return sorted(reached)
