"""The choice of the time step, in residence times of a stage."""

import math
from typing import TypeAlias

import numpy as np

from ...thermo.compiled import Matrix

Sizes: TypeAlias = tuple[float, float, float]
"""The largest changes that a step makes in x, in y and in ln T."""

_SHORTEST, _FROM_AFAR, _LONGEST = 1.0, 1e3, 1e12
_MOST_IN_X, _MOST_IN_Y, _MOST_IN_LN_T = 0.3, 0.6, 0.08
_LEAST_ALLOWED = 1e-3
_NO_DRIFT = 5e-12
"""A change of x in one residence time, and so a residual."""
_LINEAR = 1e-6
"""A change of x that leaves a residual of rounding's size."""


class TimeStep:
    """As long as it can be, while the liquid's composition changes by no more than is allowed."""

    def __init__(self, *, is_near: bool) -> None:
        self.length = _LONGEST if is_near else _FROM_AFAR
        self._allowed, self._ceiling = _MOST_IN_X, _LONGEST
        self._last_size, self._stalls = math.inf, 0
        self._last_shifts: Matrix | None = None

    def shortens_for(self, sizes: Sizes) -> bool:
        """Whether the step is too large, and must be found again at the new `length`."""
        if not (sizes[0] > self._allowed and self.length > _SHORTEST):
            return False
        self.length = max(self.length * min(0.25, 0.5 * self._allowed / sizes[0]), _SHORTEST)
        return True

    def share_of(self, sizes: Sizes) -> float:
        """How much of a step to take. What is out of equilibrium moves however short the time."""
        in_x, in_y, in_ln_T = sizes
        return 1 / max(in_x / self._allowed, in_y / _MOST_IN_Y, in_ln_T / _MOST_IN_LN_T, 1.0)

    def adapt(self, size: float, shifts: Matrix) -> None:
        """After a step that changed the liquids by `shifts`, of which `size` is the largest."""
        is_slow = size > 0.5 * self._last_size
        is_reversal = self._last_shifts is not None and np.vdot(shifts, self._last_shifts) < 0
        if is_slow and is_reversal and size > _LEAST_ALLOWED:  # Too long to follow the column.
            self._allowed = max(min(size, self._allowed) / 2, _LEAST_ALLOWED)
        else:
            self._allowed = min(1.3 * self._allowed, _MOST_IN_X)

        # Between two pure products a front has no place of its own, and long steps push it about
        # for nothing. Shorter ones let it rest.
        self._stalls = self._stalls + 1 if is_slow and size < _NO_DRIFT * self.length else 0
        self._ceiling = min(2 * self._ceiling, _LONGEST)
        if self._stalls >= 3:
            self._ceiling = min(_LINEAR * self.length / size, _LONGEST)

        growth = min(max(0.7 * self._allowed / (size + 1e-9), 0.5), 1e3)
        self.length = max(min(growth * self.length, self._ceiling), _SHORTEST)
        self._last_size, self._last_shifts = size, shifts
