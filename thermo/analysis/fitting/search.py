"""Least squares without starting values, where some trials have no answer for some points.

Such a point is NaN among the deviations. It costs as much as the worst of the others, and no less
than a large miss, so nothing is gained by losing it.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...compiled import Matrix, Vector
from .variables import Variable

Deviations: TypeAlias = Callable[[Vector], Vector]

_LEAST_PENALTY = 10.0
_TRIALS, _BEGUN = 16, 4
"""For each variable: how many trials are made, and from how many a descent is begun."""
_FOLLOWED = 3
_FEW_STEPS, _SOME_STEPS, _MOST_ROUNDS = 6, 20, 20
_LEAST_GAIN = 1e-3
_SAME = 0.02
_PROBE = 1e-7
_FAR_OUT = 1.5
"""From the middle of the usual values, whose ends are at 1."""
_CLEARLY = 10.0
"""A gain in chi-squared."""
_EXACT = 1e-8
_SINGULAR = 1e-7


class Optimum(NamedTuple):
    values: Vector
    cost: float
    is_converged: bool


def cost(deviations: Vector) -> float:
    is_lost = np.isnan(deviations)
    total = float(np.sum(np.where(is_lost, _penalty(deviations), deviations) ** 2))
    return total * (1e6 if is_lost.mean() > 0.5 else 1)


def search(
    deviations: Deviations,
    rough: Deviations | None,
    variables: Sequence[Variable],
    starts: Sequence[Vector],
) -> Optimum:
    """Descend from `starts`, and from the best of many trials spread over the usual values.

    `rough` deviations, if there are such, lead the way to where the real ones exist.
    """
    from scipy.stats import qmc

    low, high = np.transpose([variable.usual for variable in variables])
    guide, n = rough or deviations, len(variables)
    shares = qmc.Halton(n, scramble=False).random(_TRIALS * n + 1)[1:]
    trials = sorted(low + shares * (high - low), key=lambda values: cost(guide(values)))
    begun = [descend(guide, variables, trial, _FEW_STEPS) for trial in trials[: _BEGUN * n]]
    # Many rough optima are false, so more of them are followed.
    starts = [*starts, *_distinct(begun, high - low)[: _FOLLOWED * (2 if rough else 1)]]
    if rough:
        starts = _distinct([descend(rough, variables, x, _SOME_STEPS) for x in starts], high - low)
    optima = [descend(deviations, variables, start, _SOME_STEPS) for start in starts]

    # Far out lie optima that mean nothing, as where NRTL's G vanishes. One must be clearly better.
    freedom = max(len(deviations(starts[0])) - n, 1)
    bar = min(optimum.cost for optimum in optima) * (1 + _CLEARLY / freedom) + _EXACT

    def oddness(optimum: Optimum) -> tuple[float, float, float]:
        reach = np.abs(2 * optimum.values - low - high) / (high - low)
        return max(reach.max(), _FAR_OUT), float(f"{max(optimum.cost, _EXACT):.4g}"), reach.sum()

    best = min((optimum for optimum in optima if optimum.cost <= bar), key=oddness)
    return settle(deviations, variables, best.values)


def settle(deviations: Deviations, variables: Sequence[Variable], start: Vector) -> Optimum:
    """Descend until little is gained. A flat valley may have no end, and needs none."""
    best = descend(deviations, variables, start, _SOME_STEPS)
    for _ in range(_MOST_ROUNDS):
        last, best = best, descend(deviations, variables, best.values, _SOME_STEPS)
        if last.cost - best.cost < _LEAST_GAIN * last.cost + 100 * _EXACT:
            return best._replace(is_converged=True)
    return best


def descend(
    deviations: Deviations, variables: Sequence[Variable], start: Vector, steps: int
) -> Optimum:
    from scipy.optimize import least_squares

    low, high = np.transpose([variable.limits for variable in variables])
    start, scales = np.clip(start, low, high), _scales(variables)
    last = {start.tobytes(): deviations(start)}
    penalty = _penalty(last[start.tobytes()])

    def remembered(moves: Vector) -> Vector:
        values = start + moves * scales
        if values.tobytes() not in last:
            last.clear()
            last[values.tobytes()] = deviations(values)
        return last[values.tobytes()]

    def residuals(moves: Vector) -> Vector:
        return np.nan_to_num(remembered(moves), nan=penalty)

    def jacobian(moves: Vector) -> Matrix:
        return slopes(deviations, variables, start + moves * scales, remembered(moves))

    found = least_squares(
        residuals,
        np.zeros(len(start)),
        jacobian,
        bounds=((low - start) / scales, (high - start) / scales),
        x_scale=0.1,
        xtol=1e-9,
        ftol=1e-7,
        max_nfev=steps,
    )
    return Optimum(start + found.x * scales, cost(remembered(found.x)), found.status > 0)


def slopes(
    deviations: Deviations, variables: Sequence[Variable], values: Vector, base: Vector
) -> Matrix:
    """In the scaled variables. They are zero for a point that is lost on either side."""
    probes = np.diag(_PROBE * _scales(variables))
    return np.nan_to_num(np.transpose([(deviations(values + p) - base) / _PROBE for p in probes]))


def standard_errors(
    deviations: Deviations, variables: Sequence[Variable], values: Vector, kinds: Sequence[str]
) -> Vector:
    """Each kind of measurement has the scatter that it shows. Infinite where undetermined."""
    base = deviations(values)
    is_kept = ~np.isnan(base)
    jacobian = slopes(deviations, variables, values, base)[is_kept]
    base, kept_kinds = base[is_kept], np.array(kinds)[is_kept]
    if len(base) <= len(values):
        return np.full(len(values), math.inf)
    left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
    is_seen = singular > _SINGULAR * max(singular[0], 1.0)
    freedom = 1 - np.sum(left[:, is_seen] ** 2, axis=1)
    variance = np.empty(len(base))
    for kind in set(kept_kinds):
        own = kept_kinds == kind
        among = own if freedom[own].sum() >= 1 else slice(None)
        variance[own] = np.sum(base[among] ** 2) / freedom[among].sum()
    response = (right[is_seen].T / singular[is_seen]) @ left[:, is_seen].T
    errors = np.sqrt(response**2 @ variance) * _scales(variables)
    return np.where((np.abs(right[~is_seen]) > 0.01).any(axis=0), math.inf, errors)


def _distinct(optima: Sequence[Optimum], scales: Vector) -> list[Vector]:
    """Their values, the best first, without those that lie beside a better one."""
    kept: list[Vector] = []
    for values, *_ in sorted(optima, key=lambda optimum: optimum.cost):
        if all(np.abs((values - other) / scales).max() > _SAME for other in kept):
            kept.append(values)
    return kept


def _penalty(deviations: Vector) -> float:
    return float(np.nanmax(np.abs(deviations), initial=_LEAST_PENALTY))


def _scales(variables: Sequence[Variable]) -> Vector:
    return np.array([variable.usual[1] - variable.usual[0] for variable in variables])
