"""Ask the model about every phase of a profile."""

import math

from ...thermo.compiled import Vector, entry, kernel, take_vectors, unpack
from ...thermo.compiled.linear import dot
from ...thermo.constants import R
from ...thermo.equilibrium.mixture import Mixture
from ...thermo.models.contract import (
    LIQUID,
    Prepared,
    by_amounts,
    by_conditions,
    evaluate,
    prepare,
    residual_enthalpy,
)
from ...thermo.models.ideal_gas import ideal_gas
from .cascade import (
    FIRST,
    IDEAL,
    RISING,
    SECOND,
    SLOTS,
    SUBCOOLED,
    Cascade,
    Profile,
    Properties,
    is_used,
    onward,
    total,
)

_NUDGE = 1e-7
"""The contract has no derivatives of enthalpy, so the Jacobian takes those from differences."""


@entry
def find_fugacities(cascade: Cascade, profile: Profile, found: Properties, work: Vector) -> None:
    """Fill in only ln φ, its slope in T and the contrasts."""
    mixture = unpack(cascade.mixture, Mixture)
    for j in range(len(profile.T)):
        at = prepare(mixture.model, profile.T[j], cascade.P[j])
        _fugacities(cascade, profile, found, at, j, work)


@entry
def find_properties(cascade: Cascade, profile: Profile, found: Properties, work: Vector) -> None:
    mixture = unpack(cascade.mixture, Mixture)
    (H_ideal, first, second), work = take_vectors(work, 3, profile.x.shape[2])
    for j in range(len(profile.T) - 1, -1, -1):
        T = profile.T[j]
        if cascade.efficiency[j] < 1:
            _mix_vapor(cascade, profile, j)
        at = prepare(mixture.model, T, cascade.P[j])
        _fugacities(cascade, profile, found, at, j, work)
        ideal_gas(mixture.ideal_gas, T, H_ideal, first)
        for slot in range(SLOTS):
            if is_used(cascade, profile, j, slot):
                x, root = profile.x[j, slot], _root(cascade, slot)
                partial = found.partial_H[j, slot]
                by_amounts(at, x, root, found.by_n[j, slot])
                residual = _partial_enthalpies(at, x, root, found.by_ln_T[j, slot], partial, work)
                found.H[j, slot] = dot(x, H_ideal) + R * T * residual
                for i in range(len(x)):
                    partial[i] = H_ideal[i] + R * T * partial[i]

        at = prepare(mixture.model, T * (1 + _NUDGE), cascade.P[j])
        ideal_gas(mixture.ideal_gas, at.T, H_ideal, first)
        for slot in range(IDEAL):
            if is_used(cascade, profile, j, slot):
                x = profile.x[j, slot]
                residual = residual_enthalpy(at, x, _root(cascade, slot), first, second)
                warmer = dot(x, H_ideal) + R * at.T * residual
                found.H_by_ln_T[j, slot] = (warmer - found.H[j, slot]) / _NUDGE


@kernel
def _mix_vapor(cascade: Cascade, profile: Profile, j: int) -> None:
    """Make a stage's vapor what its efficiency says, given that of the stage below."""
    E, rising = cascade.efficiency[j], onward(profile, j + 1, RISING)
    bypass = (1 - E) / (rising + total(cascade.feed_vapor[j]))
    for i in range(profile.x.shape[2]):
        from_below = rising * profile.x[j + 1, RISING, i] if rising else 0.0
        entering = cascade.feed_vapor[j, i] + from_below
        profile.x[j, RISING, i] = E * profile.x[j, IDEAL, i] + bypass * entering


@kernel
def _root(cascade: Cascade, slot: int) -> int:
    return LIQUID if FIRST <= slot <= SECOND else cascade.rising_root


@kernel
def _fugacities(
    cascade: Cascade, profile: Profile, found: Properties, at: Prepared, j: int, work: Vector
) -> None:
    Vc = unpack(cascade.mixture, Mixture).Vc
    thinnest_liquid, thinnest_vapor = 0.0, math.inf
    for slot in range(SLOTS):
        if is_used(cascade, profile, j, slot):
            x, root = profile.x[j, slot], _root(cascade, slot)
            expansion = evaluate(at, x, root, found.ln_phi[j, slot])[0] / dot(x, Vc)
            by_conditions(at, x, root, found.by_ln_T[j, slot], work[: len(x)])
            if root == LIQUID:
                thinnest_liquid = max(thinnest_liquid, expansion)
            else:
                thinnest_vapor = min(thinnest_vapor, expansion)
    if cascade.closure[j] == SUBCOOLED:
        found.contrast[j] = 1.0
    elif cascade.rising_root == LIQUID:
        found.contrast[j] = 0.0
        for i in range(len(Vc)):
            found.contrast[j] += abs(profile.x[j, RISING, i] - profile.x[j, FIRST, i]) / 2
    else:
        found.contrast[j] = 1 - thinnest_liquid / thinnest_vapor


@kernel
def _partial_enthalpies(
    at: Prepared, x: Vector, root: int, by_ln_T: Vector, partial: Vector, work: Vector
) -> float:
    """Residual and over RT. Returns that of the phase."""
    for i in range(len(x)):
        partial[i] = -by_ln_T[i]
    if not at.model.enthalpy:
        return dot(x, partial)
    (nudged, first, second), work = take_vectors(work, 3, len(x))
    whole = residual_enthalpy(at, x, root, first, second)
    for i in range(len(x)):
        if x[i] > _NUDGE**2:
            for k in range(len(x)):
                nudged[k] = x[k] + _NUDGE * ((k == i) - x[k])
            change = residual_enthalpy(at, nudged, root, first, second) - whole
            partial[i] = whole + change / _NUDGE
    return whole
