"""Equations for a property of a pure component as a function of temperature, in SI units."""

import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..quantities import TEMPERATURE, Quantity, to_si_array

Array: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Correlation(ABC):
    """A function of T: a number or an array in K, or with a unit.

    `T_min` and `T_max` bound the data behind it.
    """

    T_min: float = 0.0
    T_max: float = math.inf

    def __post_init__(self) -> None:
        form = type(self).__name__
        for name, value in vars(self).items():
            if not isinstance(value, numbers.Real) or not (math.isfinite(value) or name == "T_max"):
                raise InputError(f"{form} {name} is {value!r}. Give a finite number in SI units.")
        if not 0 <= self.T_min < self.T_max:
            raise InputError(
                f"{form} has T_min = {self.T_min} and T_max = {self.T_max}. "
                "Give both in K, with T_min the lower."
            )

    @overload
    def __call__(self, T: Quantity) -> float: ...
    @overload
    def __call__(self, T: Array) -> Array: ...
    def __call__(self, T: Any) -> Any:
        if isinstance(T, str) or hasattr(T, "magnitude"):
            T = to_si_array(T, TEMPERATURE, "T")
        value = self._evaluate(np.asarray(T, dtype=float))
        return value if np.ndim(value) else float(value)

    @abstractmethod
    def _evaluate(self, T: Array) -> Array: ...


@dataclass(frozen=True)
class Antoine(Correlation):
    """log10(P/Pa) = A - B/(T + C)."""

    A: float
    B: float
    C: float

    def _evaluate(self, T: Array) -> Array:
        # The pressure falls to zero at T = -C; below that the formula would soar instead.
        return 10.0 ** (self.A - self.B / np.maximum(T + self.C, 1e-9))


@dataclass(frozen=True)
class Dippr100(Correlation):
    """A + B T + C T^2 + D T^3 + E T^4."""

    A: float
    B: float = 0.0
    C: float = 0.0
    D: float = 0.0
    E: float = 0.0

    def _evaluate(self, T: Array) -> Array:
        return self.A + T * (self.B + T * (self.C + T * (self.D + T * self.E)))


@dataclass(frozen=True)
class Dippr101(Correlation):
    """exp(A + B/T + C ln T + D T^E)."""

    A: float
    B: float
    C: float = 0.0
    D: float = 0.0
    E: float = 0.0

    def _evaluate(self, T: Array) -> Array:
        return np.exp(self.A + self.B / T + self.C * np.log(T) + self.D * T**self.E)


@dataclass(frozen=True)
class Dippr102(Correlation):
    """A T^B / (1 + C/T + D/T^2)."""

    A: float
    B: float
    C: float = 0.0
    D: float = 0.0

    def _evaluate(self, T: Array) -> Array:
        return self.A * T**self.B / (1 + self.C / T + self.D / T**2)


@dataclass(frozen=True)
class Dippr105(Correlation):
    """A / B^(1 + (1 - T/C)^D), which keeps its critical value above T = C."""

    A: float
    B: float
    C: float
    D: float

    def _evaluate(self, T: Array) -> Array:
        return self.A / self.B ** (1 + np.maximum(1 - T / self.C, 0) ** self.D)


@dataclass(frozen=True)
class Dippr106(Correlation):
    """A (1 - Tr)^(B + C Tr + D Tr^2 + E Tr^3) with Tr = T/Tc, and zero from Tc up."""

    Tc: float
    A: float
    B: float
    C: float = 0.0
    D: float = 0.0
    E: float = 0.0

    def _evaluate(self, T: Array) -> Array:
        is_subcritical = self.Tc > T
        Tr = np.where(is_subcritical, T / self.Tc, 0.0)
        exponent = self.B + Tr * (self.C + Tr * (self.D + Tr * self.E))
        return np.where(is_subcritical, self.A * (1 - Tr) ** exponent, 0.0)


@dataclass(frozen=True)
class ChemSep16(Correlation):
    """A + exp(B/T + C + D T + E T^2)."""

    A: float
    B: float
    C: float
    D: float = 0.0
    E: float = 0.0

    def _evaluate(self, T: Array) -> Array:
        return self.A + np.exp(self.B / T + self.C + T * (self.D + T * self.E))


@dataclass(frozen=True)
class AmbroseWalton(Correlation):
    """The vapor pressure by corresponding states: ln(P/Pc) = f0 + omega f1 + omega^2 f2."""

    Tc: float
    Pc: float
    omega: float

    @staticmethod
    def omega_through(T: float, P: float, Tc: float, Pc: float) -> float:
        """The acentric factor whose curve passes through (T, P)."""
        f0, f1, f2 = map(float, _ambrose_walton_terms(np.asarray(T / Tc)))
        gap = math.log(P / Pc) - f0
        return 2 * gap / (f1 - math.sqrt(f1**2 + 4 * f2 * gap))

    def _evaluate(self, T: Array) -> Array:
        f0, f1, f2 = _ambrose_walton_terms(T / self.Tc)
        return self.Pc * np.exp(f0 + self.omega * f1 + self.omega**2 * f2)


def _ambrose_walton_terms(Tr: Array) -> list[Array]:
    # Above Tc only the first term is kept, which continues ln P as a straight line in 1/T.
    tau = np.maximum(1 - Tr, 0)
    return [
        (a * (1 - Tr) + b * tau**1.5 + c * tau**2.5 + d * tau**5) / Tr
        for a, b, c, d in [
            (-5.97616, 1.29874, -0.60394, -1.06841),
            (-5.03365, 1.11505, -5.41217, -7.46628),
            (-0.64771, 2.41539, -4.26979, 3.25259),
        ]
    ]
