"""Find the temperature at which a rising property has a value, though it may jump on the way.

Enthalpy jumps where a pure fluid boils, or a solid melts or decomposes at one temperature. The
answer is then a blend of the two sides, and so it is always given as one.
"""

import functools
from collections.abc import Callable

from .errors import InputError

_COLDEST = 50.0
_FIRST_STEP = 0.01
_TOLERANCE = 1e-12


class BeyondReach(InputError):
    """No temperature gives the value."""


def straddle(
    excess: Callable[[float], float], guess: float, hottest: float
) -> tuple[float, float, float]:
    """The two nearest temperatures tried on either side of zero, and the hot one's share."""
    from scipy.optimize import brentq

    tried: list[float] = []

    @functools.cache
    def at(T: float) -> float:
        tried.append(T)
        return excess(T)

    near = far = min(max(guess, _COLDEST), hottest)
    is_too_hot, step = at(near) > 0, _FIRST_STEP
    while (at(far) > 0) == is_too_hot:
        if far == (_COLDEST if is_too_hot else hottest):
            side = "below" if is_too_hot else "above"
            raise BeyondReach(f"It would take a temperature {side} {far:g} K.")
        near, far = far, far / (1 + step) if is_too_hot else far * (1 + step)
        far, step = min(max(far, _COLDEST), hottest), min(4 * step, 0.5)
    root = brentq(at, near, far, xtol=1e-300, rtol=_TOLERANCE, maxiter=500)

    by_distance = sorted(tried, key=lambda T: abs(T - root))
    cold = next(T for T in by_distance if at(T) <= 0)
    hot = next(T for T in by_distance if at(T) > 0)
    return cold, hot, at(cold) / (at(cold) - at(hot))
