"""The temperature at which an equilibrium has a given enthalpy."""

import functools
from collections.abc import Callable

from ..compiled import Vector
from ..errors import InputError

COLDEST, HOTTEST = 50.0, 20000.0

_FIRST_STEP = 0.01
_TOLERANCE = 1e-12


class BeyondReach(InputError):
    """No temperature gives the enthalpy."""


def match_enthalpy(
    solve: Callable[[float], tuple[float, Vector]], H: float, guess: float
) -> tuple[float, Vector]:
    """The T at which `solve(T)` returns the enthalpy H, and the values that it returns with it.

    H jumps where a solid melts or decomposes at one temperature. The answer is then a blend of the
    two sides, and so the two ends of the last bracket are always blended.
    """
    from scipy.optimize import brentq

    tried: dict[float, tuple[float, Vector]] = {}

    @functools.cache
    def excess(T: float) -> float:
        tried[T] = solve(T)
        return tried[T][0] - H

    near = far = min(max(guess, COLDEST), HOTTEST)
    is_too_hot, step = excess(near) > 0, _FIRST_STEP
    while (excess(far) > 0) == is_too_hot:
        if far == (COLDEST if is_too_hot else HOTTEST):
            side = "below" if is_too_hot else "above"
            raise BeyondReach(f"It would take a temperature {side} {far:g} K.")
        near, far = far, max(far / (1 + step), COLDEST) if is_too_hot else far * (1 + step)
        far, step = min(far, HOTTEST), min(4 * step, 0.5)
    root = brentq(excess, near, far, xtol=1e-300, rtol=_TOLERANCE, maxiter=500)

    by_distance = sorted(tried, key=lambda T: abs(T - root))
    cold = next(T for T in by_distance if excess(T) <= 0)
    hot = next(T for T in by_distance if excess(T) > 0)
    share = excess(cold) / (excess(cold) - excess(hot))
    return cold + share * (hot - cold), (1 - share) * tried[cold][1] + share * tried[hot][1]
