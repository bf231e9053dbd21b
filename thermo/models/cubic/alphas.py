"""The alpha functions and their extrapolations above Tc, in the two forms of `alpha_kernels`.

Throughout, t = T/Tc and s = 1 - √t, and σ is -dα/dt at the critical point.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...compiled import Matrix, Vector, address_of
from .alpha_kernels import FORM_SIGNATURE, ROW_SIZE, exponential


class Polynomial(NamedTuple):
    """√α = 1 + c1 s + c2 s² + ..."""

    c: Sequence[float]

    @property
    def sigma(self) -> float:
        return self.c[0]

    def row(self) -> list[float]:
        return [0, *self.c]


class Term(NamedTuple):
    """weight t^e exp[(A + B t)(1 - t^n)]."""

    weight: float = 1.0
    e: float = 0.0
    A: float = 0.0
    B: float = 0.0
    n: float = 0.0


class Exponential(NamedTuple):
    """α is the sum of one or two terms."""

    terms: Sequence[Term]

    @property
    def sigma(self) -> float:
        return sum(term.weight * ((term.A + term.B) * term.n - term.e) for term in self.terms)

    def row(self) -> list[float]:
        return [address_of(exponential, FORM_SIGNATURE), *np.ravel(self.terms)]


Form: TypeAlias = Polynomial | Exponential


def rows(below: Form, above: Form) -> Matrix:
    """One component's alpha function, for the kernels."""
    return np.array([row + [0] * (ROW_SIZE - len(row)) for row in (below.row(), above.row())])


class Substance(NamedTuple):
    """What an alpha function may depend on, apart from its own parameters."""

    equation: str
    Tc: float
    omega: float


class Alpha(NamedTuple):
    form: Callable[..., Form]
    """Of a `Substance` and the parameters."""
    parameters: tuple[str, ...] = ()
    start: Callable[[float], Sequence[float]] = lambda sigma: ()
    """Unknowns from which to fit the parameters, given a rough σ."""
    from_unknowns: Callable[[Vector], Iterable[float]] = tuple
    needs_omega: bool = True
    above: Callable[[Substance], Form] | None = None
    """Its own branch above Tc, if it has one."""


_SLOPES = {
    "soave": (0.480, 1.574, -0.176),
    "graboski_daubert": (0.48508, 1.55171, -0.15613),
    "peng_robinson": (0.37464, 1.54226, -0.26992),
    "heavy_peng_robinson": (0.379642, 1.48503, -0.164423, 0.016666),
    "stryjek_vera": (0.378893, 1.4897153, -0.17131848, 0.0196554),
    "patel_teja": (0.452413, 1.30982, -0.295937),
    "schmidt_wenzel": (0.465, 1.347, -0.528),
}
"""Polynomials in omega."""

_TWU_BELOW = {
    "SRK": ((0.544000, 1.01309, 0.935995), (0.544306, 0.802404, 3.10835)),
    "PR": ((0.272838, 0.924779, 1.19764), (0.625701, 0.792014, 2.46022)),
    "TST": ((0.196545, 0.906437, 1.26251), (0.704001, 0.790407, 2.13086)),
}
"""L, M and N at omega = 0 and at omega = 1."""
_TWU_ABOVE = {
    "SRK": ((0.379919, 5.67342, -0.2), (0.0319134, 1.28756, -8.0)),
    "PR": ((0.373949, 4.73020, -0.2), (0.0239035, 1.24615, -8.0)),
    "TST": ((0.358826, 4.23478, -0.2), (0.0206444, 1.22942, -8.0)),
}


def slope(name: str, omega: float) -> float:
    return sum(c * omega**power for power, c in enumerate(_SLOPES[name]))


def _soave_form(name: str) -> Alpha:
    return Alpha(lambda it: Polynomial([slope(name, it.omega)]))


def _expanded(sqrt_alpha: Callable[[Any, Any], Any]) -> Polynomial:
    """A formula for √α in s and t, as powers of s."""
    s = np.polynomial.Polynomial([0, 1])
    return Polynomial([*sqrt_alpha(s, (1 - s) ** 2).coef[1:], 0.0])


def _peng_robinson_1978(it: Substance) -> Form:
    name = "peng_robinson" if it.omega <= 0.49 else "heavy_peng_robinson"
    return Polynomial([slope(name, it.omega)])


def _mathias(it: Substance, p: float) -> Form:
    m = slope("graboski_daubert", it.omega)
    return _expanded(lambda s, t: 1 + m * s - p * (1 - t) * (0.7 - t))


def _stryjek_vera(it: Substance, kappa1: float) -> Form:
    kappa0 = slope("stryjek_vera", it.omega)
    return _expanded(lambda s, t: 1 + (kappa0 + kappa1 * (2 - s) * (0.7 - t)) * s)


