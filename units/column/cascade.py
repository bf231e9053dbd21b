"""A countercurrent cascade as the kernels see it. Stages count from 0, at the top.

Each stage has a slot for each of four phases:

    RISING    the vapor, or an extractor's extract
    FIRST     the liquid, or the lighter of two
    SECOND    the heavier liquid. Its flow is zero where there is only one
    IDEAL     the vapor that would be in equilibrium, where the efficiency is below 1

A stage's unknowns are, in this order, its duty, ln T, and for each slot in use the logarithms of
the flow and of the mole fractions. Steps are thus relative, and traces as exact as the rest.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...thermo.compiled import Matrix, Vector, kernel

Array: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

RISING, FIRST, SECOND, IDEAL, SLOTS = range(5)
DUTY, LN_T, PHASES = range(3)
"""Places among a stage's unknowns."""

GIVEN_DUTY, FREE_DUTY, GIVEN_T, SUBCOOLED = range(4)
"""What settles a stage's duty. A subcooled stage has a given T and no vapor, even incipient."""

DRAWN_VAPOR, DRAWN_LIQUID, ONWARD_VAPOR, ONWARD_LIQUID, TEMPERATURE, HEAT = range(6)
"""What a term of a specification measures on its stage."""


class Cascade(NamedTuple):
    """What is given, with a row for each stage. Only the components that are present count."""

    mixture: Vector
    """A packed `Mixture`, which the kernels write to."""
    rising_root: int
    P: Vector
    feed: Matrix
    feed_vapor: Matrix
    """The part of `feed` that is vapor. Only efficiencies need it."""
    feed_enthalpy: Vector
    efficiency: Vector
    closure: Integers
    setting: Vector
    """The duty or the T that `closure` speaks of."""


class Profile(NamedTuple):
    """What is sought, by stage, slot and component; or a Newton step in it."""

    T: Vector
    duty: Vector
    flow: Matrix
    """All that leaves the stage, whether onward or as a product."""
    x: Array
    drawn: Matrix
    """The share of `flow` that is a product."""


class Controls(NamedTuple):
    """The border of the Newton system: as many knobs as specifications.

    A knob is a stage and a range of slots, whose drawn share it turns. With an empty range it
    turns the stage's ratio of vapor to liquid, by way of a free duty. A specification is a sum
    of terms over another such sum, or over 1. Its value is the logarithm of that, but for a duty.
    """

    knobs: Integers
    terms: Integers
    """Rows of: the specification, 0 above the line or 1 below it, the stage, what is measured."""
    weights: Matrix
    """For each term, of each component. A temperature or a duty takes the first."""
    goals: Vector


class Properties(NamedTuple):
    """What the model says of each slot of a profile."""

    ln_phi: Array
    by_ln_T: Array
    by_n: Array
    H: Matrix
    H_by_ln_T: Matrix
    partial_H: Array
    contrast: Vector
    """How unlike a stage's rising and falling phases are. At zero they are one phase."""


@kernel
def is_used(cascade: Cascade, profile: Profile, j: int, slot: int) -> bool:
    if slot == SECOND:
        return bool(profile.flow[j, SECOND] > 0)
    return slot != IDEAL or bool(cascade.efficiency[j] < 1)


@kernel
def place(profile: Profile, j: int, slot: int) -> int:
    """Where a slot's ln flow is among the unknowns of stage j. Its ln x come next."""
    skipped = slot > SECOND and not profile.flow[j, SECOND] > 0
    return int(PHASES + (slot - skipped) * (profile.x.shape[2] + 1))


@kernel
def onward(profile: Profile, j: int, slot: int) -> float:
    """The flow that goes on to the next stage. None comes from beyond the ends."""
    if not 0 <= j < len(profile.T):
        return 0.0
    return float(profile.flow[j, slot] * (1 - profile.drawn[j, slot]))


@kernel
def total(values: Vector) -> float:
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result


@kernel
def normalize(x: Vector) -> None:
    scale = 1 / total(x)
    for i in range(len(x)):
        x[i] *= scale
