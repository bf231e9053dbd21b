"""Where the tangent-plane test starts looking for another phase.

Trials are numbered, so that each is made only if those before it found nothing. For each phase
present there are, in this order: what Wilson's K would put beside it, in both directions; an ideal
gas; the arithmetic and the geometric mean with each other phase; and itself on its other root.
Last come the pure liquids. The brief test begins at the geometric means.
"""

import math

from ..compiled import Vector, copy, kernel, take_matrix
from ..compiled.linear import dot
from ..models.contract import LIQUID, VAPOR, Prepared, by_amounts, evaluate
from .mixture import Mixture
from .phases import Phases

SKIP = -1

_WILSON_REACH = 0.7
_REPELLED = 2.0
"""In ln φ."""
_NEARLY_PURE, _SAME_SOLVENT = 0.9, 0.01
_MOST_SOLUTE = 0.2
"""Moles for a mole of solvent. Infinite dilution says nothing about more than this."""
_LEAST_ACTIVITY, _AVID = 0.15, 20.0
"""A phase rich in a component can form only where that component's activity is well above zero,
or where it binds a solute so avidly that Henry's law gives a mole fraction far above 1."""
_DILUTE, _CLUSTERING = 0.05, -0.4
"""A mole fraction, and the slope of ln φ in ln x. At -1 the phase would be unstable."""
_DENSE, _FAR_FROM_CRITICAL, _GAS_VOLUME = 0.55, 2.5, 6.0
"""In critical volumes."""
_HOTTEST_LIQUID = 1.25
"""In critical temperatures. A phase rich in a hotter component is found as a vapor."""


@kernel
def first_trial(count: int, is_brief: bool) -> int:
    return count * (2 + count) if is_brief else 0


@kernel
def trial_count(count: int, n: int) -> int:
    return count * (3 + 2 * count) + n


@kernel
def has_gas(mixture: Mixture, phases: Phases, count: int) -> bool:
    """Whether a phase is so thin that any other vapor would mix with it."""
    thinnest = 0.0
    for k in range(count):
        thinnest = max(thinnest, _expansion(mixture, phases, k))
    return thinnest > _GAS_VOLUME


@kernel
def has_clustering_solute(
    mixture: Mixture, at: Prepared, phases: Phases, count: int, work: Vector
) -> bool:
    """Whether a dense gas or a light liquid holds a solute that strongly attracts itself.

    A phase only a little richer or leaner in it may then form, short of where any trial starts.
    """
    n = phases.x.shape[1]
    by_n, work = take_matrix(work, n, n)
    for k in range(count):
        if _DENSE < _expansion(mixture, phases, k) < _GAS_VOLUME:
            by_amounts(at, phases.x[k], int(phases.root[k]), by_n)
            for i in range(n):
                if phases.x[k, i] < _DILUTE and phases.x[k, i] * by_n[i, i] < _CLUSTERING:
                    return True
    return False


@kernel
def _expansion(mixture: Mixture, phases: Phases, k: int) -> float:
    return phases.volume[k] / dot(phases.x[k], mixture.Vc)


@kernel
def start_trial(
    mixture: Mixture,
    at: Prepared,
    plane: Vector,
    trial: int,
    phases: Phases,
    count: int,
    row: int,
    is_wary: bool,
) -> int:
    """Put a trial's composition in `phases.ln_x[row]`. Returns the root to take it on, or SKIP."""
    way, k = divmod(trial, count)
    own_root = int(phases.root[k])
    other_root = VAPOR if own_root == LIQUID else LIQUID
    if way == 1 and not is_wary and _expansion(mixture, phases, k) > _FAR_FROM_CRITICAL:
        return SKIP
    if way < 2:
        return _beside(mixture, at.T, phases, k, own_root if way else other_root, row)
    if way == 2 + k:
        return _ideal_gas(mixture, at.T, plane, phases, k, row)
    if way < 2 + 2 * count:
        is_geometric, other = divmod(way - 2, count)
        return between(phases, k, other, is_geometric == 1, row)
    if way == 2 + 2 * count:
        # A lone phase was put on its better root to begin with.
        return _on_other_root(at, phases, k, other_root, row) if count > 1 else SKIP
    pure = trial - count * (3 + 2 * count)
    if _HOTTEST_LIQUID * mixture.Tc[pure] < at.T:
        return SKIP
    return _near_pure(at, plane, pure, phases, count, row)


