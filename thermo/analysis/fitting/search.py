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
_TRIALS_PER_VARIABLE = 16
_DESCENTS = 4
_FIRST_STEPS, _MOST_STEPS = 25, 400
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
    shares = qmc.Halton(len(variables), scramble=False).random(_TRIALS_PER_VARIABLE * len(low) + 1)
    trials = sorted(low + shares[1:] * (high - low), key=lambda v: cost((rough or deviations)(v)))
    starts = [*starts, *trials[: _DESCENTS * (3 if rough else 1)]]
    if rough:
        led = (descend(rough, variables, start, _FIRST_STEPS).values for start in starts)
        starts = list({np.round(v / (high - low), 3).tobytes(): v for v in led}.values())
    optima = [descend(deviations, variables, start, _FIRST_STEPS) for start in starts]
    # Far out lie optima that mean nothing, as where NRTL's G vanishes. One must be clearly better.
    freedom = max(len(deviations(starts[0])) - len(low), 1)
    bar = min(optimum.cost for optimum in optima) * (1 + _CLEARLY / freedom) + _EXACT

    def oddness(optimum: Optimum) -> tuple[float, float, float]:
        reach = np.abs(2 * optimum.values - low - high) / (high - low)
        return max(reach.max(), _FAR_OUT), float(f"{max(optimum.cost, _EXACT):.4g}"), reach.sum()

    best = min((optimum for optimum in optima if optimum.cost <= bar), key=oddness)
    return descend(deviations, variables, best.values)


def descend(
    deviations: Deviations, variables: Sequence[Variable], start: Vector, steps: int = _MOST_STEPS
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

    found = least_squares(
        lambda moves: np.nan_to_num(remembered(moves), nan=penalty),
        np.zeros(len(start)),
        lambda moves: slopes(deviations, variables, start + moves * scales, remembered(moves)),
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


def _penalty(deviations: Vector) -> float:
    return float(np.nanmax(np.abs(deviations), initial=_LEAST_PENALTY))


def _scales(variables: Sequence[Variable]) -> Vector:
    return np.array([variable.usual[1] - variable.usual[0] for variable in variables])
