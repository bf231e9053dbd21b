"""The heat capacity of an ideal gas or a solid, as polynomials that kernels integrate exactly."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..constants import T_REFERENCE, R
from .correlations import Array, Correlation

NASA_R = 8.31451
"""The gas constant that NASA's coefficients were divided by, J/(mol K)."""

_POWERS = np.arange(-2, 6)
_STEPS_PER_PIECE = len(_POWERS) - 1
_TOLERANCE = 5e-4
_NARROWEST_PIECE = 1.5
"""As a ratio of temperatures. The terms of a narrower piece would cancel and lose digits."""
_MONATOMIC = 2.5 * R
_RIGID_ROTOR = 4 * R


@dataclass(frozen=True, kw_only=True)
class HeatCapacity(Correlation):
    """Cp of the ideal gas or the condensed species in J/(mol K), defined at every temperature."""

    _rows: tuple[tuple[float, ...], ...] = field(repr=False)

    def __post_init__(self) -> None:
        """There is nothing to check, because only the constructors below write the rows."""

    @property
    def pieces(self) -> Array:
        """A read-only row [T_upper, a(-2), ..., a(5), h, s] for each piece, in rising T.

        Cp is the sum of a(p) T^p. Its integral from 298.15 K is h plus the term-by-term
        antiderivative, and that of Cp/T likewise with s. The last T_upper is infinite.
        At a transition of a condensed species both integrals jump, and G does not.
        """
        pieces = np.array(self._rows)
        pieces.flags.writeable = False
        return pieces

    @classmethod
    def _polynomial(cls, coefficients: Sequence[float]) -> Self:
        """c0 + c1 T + ..., exactly and at every temperature."""
        a = np.zeros((1, len(_POWERS)))
        a[0, 2 : 2 + len(coefficients)] = coefficients
        return cls(_rows=_integrated([], a))

    @classmethod
    def _interpolating(
        cls,
        bounds: Sequence[float],
        values: Sequence[float] = (),
        polynomials: Sequence[Sequence[float]] = (),
    ) -> Self:
        """The curve through a table made by `tabulate`, continued beyond both of its ends.

        NASA's `polynomials` follow the table, each as its upper T and seven coefficients of Cp/R.
        """
        a = [
            _coefficients(T_low, T_high, values[k * _STEPS_PER_PIECE :][: len(_POWERS)])
            for k, (T_low, T_high) in enumerate(itertools.pairwise(bounds))
        ]
        a += map(_from_nasa, polynomials)
        bounds = [*bounds, *(polynomial[0] for polynomial in polynomials)]
        a = [_cold_tail(bounds[0], a[0]), *a, _hot_tail(bounds[-1], a[-1])]
        return cls(_rows=_integrated(bounds, np.array(a)), T_min=bounds[0], T_max=bounds[-1])

    @classmethod
    def _condensed(
        cls,
        bounds: Sequence[float],
        polynomials: Sequence[Sequence[float]],
        latent_heats: Sequence[float],
    ) -> Self:
        """NASA's polynomials from bounds[0] up, with a latent heat between each and the next."""
        a = [_from_nasa(polynomial) for polynomial in polynomials]
        bounds = [*bounds, *(polynomial[0] for polynomial in polynomials)]
        level = np.where(_POWERS == 0, _cp(a[-1], bounds[-1]), 0.0)
        a = [_condensed_cold_tail(bounds[0], a[0]), *a, level]
        rows = _integrated(bounds, np.array(a), np.array([0, *latent_heats, 0]))
        return cls(_rows=rows, T_min=bounds[0], T_max=bounds[-1])

    def _evaluate(self, T: Array) -> Array:
        pieces = self.pieces
        return _cp(pieces[np.searchsorted(pieces[:-1, 0], T), 1:-2], T)


def fit_heat_capacity(cp: Callable[[Array], Array], T_min: float, T_max: float) -> HeatCapacity:
    """Any smooth function `cp` in the form that the kernels read."""
    return HeatCapacity._interpolating(*tabulate(cp, [T_min, T_max]))


