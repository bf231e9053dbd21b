"""Ways to choose the next guess for x = g(x). Each holds the history of one loop."""

from abc import ABC, abstractmethod

import numpy as np

from ..thermo.compiled import Matrix, Vector
from .acceleration import anderson, anderson_work_size


class Method(ABC):
    """`gain` is a matrix K such that the solution is near g + K (g - x), in relative terms."""

    def __init__(self, gain: Matrix | None = None) -> None:
        self._gain = gain
        self._assumed: list[Vector] = []
        self._computed: list[Vector] = []

    @abstractmethod
    def propose(self, x: Vector, g: Vector, sizes: Vector) -> Vector:
        """The next x. `sizes` are the magnitudes of the variables."""

    def learned_gain(self, g: Vector, residual: Vector) -> Matrix | None:
        """The gain for the next solve, given the last pass of this one."""
        return None

    def forget(self) -> None:
        """Drop the history, which no longer describes the loop."""
        self._gain = None
        self._assumed.clear()
        self._computed.clear()

    def _remember(self, x: Vector, g: Vector, most: int) -> None:
        self._assumed = [*self._assumed, x][-most:]
        self._computed = [*self._computed, g][-most:]


class Substitution(Method):
    def propose(self, x: Vector, g: Vector, sizes: Vector) -> Vector:
        return g


class Wegstein(Method):
    """A secant for each variable on its own, with the usual bounds on its acceleration."""

    _STRONGEST = -5.0

    def propose(self, x: Vector, g: Vector, sizes: Vector) -> Vector:
        self._remember(x, g, 3)
        if len(self._assumed) < 3:
            return g
        dx, dg = x - self._assumed[1], g - self._computed[1]
        q = np.divide(dg, dg - dx, out=np.zeros_like(x), where=dg != dx)
        # Plain passes in between let the variables' effects on each other die down.
        self.forget()
        return g + np.clip(q, self._STRONGEST, 0.0) * (x - g)


class Anderson(Method):
    """The combination of recent passes whose residuals cancel best."""

    _DEPTH = 40
    _NEARLY_LINEAR = 0.1
    """Only passes with a smaller residual than this say how the loop behaves at its solution."""
    _DOUBT = 1e-4
    """The ridge for learning, which must outweigh the curvature between passes."""

    def propose(self, x: Vector, g: Vector, sizes: Vector) -> Vector:
        self._remember(x, g, min(self._DEPTH, int(np.count_nonzero(x))) + 1)
        self._sizes, mixed, passes = sizes, np.empty((2, len(x))), len(self._assumed)
        work = np.empty(anderson_work_size(passes, len(x)))
        anderson(np.array(self._assumed), np.array(self._computed), sizes, mixed, work)
        return mixed[0] if self._gain is None else mixed[0] + sizes * self._gain.dot(mixed[1])

    def learned_gain(self, g: Vector, residual: Vector) -> Matrix | None:
        """The least change to the gain that fits this solve's passes."""
        if not self._assumed:
            return self._gain
        computed = np.array(self._computed)
        changes = (computed - np.array(self._assumed) - residual) / self._sizes
        lengths = np.sqrt((changes * changes).sum(axis=1))
        near = (lengths > 0) & (lengths < self._NEARLY_LINEAR)
        changes = changes[near] / lengths[near, None]
        remaining = (g - computed[near]) / self._sizes / lengths[near, None]
        gain = np.zeros((len(g), len(g))) if self._gain is None else self._gain
        normal = changes.dot(changes.T) + self._DOUBT * np.eye(len(changes))
        return gain + (remaining.T - gain.dot(changes.T)).dot(np.linalg.solve(normal, changes))


METHODS: dict[str, tuple[type[Method], float]] = {
    "anderson": (Anderson, 4.0),
    "substitution": (Substitution, np.inf),
    "wegstein": (Wegstein, np.inf),
    "newton": (Substitution, 0.0),
}
"""How a loop begins, and the cost, in Newton's steps, after which that method takes over."""
