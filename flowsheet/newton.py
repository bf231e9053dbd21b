"""Newton's method for a loop, made safe by following the plant as it would start up."""

from collections.abc import Callable

import numpy as np

from ..thermo.compiled import Matrix, Vector
from .acceleration import HEAT, LN_P, bound
from .tangent import Tangent

_SHORTEST_SPAN, _LONGEST_SPAN = 0.25, 1e10
_GOOD, _FAIR, _POOR = 0.25, 0.5, 1.0
"""How far off the model was over a step, as a part of that step."""
_WIDEST_FLOW_RATIO, _WIDEST_HEAT_STEP = 1e3, 3.0
_LEAST_LEFT = 0.1
"""A step is too long that leaves less than this of tears that carry more than this of all."""
_NEARLY_NEWTON = 100.0
_NOISE = 1e-9


class Newton:
    """Each step stands for a span of passes, which grows for as long as the linear model holds.

    `linearize` gives that model about the latest pass, and `span` is that of the first step.
    """

    def __init__(self, linearize: Callable[[], Tangent], span: float) -> None:
        self._linearize, self._span = linearize, span
        self._residual = self._covered = np.inf
        self._tangent: Tangent | None = None
        self._from: tuple[Matrix, Matrix] | None = None

    @property
    def can_retreat(self) -> bool:
        return self._from is not None and self._span > _SHORTEST_SPAN

    def retreat(self) -> Matrix:
        """A shorter step from the same place."""
        assert self._from is not None
        self._shorten()
        return self._guess(*self._from)

    def next_guess(self, x: Matrix, g: Matrix, sizes: Matrix) -> Matrix:
        miss = self._miss(x, g) if self._from else np.inf
        if miss < _FAIR:
            self._span = min(self._span * (10 if miss < _GOOD else 3), _LONGEST_SPAN)
        elif miss > _POOR and self._from:
            self._shorten()
        # The miss does not show traces, whose slopes go stale too.
        last, self._residual = self._residual, float(np.abs((g - x) / sizes).max())
        if miss > _GOOD or (
            self._span > _NEARLY_NEWTON * self._covered and self._residual > _GOOD * last
        ):
            self._tangent = self._linearize()
        return self._guess(x, g)

    def _miss(self, x: Matrix, g: Matrix) -> float:
        """The correction that the last step still needs, over that step."""
        assert self._from is not None
        before, now = _carried(self._from[0]), _carried(x)
        totals = np.maximum(_totals(self._from[1]), _totals(g))
        correction = self._step(_carried(g) - now - (now - before) / self._span)
        return _length(correction, totals) / (_length(now - before, totals) + _NOISE)

    def _shorten(self) -> None:
        """From the span that the last step really covered, which may be far less than allowed."""
        self._span = max(min(self._span, self._covered) / 4, _SHORTEST_SPAN)

    def _guess(self, x: Matrix, g: Matrix) -> Matrix:
        assert self._tangent is not None
        self._from, start, totals = (x, g), _carried(x), _totals(g)
        change = _carried(g) - start
        while True:
            self._step = self._tangent.stepper(self._span)
            moved = start + self._step(change)
            self._covered = _length(moved - start, totals) / (_length(change, totals) or 1.0)
            flows = moved[:, :HEAT].sum(axis=1)
            is_left = flows >= _LEAST_LEFT * np.minimum(_totals(x), totals)
            if totals[~is_left].sum() <= _LEAST_LEFT * totals.sum() or self._span == _SHORTEST_SPAN:
                break
            self._shorten()
        guess = g.copy()
        guess[:, :LN_P] = np.where(is_left[:, None], moved[:, :HEAT], _LEAST_LEFT * g[:, :LN_P])
        np.divide(
            moved[:, HEAT], flows, out=guess[:, HEAT], where=is_left & (flows > 0) & (totals > 0)
        )
        bound(guess, g, _WIDEST_FLOW_RATIO, _WIDEST_HEAT_STEP)
        return guess


def _totals(tears: Matrix) -> Vector:
    return tears[:, :LN_P].sum(axis=1)


def _carried(tears: Matrix) -> Matrix:
    """In the variables of a `Tangent`."""
    return np.column_stack([tears[:, :LN_P], tears[:, HEAT] * _totals(tears)])


def _length(change: Matrix, totals: Vector) -> float:
    return float(np.linalg.norm(change[totals > 0] / totals[totals > 0, None]))