def _schwartzentruber_renon(it: Substance, p1: float, p2: float, p3: float) -> Form:
    m = slope("graboski_daubert" if it.equation == "SRK" else "peng_robinson", it.omega)
    return _expanded(lambda s, t: 1 + m * s - p1 * (1 - t) * (1 + p2 * t + p3 * t**2))


def _schmidt_wenzel_slope(it: Substance, t: Any) -> Any:
    k0 = slope("schmidt_wenzel", it.omega)
    return k0 + (5 * t - 3 * k0 - 1) ** 2 / 70


def _gasem(it: Substance, A: float = 2.00, B: float = 0.836) -> Form:
    return Exponential([Term(A=A, B=B, n=0.134 + 0.508 * it.omega - 0.0467 * it.omega**2)])


def _gasem_hydrogen(it: Substance) -> Form:
    # Hydrogen is known by its critical temperature, so that a custom component counts.
    return _gasem(it, -4.3, 10.4) if 30 < it.Tc < 40 else _gasem(it)


def _twu(weight: float, L: float, M: float, N: float) -> Term:
    return Term(weight, e=N * (M - 1), A=L, n=N * M)


def _twu_parameters(sigma: float, curvature: float, angle: float) -> tuple[float, float, float]:
    """L, M and N, which lie in too narrow a valley to be fitted themselves.

    The exponent n = N M is kept from 0.2 to 12.2. Below zero, α would vanish in the cold.
    """
    n = 6.2 + 6 * math.sin(angle)
    N = n + sigma - curvature / n
    return curvature / n**2, n / N, N


def _twu_generalized(it: Substance, table: dict[str, Any]) -> Form:
    simple, heavy = table[it.equation]
    return Exponential([_twu(1 - it.omega, *simple), _twu(it.omega, *heavy)])


def _heyen(C: float, n: float) -> Form:
    return Exponential([Term(A=C, n=n)])


ALPHAS = {
    "none": Alpha(lambda it: Polynomial([0.0]), needs_omega=False),
    "redlich_kwong": Alpha(lambda it: Exponential([Term(e=-0.5)]), needs_omega=False),
    "soave": _soave_form("soave"),
    "graboski_daubert": _soave_form("graboski_daubert"),
    "peng_robinson": _soave_form("peng_robinson"),
    "peng_robinson_1978": Alpha(_peng_robinson_1978),
    "gasem": Alpha(_gasem),
    "gasem_hydrogen": Alpha(_gasem_hydrogen),
    "twu_generalized": Alpha(
        lambda it: _twu_generalized(it, _TWU_BELOW),
        above=lambda it: _twu_generalized(it, _TWU_ABOVE),
    ),
    "schmidt_wenzel": Alpha(
        lambda it: _expanded(lambda s, t: 1 + _schmidt_wenzel_slope(it, t) * s),
        above=lambda it: Polynomial([_schmidt_wenzel_slope(it, 1.0)]),
    ),
    "patel_teja": Alpha(
        lambda it, F: Polynomial([F]), ("F",), lambda sigma: [sigma], needs_omega=False
    ),
    "mathias": Alpha(_mathias, ("p",), lambda sigma: [0]),
    "stryjek_vera": Alpha(_stryjek_vera, ("kappa1",), lambda sigma: [0]),
    # It is linear in p1, p1 p2 and p1 p3, and a fit in those can pass through p1 = 0.
    "schwartzentruber_renon": Alpha(
        _schwartzentruber_renon,
        ("p1", "p2", "p3"),
        lambda sigma: [1e-3, 0, 0],
        lambda q: (q[0], q[1] / q[0], q[2] / q[0]),
    ),
    "mathias_copeman": Alpha(
        lambda it, *c: Polynomial(c),
        ("c1", "c2", "c3"),
        lambda sigma: [sigma, 0, 0],
        needs_omega=False,
    ),
    "twu": Alpha(
        lambda it, L, M, N: Exponential([_twu(1, L, M, N)]),
        ("L", "M", "N"),
        lambda sigma: [sigma, 1, -0.9],
        lambda unknowns: _twu_parameters(*unknowns),
        needs_omega=False,
    ),
    "heyen": Alpha(
        lambda it, C, n: _heyen(C, n), ("C", "n"), lambda sigma: [sigma, 1], needs_omega=False
    ),
}

FOR_ANY_EQUATION = ("mathias_copeman", "twu", "heyen")


def fitted_form(name: str) -> str:
    """The function that is fitted to a vapor pressure in a model with this one."""
    return name if ALPHAS[name].parameters else "mathias_copeman"


EXTRAPOLATIONS: dict[str, Callable[[float], Form]] = {
    "boston_mathias": lambda sigma: _heyen(2 * sigma / (2 + sigma), 1 + sigma / 2),
    "androulakis": lambda sigma: _heyen(1.5 * sigma, 2 / 3),
    "soave": lambda sigma: Polynomial([sigma]),
}
"""Each meets the subcritical form in value and slope."""
