"""What the parts of a classic flash hand to each other."""

from typing import NamedTuple

import numpy as np

from ...compiled import Vector
from ...equilibrium.mixture import ABSENT_BELOW
from ...models.contract import Evaluation, evaluate_phase
from ...state import State

SOLVED, WRONG, OTHER_LABEL, TRIVIAL = "solved", "wrong", "other_label", "trivial"
NO_ROOT, DIVERGED, NOT_APPLICABLE = "no_root", "diverged", "not_applicable"
FAILURES = (TRIVIAL, WRONG, OTHER_LABEL, NO_ROOT, DIVERGED, NOT_APPLICABLE)


class Failure(Exception):
    """A part cannot go on. The comparison records the outcome, and a user never sees this."""

    def __init__(self, outcome: str) -> None:
        self.outcome = outcome


class Case:
    """The question that a state answers, in terms of the components that are present."""

    def __init__(self, state: State) -> None:
        self.fluid, self.feed, self.T, self.P = state.fluid, state.z, state.T, state.P
        self.present = np.flatnonzero(state.z >= ABSENT_BELOW)
        self.components = [self.fluid.components[i] for i in self.present]
        self.z = state.z[self.present]
        self.model = self.fluid._solver.model
        self._block = self.model.block(self.present)

    def constants(self, name: str, purpose: str) -> Vector:
        return np.array([component.require(name, purpose) for component in self.components])

    def evaluate(self, x: Vector, root: int) -> Evaluation:
        return evaluate_phase(self._block, self.T, self.P, x, root)


class Iterate(NamedTuple):
    """One iteration: the K values that it was given, and all that follows from them."""

    ln_K: Vector
    V: float
    inner_steps: list[float]
    """The vapor fractions that the root finder went through."""
    x: Vector
    y: Vector
    liquid: Evaluation
    vapor: Evaluation
    d: Vector
    """ln R, where R is the liquid's fugacity over the vapor's. It is the plain step in ln K."""
    error: float
    """Σ (R - 1)²."""

    @property
    def gibbs_energy(self) -> float:
        """Over RT."""
        liquid = self.x @ (np.log(self.x) + self.liquid.ln_phi)
        vapor = self.y @ (np.log(self.y) + self.vapor.ln_phi)
        return float((1 - self.V) * liquid + self.V * vapor)
