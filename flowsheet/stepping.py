"""The safeguards around a convergence method: how far to trust what it proposes."""

import numpy as np

from ..thermo.compiled import Matrix
from .acceleration import bound
from .methods import Method

_WIDEST_FLOW_RATIO = 20.0
_WIDEST_HEAT_STEP = 1.0
_LEAST_TRUST, _RECOVERY = 1 / 64, 1.2
_SETBACK = 4.0
"""A residual that grows this many times over shows that a step went too far."""
_PATIENCE = 25
_OPPOSED = 0.2
"""The cosine beyond which a step goes against the way that the loop itself is moving."""
_LONGEST_STRIDE = 1e6


class Stepper:
    """Chooses each guess. A guess stays within a distance of what the units last returned.

    That distance shrinks when a step does harm, and grows back while steps do good.
    """

    def __init__(self, method: Method) -> None:
        self._method = method
        self._trust, self._stride = 1.0, 1.0
        self._fallback: Matrix | None = None
        self._last = self._best = np.inf
        self._since_best = 0

    @property
    def can_retreat(self) -> bool:
        """Whether the last guess was an extrapolation."""
        return self._fallback is not None

    def retreat(self) -> Matrix:
        """What the units returned before the last extrapolation."""
        guess, self._fallback = self._fallback, None
        assert guess is not None
        self._trust = max(self._trust / 4, _LEAST_TRUST)
        self._method.forget()
        return guess

    def next_guess(self, x: Matrix, g: Matrix, sizes: Matrix) -> Matrix:
        residual = ((g - x) / sizes).ravel()
        distance = float(residual.dot(residual)) ** 0.5
        surplus = np.count_nonzero(g) - np.count_nonzero(x)
        if surplus < 0 and self.can_retreat and self._trust > _LEAST_TRUST:
            return self.retreat()  # The step dried up a tear.
        if distance > _SETBACK * self._last:
            self._trust = max(self._trust / 2, _LEAST_TRUST)
        elif distance < self._last:
            self._trust = min(self._trust * _RECOVERY, 1.0)
        self._since_best = 0 if distance < self._best else self._since_best + 1
        self._last, self._best = distance, min(self._best, distance)

        # A flow that starts or stops makes the earlier passes a poor guide, and so does a stall.
        if surplus or self._since_best > max(_PATIENCE, x.size / 2):
            self._best, self._fallback = np.inf, None
            self._method.forget()
            return g
        proposal = self._method.propose(x.ravel(), g.ravel(), sizes.ravel()).reshape(g.shape)
        step = ((proposal - x) / sizes).ravel()
        if step.dot(residual) < -_OPPOSED * distance * step.dot(step) ** 0.5:
            # The loop is filling or draining ever faster, and a secant points back to where it
            # came from. Follow the loop instead, in longer and longer strides.
            proposal, self._stride = (
                x + self._stride * (g - x),
                min(2 * self._stride, _LONGEST_STRIDE),
            )
        else:
            self._stride = 1.0
        self._fallback = g
        guess = proposal.copy()
        bound(guess, g, _WIDEST_FLOW_RATIO**self._trust, _WIDEST_HEAT_STEP * self._trust)
        return guess
