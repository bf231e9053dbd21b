"""Every alpha function is one of two forms on each side of Tc. With t = T/Tc and s = 1 - √t:

    polynomial    √α = 1 + c1 s + ... + c6 s⁶
    exponential   α = the sum of two terms, weight t^e exp[(A + B t)(1 - t^n)]

A component has a row for below Tc and one for above. A row is the address of `exponential`, or
zero for a polynomial, and then the coefficients.
"""

import math

from numba import float64, types

from ...compiled import Matrix, Vector, caller, entry, kernel
from ...compiled.memory import VECTOR
from ...constants import R

DEGREE = 6
TERM_SIZE = 5
ROW_SIZE = 1 + 2 * TERM_SIZE

FORM_SIGNATURE = types.UniTuple(float64, 2)(VECTOR, float64)
_call_form = caller(FORM_SIGNATURE)


@kernel
def attractions(
    Tc: Vector, sqrt_a_critical: Vector, rows: Matrix, T: float, sqrt_a: Vector, sqrt_a_T: Vector
) -> None:
    """Each component's √(a/RT), and its derivative in ln T."""
    for i in range(len(Tc)):
        t = T / Tc[i]
        row = rows[2 * i + (t > 1)]
        sqrt_alpha, slope = _call_form(int(row[0]), (row, t)) if row[0] else _polynomial(row, t)
        # √α keeps its sign. Its absolute value would put a step in a mixture's enthalpy where a
        # polynomial passes zero, as nitrogen's does near 1400 K.
        scale = sqrt_a_critical[i] / math.sqrt(R * T)
        sqrt_a[i] = scale * sqrt_alpha
        sqrt_a_T[i] = scale * (slope - sqrt_alpha / 2)


@kernel
def _polynomial(row: Vector, t: float) -> tuple[float, float]:
    """√α and its derivative in ln T."""
    s = 1 - math.sqrt(t)
    value = by_s = 0.0
    for power in range(DEGREE, 0, -1):
        value = value * s + row[power]
        by_s = by_s * s + power * row[power]
    return 1 + s * value, by_s * (s - 1) / 2


@entry
def exponential(row: Vector, t: float) -> tuple[float, float]:
    """√α and its derivative in ln T."""
    ln_t = math.log(t)
    alpha = slope = 0.0
    for k in range(1, ROW_SIZE, TERM_SIZE):
        weight, e, A, B, n = row[k], row[k + 1], row[k + 2], row[k + 3], row[k + 4]
        if weight:
            power = math.exp(n * ln_t)
            term = weight * math.exp(e * ln_t + (A + B * t) * (1 - power))
            alpha += term
            slope += term * (e + B * t * (1 - power) - n * (A + B * t) * power)
    if alpha <= 0:  # Far above Tc it underflows, or a negative weight takes over.
        return 0.0, 0.0
    return math.sqrt(alpha), slope / (2 * math.sqrt(alpha))
