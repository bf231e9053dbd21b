"""The flash at given H, S or V: a search along the unknown T or P.

The specified property rises or falls steadily along the way, so a bracket always holds the
answer. It may jump, as where a pure fluid boils or a binary meets its three-phase line. The
bracket then closes on the jump, and the lever rule mixes the states at its two ends.
"""

import math
from typing import NamedTuple

from ..compiled import Matrix, Vector, kernel, take_matrix, take_vectors, unpack
from ..compiled.linear import dot
from ..constants import T_REFERENCE, R
from ..models.contract import Prepared, prepare
from .isothermal import Outcome, Problem, follow, stabilize
from .mixture import Mixture
from .phases import (
    Phases,
    copy_phase,
    copy_phases,
    evaluate_row,
    gibbs_energy,
    merge_duplicates,
    take_like,
)
from .properties import caloric_properties, gibbs_slope
from .split import distribute, fugacity_excess, set_affinities
from .status import ABOVE_RANGE, BELOW_RANGE, NEEDS_MORE_PHASES, NOT_CONVERGED, failed

NOTHING, ENTHALPY, ENTROPY, VOLUME, VAPOR_FRACTION = range(5)

LOWEST_REDUCED_T, HIGHEST_T = 0.1, 6000.0
LOWEST_P, HIGHEST_P = 1e-20, 1e9
CLOSED_BRACKET = 1e-10

_TOLERANCE = 1e-11
_MOST_ITERATIONS = 200
_MOST_SECANT_STEPS = 8
_PROBE, _USUAL_SLOPE = 1e-5, 10.0
"""The first secant step is no longer than the one, nor than the other says that it should be."""
_POOLED_TOLERANCE = 1e-6


class Specification(NamedTuple):
    """One of T and P is known and the other is zero. The unknown `u` is the other's logarithm."""

    T: float
    P: float
    target: int
    value: float


class _Point(NamedTuple):
    u: float
    residual: float
    G: float
    G_slope: float
    count: int  # type: ignore[assignment]  # It hides tuple.count.


@kernel
def conditions(spec: Specification, u: float) -> tuple[float, float]:
    return (spec.T, math.exp(u)) if spec.T else (math.exp(u), spec.P)


@kernel
def search_range(problem: Problem, spec: Specification) -> tuple[float, float]:
    if spec.T:
        return math.log(LOWEST_P), math.log(HIGHEST_P)
    Tc = dot(problem.z, unpack(problem.block, Mixture).Tc)
    return math.log(LOWEST_REDUCED_T * Tc), math.log(HIGHEST_T)


@kernel
def flash_to_target(
    problem: Problem, spec: Specification, u: float, phases: Phases, count: int, work: Vector
) -> Outcome:
    """Search from `u` and the `count` phases in `phases`."""
    low_phases, work = take_like(work, phases)
    high_phases, work = take_like(work, phases)
    u_min, u_max = search_range(problem, spec)
    low, high = _Point(-math.inf, 0.0, 0.0, 0.0, 0), _Point(math.inf, 0.0, 0.0, 0.0, 0)
    earlier_width = width = math.inf
    u = min(max(u, u_min), u_max)
    at, count = _follow_to(problem, spec, u, phases, count, work)
    if count:  # Only the answer needs the stability test, so a start goes there untested.
        residual = _residual(problem, spec, at, phases, count, work)
        limit = u_max if residual < 0 else u_min
        u, at, count = _approach(problem, spec, at, u, residual, limit, phases, count, work)

    for iteration in range(_MOST_ITERATIONS):
        outcome = stabilize(problem, at, phases, count, work)
        count = outcome.count
        if failed(outcome.status):
            return outcome
        residual = _residual(problem, spec, at, phases, count, work)
        if abs(residual) < _TOLERANCE:
            return outcome
        if u == (u_max if residual < 0 else u_min):
            return Outcome(ABOVE_RANGE if residual < 0 else BELOW_RANGE, 0, 0, at)

        slope = gibbs_slope(at, phases, count, not spec.T, work)
        point = _Point(u, residual, gibbs_energy(phases, count), slope, count)
        copy_phases(phases, count, low_phases if residual < 0 else high_phases)
        low, high = (point, high) if residual < 0 else (low, point)
        width = high.u - low.u
        if width < CLOSED_BRACKET:
            share = _lever(spec, low.residual, high.residual)
            # In a nearly pure fluid even this bracket spans a change of the vapor fraction.
            T, P = conditions(spec, low.u + share * width)
            at = prepare(unpack(problem.block, Mixture).model, T, P)
            count = _pool(at, low_phases, low.count, high_phases, high.count, share, phases)
            return _settle(problem, Outcome(outcome.status, count, count, at), phases, work)

        is_stalled = False
        if iteration % 3 == 2:
            is_stalled, earlier_width = width > earlier_width / 2, width
        if not is_stalled:
            limit = min(high.u, u_max) if residual < 0 else max(low.u, u_min)
            u, at, count = _approach(problem, spec, at, u, residual, limit, phases, count, work)
        if is_stalled or not low.u < u < high.u:
            u = (low.u + high.u) / 2 if is_stalled else _tangents_meet(low, high)
            copy_phases(low_phases if residual < 0 else high_phases, point.count, phases)
            at, count = _follow_to(problem, spec, u, phases, point.count, work)
    return Outcome(NOT_CONVERGED, 0, 0, at)


