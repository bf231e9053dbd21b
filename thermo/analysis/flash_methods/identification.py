"""Ways to tell how many phases there are, without a stability test."""

import math
from collections.abc import Callable

from ...errors import TielineError
from ...quantities import TEMPERATURE, written
from .case import NOT_APPLICABLE, Case, Failure

ALL_LIQUID, ALL_VAPOR, TWO_PHASES = "liquid", "vapor", "two phases"


def negative_flash(case: Case, flash: Callable[[], float]) -> str:
    """Flash first. A vapor fraction that is not between 0 and 1 names the only phase."""
    V = flash()
    return ALL_LIQUID if V <= 0 else ALL_VAPOR if V >= 1 else TWO_PHASES


def saturation_pressure(case: Case, flash: Callable[[], float]) -> str:
    """Flash only below an oil's bubble pressure, or between a condensate's two dew pressures.

    Li's critical temperature says which of the two the fluid is.
    """
    fluid, z, T, P = case.fluid, case.feed, written(case.T, TEMPERATURE), case.P
    is_oil = fluid.critical_point_estimate(z).T > case.T
    try:
        if is_oil:
            if fluid.bubble_point(z, T=T).P <= P:
                return ALL_LIQUID
        else:
            lower = fluid.dew_point(z, T=T, branch="lower").P
            upper = fluid.dew_point(z, T=T, branch="upper").P
            if math.isclose(lower, upper) and lower < P:  # It is an oil after all.
                raise Failure(NOT_APPLICABLE)
            if not lower < P < upper:
                return ALL_VAPOR
    except TielineError:  # The fluid has no such point.
        raise Failure(NOT_APPLICABLE) from None
    return negative_flash(case, flash)


IDENTIFICATIONS = {part.__name__: part for part in (negative_flash, saturation_pressure)}
