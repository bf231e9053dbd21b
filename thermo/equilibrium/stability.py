"""The tangent-plane test: would any other phase lower the Gibbs energy?

The distance of a trial phase w from the tangent plane of the phases present is

    D(w) = Σ w (ln w + ln φ(w) - ln(f/P))

and they are stable only if D is nowhere negative. D is minimized from each start in `trials`.
"""

import math

from ..compiled import Vector, copy, kernel, take_matrix, take_vectors, unpack
from ..compiled.linear import descent_step, dot, largest
from ..models.contract import LIQUID, LOWEST_G, VAPOR, Prepared, by_amounts
from .mixture import Mixture
from .phases import WIDEST_LN_K, Phases, copy_phase, evaluate_row, ln_fugacity, richest
from .status import NOT_CONVERGED, STABLE, UNPROVEN, UNSTABLE
from .trials import SKIP, first_trial, has_clustering_solute, has_gas, start_trial, trial_count

DISTANCE_TOLERANCE = 1e-10
MOST_INCIPIENT = 2

BRIEF, FULL, PATIENT, EXHAUSTIVE = range(4)
"""A brief test omits the starts that find only rare phases. A patient one is a full one that
follows its proof down to the minimum. An exhaustive one retries every start, and goes on after a
proof to find the deepest."""

_TRACE_TOLERANCE, _LN_FAINT_TRACE = 1e-7, math.log(1e-12)
_NEARLY_TOUCHING = 0.3
_TOUCHING = 1e-6
"""A trial phase this close to the plane is incipient: the phases present are saturated with it."""
_MERGED, _MERGED_FLATLY = math.inf, 1e300
"""In place of the distance of a trial that became a known phase; flatly if it is near critical."""
_FLAT = 0.01
_MOST_ATTEMPTS = 6
_MOST_ITERATIONS = 300
_SUBSTITUTIONS = 8
_LONGEST_STRIDE = 10.0
_LONGEST_STEP, _SHORT_STEP = 5.0, 0.01
_SMALL_SHORTFALL = 0.1
_ROUNDING = 2e-14


@kernel
def test_stability(
    block: Vector, at: Prepared, phases: Phases, count: int, effort: int, work: Vector
) -> tuple[int, int]:
    """Test `count` phases that are in equilibrium. Returns the status and a number of rows.

    If they are UNSTABLE, the last of those rows is a phase that proves it. Any other rows beyond
    `count` are incipient phases.
    """
    mixture = unpack(block, Mixture)
    n = phases.x.shape[1]
    (plane, origin), work = take_vectors(work, 2, n)
    for i in range(n):
        plane[i] = ln_fugacity(phases, richest(phases, count, i), i)

    if largest(plane) == math.inf:
        return NOT_CONVERGED, count

    rows, is_beside_gas = count, effort != EXHAUSTIVE and has_gas(mixture, phases, count)
    is_retrying = effort == EXHAUSTIVE or (
        effort != BRIEF and has_clustering_solute(mixture, at, phases, count, work)
    )
    lowest, spare = 0.0, len(phases.fraction) - 1
    for trial in range(first_trial(count, effort == BRIEF), trial_count(count, n)):
        root = start_trial(mixture, at, plane, trial, phases, count, rows, is_retrying)
        if root == SKIP or (root == VAPOR and is_beside_gas):
            continue
        copy(phases.ln_x[rows], origin)
        for attempt in range(_MOST_ATTEMPTS):
            distance = minimize_distance(at, plane, root, phases, rows, effort >= PATIENT, work)
            found, phases.fraction[rows] = rows, 0.0
            if math.isnan(distance) and not lowest:
                return NOT_CONVERGED, count
            if distance < lowest and distance < -_tolerance(phases, count, found):
                if effort != EXHAUSTIVE:
                    return UNSTABLE, rows + 1
                lowest = distance
                copy_phase(phases, found, phases, spare)
            if distance < _TOUCHING and rows < count + MOST_INCIPIENT:
                rows += 1
            # A phase that nearly forms draws a trial past any liquid that lies short of it, and
            # near a critical point D is so flat that a step can leap a hollow. So start nearer.
            is_retrying |= distance == _MERGED_FLATLY
            if attempt == 0 and distance < _NEARLY_TOUCHING:
                copy(phases.ln_x[found], origin)
            elif not (is_retrying or distance < _NEARLY_TOUCHING):
                break
            for i in range(n):
                origin[i] = phases.ln_x[rows, i] = (origin[i] + phases.ln_x[trial % count, i]) / 2
            root = LIQUID
    if lowest:
        copy_phase(phases, spare, phases, count)
        return UNSTABLE, count + 1
    return UNPROVEN if effort == BRIEF else STABLE, rows


@kernel
def _tolerance(phases: Phases, count: int, trial: int) -> float:
    """Wider for a phase made of the faintest traces, whose fugacities are less exact."""
    ln_supply = 0.0
    for i in range(phases.x.shape[1]):
        ln_supply += phases.x[trial, i] * phases.ln_x[richest(phases, count, i), i]
    return _TRACE_TOLERANCE if ln_supply < _LN_FAINT_TRACE else DISTANCE_TOLERANCE


