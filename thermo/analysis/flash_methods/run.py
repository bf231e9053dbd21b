"""One classic flash, from its parts; and the main flash's verdict on it."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ...compiled import Vector
from ...models.contract import LIQUID, VAPOR
from ...state import State
from .case import (
    DIVERGED,
    FAILURES,
    NOT_APPLICABLE,
    OTHER_LABEL,
    SOLVED,
    TRIVIAL,
    WRONG,
    Case,
    Failure,
    Iterate,
)
from .identification import IDENTIFICATIONS, TWO_PHASES
from .method import FlashMethod
from .starting import STARTING_K
from .updates import UPDATES
from .vapor_fraction import EQUATIONS, NEWTON_STARTS, ROOT_FINDERS

CONVERGED_BELOW = 1e-12
_TRIVIAL_BELOW = 1e-4
_MOST_ITERATIONS = 2000
_SAME_ANSWER = 2e-3
"""In phase and mole fractions. Near a critical point the stopping rule leaves V this far off."""


class Run:
    """A method at work on a case. What it finds means nothing until `outcome` has judged it."""

    def __init__(self, method: FlashMethod, case: Case) -> None:
        self._method, self._case = method, case
        self.iterates: list[Iterate] = []
        self.restarted = False
        # Overflow and division by zero are how these methods fail, and are seen in the results.
        with np.errstate(all="ignore"):
            try:
                self._ending = IDENTIFICATIONS[method.identification](case, self._flash)
            except Failure as failure:
                self._ending = failure.outcome

    def outcome(self, state: State) -> str:
        """SOLVED if it found this state of the main flash, or else how it failed."""
        if self._ending in FAILURES:
            return self._ending
        phases = state.phases
        if len(phases) != (2 if self._ending == TWO_PHASES else 1):
            return WRONG
        if len(phases) == 1:
            return SOLVED if phases[0].kind == self._ending else OTHER_LABEL
        last = self.iterates[-1]
        found = np.array([[last.V, *last.y], [1 - last.V, *last.x]])
        true = np.array([[phase.fraction, *phase.x[self._case.present]] for phase in phases])
        distance = min(np.abs(found - true).max(), np.abs(found[::-1] - true).max())
        return SOLVED if distance < _SAME_ANSWER else WRONG

    def _flash(self) -> float:
        """The vapor fraction at which the method stops."""
        method = self._method
        ln_K = np.log(STARTING_K[method.starting_K](self._case, method))
        if not np.isfinite(ln_K).all():
            raise Failure(NOT_APPLICABLE)
        rule = method.half_start
        if rule == "auto":
            rule = "after_trivial" if method.update == "hybrid" else "never"
        try:
            last = self._converge(ln_K, 0.5 if rule == "always" else None)
        except Failure as failure:
            if failure.outcome != TRIVIAL or rule != "after_trivial":
                raise
            self.restarted = True
            last = self._converge(ln_K, 0.5)
        return 1 - last.V if self._is_mirrored(last) else last.V

    def _converge(self, ln_K: Vector, first_V: float | None) -> Iterate:
        for now in itertools.islice(self._iterations(ln_K, first_V), _MOST_ITERATIONS):
            if now.error < CONVERGED_BELOW:
                return now
        raise Failure(DIVERGED)

    def _iterations(self, ln_K: Vector, first_V: float | None) -> Iterator[Iterate]:
        yield (now := self._iterate(ln_K, first_V))
        update = UPDATES[self._method.update](now, self._method)
        ln_K = next(update)
        while True:
            try:
                yield (now := self._iterate(ln_K))
            except Failure as failure:
                ln_K = update.throw(failure)
            else:
                ln_K = update.send(now)

    def _iterate(self, ln_K: Vector, V: float | None = None) -> Iterate:
        case, method, K = self._case, self._method, np.exp(ln_K)
        if not K.max() < math.inf:
            raise Failure(DIVERGED)
        steps: list[float] = []
        if V is None:
            equation = EQUATIONS[method.vapor_fraction](case.z, K)
            V = ROOT_FINDERS[method.root_finder](
                equation, NEWTON_STARTS[method.newton_start], steps
            )
        x = case.z / (1 + V * (K - 1))
        y = K * x
        x, y = x / x.sum(), y / y.sum()
        liquid, vapor = case.evaluate(x, LIQUID), case.evaluate(y, VAPOR)
        d = liquid.ln_phi - vapor.ln_phi - ln_K
        excess = np.expm1(d)
        error = float(excess @ excess)
        if not error < math.inf:
            raise Failure(DIVERGED)
        self.iterates.append(Iterate(ln_K, V, steps, x, y, liquid, vapor, d, error))
        if ln_K @ ln_K < _TRIVIAL_BELOW:
            raise Failure(TRIVIAL)
        return self.iterates[-1]

    def _is_mirrored(self, last: Iterate) -> bool:
        """Whether x and y have changed places. On like roots, the lightest component tells."""
        if last.liquid.root != last.vapor.root:
            return last.liquid.root == VAPOR
        Tc = self._case.model.Tc[self._case.present]
        return bool(last.ln_K[Tc.argmin()] < last.ln_K[Tc.argmax()])