def tabulate(
    cp: Callable[[Array], Array], joints: Sequence[float]
) -> tuple[list[float], list[float]]:
    """The bounds of pieces that follow `cp`, and its values at their nodes.

    `joints` holds the ends of the range and any kinks between them. Neighbors share their end
    nodes, which makes Cp continuous.
    """

    def physical(T: Array) -> Array:
        return np.maximum(cp(T), _MONATOMIC)

    def upper_bounds(T_low: float, T_high: float) -> list[float]:
        a = _coefficients(T_low, T_high, physical(_nodes(T_low, T_high)))
        T = np.geomspace(T_low, T_high, 50)
        error = np.abs(_cp(a, T) / physical(T) - 1).max()
        if error < _TOLERANCE or T_high / T_low < _NARROWEST_PIECE**2:
            return [T_high]
        T_middle = round(math.sqrt(T_low * T_high))
        return upper_bounds(T_low, T_middle) + upper_bounds(T_middle, T_high)

    bounds = [joints[0], *(T for ends in itertools.pairwise(joints) for T in upper_bounds(*ends))]
    nodes = [bounds[0], *(T for ends in itertools.pairwise(bounds) for T in _nodes(*ends)[1:])]
    return bounds, physical(np.array(nodes)).tolist()


def _nodes(T_low: float, T_high: float) -> Array:
    """Chebyshev points in ln T, with both ends, where interpolation does not oscillate."""
    angles = np.arange(len(_POWERS)) * math.pi / _STEPS_PER_PIECE
    return np.asarray(T_low * (T_high / T_low) ** ((1 - np.cos(angles)) / 2))


def _coefficients(T_low: float, T_high: float, values: Sequence[float] | Array) -> Array:
    scale = math.sqrt(T_low * T_high)
    terms = (_nodes(T_low, T_high)[:, None] / scale) ** _POWERS
    return np.asarray(np.linalg.solve(terms, np.asarray(values)) / scale**_POWERS)


def _from_nasa(polynomial: Sequence[float]) -> Array:
    return NASA_R * np.array([*polynomial[1:], 0.0])


def _cp(a: Array, T: float | Array) -> Array:
    return np.asarray((a * np.asarray(T, dtype=float)[..., None] ** _POWERS).sum(axis=-1))


def _cold_tail(T_min: float, a: Array) -> Array:
    """Cp falls as a power of T to that of a rigid molecule, as the vibrations freeze out."""
    cp, cp_warmer = _cp(a, np.array([T_min, 1.1 * T_min]))
    if cp < 1.01 * _RIGID_ROTOR:
        return np.where(_POWERS == 0, cp, 0.0)
    growth = max((cp_warmer - _RIGID_ROTOR) / (cp - _RIGID_ROTOR), 1.1)
    exponent = min(math.log(growth, 1.1), _POWERS[-1])
    # The two whole powers on either side stand in for the fractional one.
    weights = np.maximum(1 - np.abs(_POWERS - exponent), 0)
    tail = (cp - _RIGID_ROTOR) * weights / float(T_min) ** _POWERS
    return np.where(_POWERS == 0, _RIGID_ROTOR, tail)


def _condensed_cold_tail(T_min: float, a: Array) -> Array:
    """Cp goes on along its tangent, but no more steeply than toward zero at 0 K."""
    cp, cp_warmer = _cp(a, np.array([T_min, T_min + 1]))
    slope = min(max(cp_warmer - cp, 0), cp / T_min)
    return np.where(_POWERS == 0, cp - slope * T_min, np.where(_POWERS == 1, slope, 0.0))


def _hot_tail(T_max: float, a: Array) -> Array:
    """Cp goes on along its last straight line in 1/T, and so levels off."""
    cp_cooler, cp = _cp(a, np.array([T_max / 1.1, T_max]))
    rise = max(cp - cp_cooler, 0) / 0.1
    return np.where(_POWERS == 0, cp + rise, np.where(_POWERS == -1, -rise * T_max, 0.0))


def _integrated(
    joints: Sequence[float], a: Array, latent_heats: Array | float = 0.0
) -> tuple[tuple[float, ...], ...]:
    """The rows of `pieces`. H and S are zero at 298.15 K, and jump only by the latent heats."""
    T = np.array(joints, dtype=float)
    reference = np.searchsorted(T, T_REFERENCE)
    constants = []
    for powers, latent in ((_POWERS, latent_heats), (_POWERS - 1, latent_heats / T)):
        jumps = _antiderivative(a[:-1] - a[1:], powers, T) + latent
        offsets = np.concatenate([[0.0], np.cumsum(jumps)])
        start = _antiderivative(a[reference], powers, np.array(T_REFERENCE))
        constants.append(offsets - offsets[reference] - start)
    rows = np.column_stack([[*joints, math.inf], a, *constants])
    return tuple(map(tuple, rows.tolist()))


def _antiderivative(a: Array, powers: np.ndarray, T: Array) -> Array:
    """Of the sum of a T^powers."""
    T, raised = T[..., None], powers + 1
    terms = np.where(raised == 0, np.log(T), T**raised / np.where(raised == 0, 1, raised))
    return np.asarray((a * terms).sum(axis=-1))