@kernel
def minimize_distance(
    at: Prepared, plane: Vector, root: int, phases: Phases, row: int, is_patient: bool, work: Vector
) -> float:
    """Descend from `phases.ln_x[row]`, by accelerated substitution and then Newton's method.

    Returns D as soon as its sign at the minimum is beyond doubt, unless it is patient; a huge value
    if the trial merges with an earlier row; NaN if it does not converge.
    """
    (gradient, start, start_ln_phi, step), work = take_vectors(work, 4, len(plane))
    w, ln_w, ln_phi = phases.x[row], phases.ln_x[row], phases.ln_phi[row]
    lowest, length, is_on_root = math.inf, 1.0, False
    for iteration in range(_MOST_ITERATIONS):
        _normalize(ln_w, w)
        evaluate_row(at, phases, row, root)
        for i in range(len(w)):
            gradient[i] = ln_fugacity(phases, row, i) - plane[i]
        D = dot(w, gradient)

        if math.isnan(D) and iteration == 0:  # The model does not reach this composition.
            return math.inf
        if not lowest + _ROUNDING * (1 + abs(lowest)) * (1 + iteration) ** 2 >= D:
            # Holding to one root finds more phases, but D jumps where that root first appears.
            length /= 3
            if not is_on_root or length * largest(step) < _SHORT_STEP:
                root = LOWEST_G
        elif iteration and D > 0 and _has_leapt(w, ln_phi, start_ln_phi, lowest - D):
            length /= 3
        else:
            lowest, is_on_root = D, phases.root[row] == root
            for i in range(len(w)):
                gradient[i] -= D
                if ln_w[i] < 1 - 2 * WIDEST_LN_K and gradient[i] > 0:
                    gradient[i] = 0.0
            merged = _merging(phases, row, gradient, D)
            if merged > 0:
                return merged
            margin = 0.0 if is_patient and D < 0 else 0.02 * abs(D)
            if largest(gradient) < margin + 1e-9 or (D < -0.01 and not is_patient):
                return D
            if iteration < _SUBSTITUTIONS:
                length = _stride(w, step, gradient, length) if iteration > 1 else 1.0
                for i in range(len(w)):
                    step[i] = -gradient[i]
            else:
                _newton_direction(at, w, int(phases.root[row]), gradient, step, work)
                length = min(1.0, _LONGEST_STEP / largest(step))
            copy(ln_w, start)
            copy(ln_phi, start_ln_phi)
        for i in range(len(w)):
            ln_w[i] = start[i] + length * step[i]
    return math.nan


@kernel
def _has_leapt(w: Vector, ln_phi: Vector, start_ln_phi: Vector, gain: float) -> bool:
    """Whether a step gained under half of what it would have at constant φ.

    Where unlike molecules attract, substitution overshoots, and may land beyond a hollow.
    """
    shortfall = 0.0
    for i in range(len(w)):
        shortfall += w[i] * (ln_phi[i] - start_ln_phi[i])
    return shortfall > max(gain, _SMALL_SHORTFALL)


@kernel
def _normalize(ln_w: Vector, w: Vector) -> None:
    highest, total = -math.inf, 0.0
    for value in ln_w:
        highest = max(highest, value)
    for i in range(len(w)):
        ln_w[i] = max(ln_w[i] - highest, -2 * WIDEST_LN_K)
        w[i] = math.exp(ln_w[i])
        total += w[i]
    ln_total = math.log(total)
    for i in range(len(w)):
        w[i] /= total
        ln_w[i] -= ln_total


@kernel
def _stride(w: Vector, last_step: Vector, gradient: Vector, last_stride: float) -> float:
    """How far to overshoot the next substitution, from a secant along the last one."""
    length = shrinkage = 0.0
    for i in range(len(w)):
        length += w[i] * last_step[i] * last_step[i]
        shrinkage += w[i] * last_step[i] * (last_step[i] + gradient[i])
    stride = last_stride * length / shrinkage if shrinkage > 0 else 1.0
    # A long stride only helps the slow mode. It must not throw the traces about.
    return min(stride, _LONGEST_STRIDE, 1 + 1 / largest(gradient))


@kernel
def _merging(phases: Phases, row: int, gradient: Vector, D: float) -> float:
    """How the trial has reached an earlier row, or the steep bowl around one; else zero."""
    for k in range(row):
        volume_gap = abs(phases.volume[row] - phases.volume[k])
        if volume_gap > 0.2 * phases.volume[k]:
            continue
        gap = slope = 0.0  # Both are 2 D near a phase of an ideal solution.
        for i in range(len(gradient)):
            difference = phases.x[row, i] - phases.x[k, i]
            gap += difference * (phases.ln_x[row, i] - phases.ln_x[k, i])
            slope += difference * gradient[i]
        if gap < 1e-10 and volume_gap <= 1e-4 * phases.volume[k]:
            return _MERGED_FLATLY if slope < _FLAT * gap else _MERGED
        if gap < 0.01 and slope > 0.5 * gap and abs(2 * D - slope) < 0.1 * slope:
            return _MERGED
    return 0.0


@kernel
def _newton_direction(
    at: Prepared, w: Vector, root: int, gradient: Vector, step: Vector, work: Vector
) -> None:
    """The change of ln w. The system is scaled by √w, which makes it near the identity."""
    n = len(w)
    hessian, work = take_matrix(work, n, n)
    (scale, scaled), work = take_vectors(work, 2, n)
    by_amounts(at, w, root, hessian)
    for i in range(n):
        scale[i] = math.sqrt(w[i])
        scaled[i] = scale[i] * gradient[i]
    for i in range(n):
        for j in range(n):
            hessian[i, j] *= scale[i] * scale[j]
        hessian[i, i] += 1
    is_solved = descent_step(hessian, scaled, step, work)
    for i in range(n):
        step[i] = step[i] / scale[i] if is_solved else -gradient[i]