@kernel
def _residual(
    problem: Problem, spec: Specification, at: Prepared, phases: Phases, count: int, work: Vector
) -> float:
    """How far the property is from its target: without dimension, and rising with `u`."""
    fraction = phases.fraction[:count]
    if spec.target == VOLUME:
        excess = math.log(dot(fraction, phases.volume) / spec.value)
    else:
        (H, S), work = take_vectors(work, 2, count)
        caloric_properties(problem.block, at, phases, H, S, work)
        if spec.target == ENTHALPY:
            excess = (dot(fraction, H) - spec.value) / (R * T_REFERENCE)
        else:
            excess = (dot(fraction, S) - spec.value) / R
    return -excess if spec.T else excess


@kernel
def _follow_to(
    problem: Problem, spec: Specification, u: float, phases: Phases, count: int, work: Vector
) -> tuple[Prepared, int]:
    T, P = conditions(spec, u)
    at = prepare(unpack(problem.block, Mixture).model, T, P)
    return at, follow(at, problem.z, phases, count, work)


@kernel
def _approach(
    problem: Problem,
    spec: Specification,
    at: Prepared,
    u: float,
    residual: float,
    limit: float,
    phases: Phases,
    count: int,
    work: Vector,
) -> tuple[float, Prepared, int]:
    """Take secant steps toward `limit`, keeping the same phases and testing none of them.

    Returns the next place to test, and how many phases are left there. The stability test costs
    more than several of these steps.
    """
    earlier_ln_x, work = take_matrix(work, count, len(problem.z))
    longest = 2.0 if spec.T else 0.4
    start, start_count, forward = u, count, math.copysign(1.0, -residual)
    step = forward * min(_PROBE, abs(residual) / _USUAL_SLOPE, abs(limit - u) / 2)
    stretch = 0.0
    for steps_taken in range(_MOST_SECANT_STEPS):
        if not abs(residual) >= _TOLERANCE or (u + step - start) * forward <= 0:
            break
        u = limit if (u + step - limit) * forward >= 0 else u + step
        _extrapolate(phases, earlier_ln_x, stretch)
        at, count = _follow_to(problem, spec, u, phases, count, work)
        if count != start_count or u == limit:
            break
        previous, residual = residual, _residual(problem, spec, at, phases, count, work)
        last_step, slope = step, (residual - previous) / step
        step = math.copysign(min(abs(residual / slope), longest), -residual)
        stretch = step / last_step
        if steps_taken and (abs(residual) > abs(previous) or abs(step) == longest):
            break
    return u, at, count


@kernel
def _extrapolate(phases: Phases, earlier_ln_x: Matrix, stretch: float) -> None:
    """Repeat the last change of the compositions, `stretch` times, as a start for `follow`."""
    count, n = earlier_ln_x.shape
    for k in range(count if count > 1 else 0):
        total = 0.0
        for i in range(n):
            if stretch:
                change = stretch * (phases.ln_x[k, i] - earlier_ln_x[k, i])
                phases.x[k, i] *= math.exp(min(max(change, -1.0), 1.0))
            earlier_ln_x[k, i] = phases.ln_x[k, i]
            total += phases.x[k, i]
        for i in range(n):
            phases.x[k, i] /= total


@kernel
def _tangents_meet(low: _Point, high: _Point) -> float:
    """Where the tangents to G(u) cross: at the jump if there is one, and else near the middle."""
    width = high.u - low.u
    offset = (high.G - low.G - high.G_slope * width) / (low.G_slope - high.G_slope)
    if not -CLOSED_BRACKET < offset < width + CLOSED_BRACKET:
        offset = width / 2
    margin = CLOSED_BRACKET / 4
    return low.u + min(max(offset, margin), width - margin)


@kernel
def _lever(spec: Specification, low: float, high: float) -> float:
    """The share of the high end in the mix that meets the target, from the two residuals."""
    if spec.target == VOLUME:
        sign = -1.0 if spec.T else 1.0
        low, high = math.expm1(sign * low), math.expm1(sign * high)
    return low / (low - high)


@kernel
def _pool(
    at: Prepared,
    first: Phases,
    first_count: int,
    second: Phases,
    second_count: int,
    share: float,
    phases: Phases,
) -> int:
    """Put two states of the same feed together, the second making up `share` of the whole."""
    copy_phases(first, first_count, phases)
    for k in range(second_count):
        copy_phase(second, k, phases, first_count + k)
    for k in range(first_count + second_count):
        phases.fraction[k] *= 1 - share if k < first_count else share
        evaluate_row(at, phases, k, int(phases.root[k]))
    return merge_duplicates(at, phases, first_count + second_count)


@kernel
def _settle(problem: Problem, pooled: Outcome, phases: Phases, work: Vector) -> Outcome:
    """One substitution at fixed fractions, for the traces that differed between the two ends."""
    affinity, work = take_matrix(work, pooled.count, len(problem.z))
    set_affinities(phases, 1.0, affinity)
    count = distribute(pooled.at, problem.z, affinity, phases)
    if count > problem.max_phases:
        return Outcome(NEEDS_MORE_PHASES, 0, 0, pooled.at)
    if fugacity_excess(phases, affinity[:count]) > _POOLED_TOLERANCE:
        return Outcome(NOT_CONVERGED, 0, 0, pooled.at)
    return Outcome(pooled.status, count, count, pooled.at)