@kernel
def _beside(mixture: Mixture, T: float, phases: Phases, k: int, root: int, row: int) -> int:
    for i in range(phases.x.shape[1]):
        ln_psat = _ln_psat(mixture, T, i)
        phases.ln_x[row, i] = phases.ln_x[k, i] + (ln_psat if root == VAPOR else -ln_psat)
    return root


@kernel
def _ideal_gas(mixture: Mixture, T: float, plane: Vector, phases: Phases, k: int, row: int) -> int:
    """Needed where Wilson's K would not reach it, as in an azeotrope or for a repelled solute."""
    x, ln_phi = phases.x[k], phases.ln_phi[k]
    mean, reach, spread, repulsion = dot(x, ln_phi), 0.0, 0.0, 0.0
    for i in range(len(x)):
        deviation = ln_phi[i] - mean
        reach += x[i] * deviation * _ln_psat(mixture, T, i)
        spread += x[i] * deviation * deviation
        repulsion = max(repulsion, ln_phi[i])
    copy(plane, phases.ln_x[row])
    return VAPOR if reach < _WILSON_REACH * spread or repulsion > _REPELLED else SKIP


@kernel
def _ln_psat(mixture: Mixture, T: float, i: int) -> float:
    return mixture.ln_psat_intercept[i] - mixture.ln_psat_slope[i] / T


@kernel
def _on_other_root(at: Prepared, phases: Phases, k: int, root: int, row: int) -> int:
    if evaluate(at, phases.x[k], root, phases.ln_phi[row])[1] != root:
        return SKIP
    copy(phases.ln_x[k], phases.ln_x[row])
    return root


@kernel
def between(phases: Phases, k: int, other: int, is_geometric: bool, row: int) -> int:
    """A liquid midway. The geometric mean leaves out what either phase lacks, like heavy ends."""
    if k <= other:
        return SKIP
    for i in range(phases.x.shape[1]):
        if is_geometric:
            phases.ln_x[row, i] = (phases.ln_x[k, i] + phases.ln_x[other, i]) / 2
        else:
            phases.ln_x[row, i] = math.log(phases.x[k, i] + phases.x[other, i])
    return LIQUID


@kernel
def _near_pure(at: Prepared, plane: Vector, pure: int, phases: Phases, count: int, row: int) -> int:
    """The pure liquid, with the others dissolved in it as at infinite dilution."""
    x, ln_phi = phases.x[row], phases.ln_phi[row]
    for i in range(len(x)):
        x[i] = i == pure
    root = evaluate(at, x, LIQUID, ln_phi)[1]
    ln_solvent, ln_most_dissolved = plane[pure] - ln_phi[pure], -math.inf
    for i in range(len(x)):
        ln_most_dissolved = max(ln_most_dissolved, plane[i] - ln_phi[i])
    if ln_solvent < math.log(_LEAST_ACTIVITY) and ln_most_dissolved < math.log(_AVID):
        return SKIP
    for k in range(count if ln_solvent <= 0 else 0):  # An activity above 1 is proof.
        gap = 0.0
        for i in range(len(x)):
            difference = ln_phi[i] - phases.ln_phi[k, i]
            gap += phases.x[k, i] * difference * difference
        if gap < _SAME_SOLVENT and phases.x[k, pure] > _NEARLY_PURE and phases.root[k] == root:
            return SKIP  # The trial would start at phase k.
    for i in range(len(x)):
        phases.ln_x[row, i] = min(plane[i] - ln_phi[i], ln_solvent + math.log(_MOST_SOLUTE))
    phases.ln_x[row, pure] = ln_solvent
    return root
