"""The inner loop: an equation for the vapor fraction V at fixed K, and ways to find its root."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ...compiled import Vector, entry
from ...equilibrium.rachford_rice import rachford_rice
from .case import NO_ROOT, Failure

_TOLERANCE, _MOST_STEPS = 1e-6, 60
_INSIDE_POLES = 1e-9
"""A share of the distance between the poles, at which F is infinite."""

_rachford_rice = entry(rachford_rice)


class RachfordRice:
    """F(V) = Σ z (K - 1)/(1 + V (K - 1)), which falls as V rises, in the window from 0 to 1."""

    def __init__(self, z: Vector, K: Vector) -> None:
        self.z, self.K, self._excess = z, K, K - 1
        self.low, self.high = 0.0, 1.0

    def admits(self, V: float) -> bool:
        return self.low <= V <= self.high

    def F(self, V: float) -> float:
        return self.z.dot(self._excess / (1 + V * self._excess))

    def value(self, V: float) -> float:
        return self.F(V)

    def slope(self, V: float) -> float:
        return -self.z.dot((self._excess / (1 + V * self._excess)) ** 2)

    def _poles(self) -> tuple[float, float]:
        K_max, K_min = self.K.max(), self.K.min()
        if not K_max > 1 > K_min:
            raise Failure(NO_ROOT)
        return 1 / (1 - K_max), 1 / (1 - K_min)


class NegativeFlash(RachfordRice):
    """Whitson and Michelsen: the same F, anywhere between its poles."""

    def __init__(self, z: Vector, K: Vector) -> None:
        super().__init__(z, K)
        left, right = self._poles()
        margin = _INSIDE_POLES * (right - left)
        self.low, self.high = left + margin, right - margin


class LeiboviciNeoschil(RachfordRice):
    """F with its poles multiplied out, in the window where no mole fraction is above 1."""

    def __init__(self, z: Vector, K: Vector) -> None:
        super().__init__(z, K)
        self._left, self._right = self._poles()
        self.low = ((K * z - 1) / (K - 1))[K > 1].max()
        self.high = ((1 - z) / (1 - K))[K < 1].min()

    def value(self, V: float) -> float:
        return (V - self._left) * (self._right - V) * self.F(V)

    def slope(self, V: float) -> float:
        left, right = self._left, self._right
        return (V - left) * (right - V) * super().slope(V) + (left + right - 2 * V) * self.F(V)


NewtonStart: TypeAlias = Callable[[RachfordRice], float]


def midpoint(equation: RachfordRice) -> float:
    return (equation.low + equation.high) / 2


def ahmed(equation: RachfordRice) -> float:
    return equation.F(0) / (equation.F(0) - equation.F(1))


# A root finder returns the root, and adds each V that it steps to onto `steps`.


def halving(equation: RachfordRice, start: NewtonStart, steps: list[float]) -> float:
    """Rachford and Rice's own. With no root it ends at an edge of the window, and never fails."""
    V, step = midpoint(equation), (equation.high - equation.low) / 4
    for _ in range(_MOST_STEPS):
        value = equation.value(V)
        steps.append(V)
        if abs(value) < _TOLERANCE:
            return V
        V += step if value > 0 else -step
        if step < _TOLERANCE:
            break
        step /= 2
    return next((edge for edge in (equation.low, equation.high) if abs(V - edge) < 2 * step), V)


def newton(equation: RachfordRice, start: NewtonStart, steps: list[float]) -> float:
    V = start(equation)
    if not equation.admits(V):
        raise Failure(NO_ROOT)
    for _ in range(_MOST_STEPS):
        value = equation.value(V)
        step = -value / equation.slope(V)
        V += step
        steps.append(V)
        if not equation.admits(V):
            break
        if min(abs(step), abs(value)) < _TOLERANCE:
            return V
    raise Failure(NO_ROOT)


def illinois(equation: RachfordRice, start: NewtonStart, steps: list[float]) -> float:
    """Regula falsi, which halves the value at an end that survives twice running.

    Beside a pole its steps are tiny though the root is far, so it stops on the bracket's width.
    """
    ends = [equation.low, equation.high]
    values = [equation.value(V) for V in ends]
    if values[0] * values[1] > 0:
        raise Failure(NO_ROOT)
    last_moved = None
    for _ in range(_MOST_STEPS):
        V = ends[0] - values[0] * (ends[1] - ends[0]) / (values[1] - values[0])
        value = equation.value(V)
        steps.append(V)
        if min(ends[1] - ends[0], abs(value)) < _TOLERANCE:
            return V
        moved = int(value < 0)
        ends[moved], values[moved] = V, value
        if moved == last_moved:
            values[1 - moved] /= 2
        last_moved = moved
    raise Failure(NO_ROOT)


def newton_then_illinois(equation: RachfordRice, start: NewtonStart, steps: list[float]) -> float:
    try:
        return newton(equation, start, steps)
    except Failure:
        return illinois(equation, start, steps)


def exact(equation: RachfordRice, start: NewtonStart, steps: list[float]) -> float:
    """The main flash's compiled solver, which counts as one step. It too ends at an edge."""
    V = _rachford_rice(equation.z, equation.K, np.empty_like(equation.z))[0]
    steps.append(min(max(V, equation.low), equation.high))
    return steps[-1]


EQUATIONS = {
    "rachford_rice": RachfordRice,
    "negative_flash": NegativeFlash,
    "leibovici_neoschil": LeiboviciNeoschil,
}
NEWTON_STARTS = {part.__name__: part for part in (midpoint, ahmed)}
ROOT_FINDERS = {
    part.__name__: part for part in (halving, newton, illinois, newton_then_illinois, exact)
}
