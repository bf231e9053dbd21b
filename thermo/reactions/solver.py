"""The Python side of the chemical solver: it prepares the arrays and turns failures into errors."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiled import Matrix, Vector, unchecked
from ..components import Component
from ..constants import P_REFERENCE, R
from ..equilibrium.search import NOTHING, Specification
from ..equilibrium.solver import ALL_PHASES, NO_START
from ..errors import ConvergenceError, InputError
from ..fluid import Fluid
from ..lever import straddle
from ..state import State
from .conservation import conserved_by, conserved_with_inerts
from .deposits import Deposits
from .minimize import (
    HEADER,
    HISTORY_COLUMNS,
    SIGNATURE,
    SOLVED,
    STATUS,
    minimize_gibbs,
    problem_block,
    work_size,
)
from .mixing import IDEAL_MIXING, fluid_mixing
from .reaction import Reaction, atom_matrix
from .standard import Listed, StandardStates

NO_HISTORY = np.empty((0, HISTORY_COLUMNS))

_HOTTEST = 20000.0
_TRACE = 0.01
"""Of all the moles."""


class ChemicalSolver:
    """Runs the kernel for one list of species. It takes SI floats on trust. Threads may share it.

    fluid: its components, other than solids, are the gases of the list. None for an ideal gas.
    reactions: the only ones that occur; or none, to allow all that conserve the elements.
    """

    def __init__(
        self,
        listed: Sequence[Listed],
        fluid: Fluid | None,
        P_ref: float,
        inert: Sequence[int],
        reactions: Sequence[str],
    ) -> None:
        self.listed, self.fluid, self.has_reactions = listed, fluid, bool(reactions)
        self.names = tuple(one.name for one in listed)
        self._inert = inert
        self._wider: dict[tuple[Component, ...], ChemicalSolver] = {}
        self.standard = StandardStates(listed, P_ref)
        is_inert = np.array([float(i in inert) for i in range(len(listed))])
        self.elements, atoms = atom_matrix(listed)
        self.atoms = atoms.T * (1 - is_inert)
        """A row for each element. Inert species count as having no atoms."""
        if reactions:
            conserved, sizes = self._conserved_by(reactions, is_inert)
        else:
            self._require_formulas(is_inert)
            conserved = conserved_with_inerts(self.atoms, is_inert)
            sizes = conserved.sum(axis=0)
        # A species that is alone in a balance cannot change, and so needs no data.
        is_alone = (conserved[np.count_nonzero(conserved, axis=1) == 1] != 0).any(axis=0)
        self._reacts = ~is_alone
        self.standard.require_data(np.flatnonzero(self._reacts).tolist())

        mixing, flash_work = fluid_mixing(fluid._solver) if fluid else IDEAL_MIXING
        self._block = problem_block(conserved, sizes, self.standard.is_gas * 1.0, mixing)
        self._sizes = HEADER + 3 * len(listed), work_size(self._block, len(listed)) + flash_work
        self._minimize = unchecked(minimize_gibbs, SIGNATURE)

    def run(
        self, feed: Vector, T: float, P: float, start: Vector = NO_START, rows: Matrix = NO_HISTORY
    ) -> Vector:
        """The record at T and P, whether or not it succeeded. `rows` receive the history."""
        record, work = np.empty(self._sizes[0]), np.empty(self._sizes[1])
        self._minimize(self._block, feed, self.standard.reduced(T), T, P, start, record, rows, work)
        return record

    def at_T(self, feed: Vector, T: float, P: float, start: Vector = NO_START) -> Vector:
        """The record of an equilibrium. `start` is an earlier one, and changes only the speed."""
        record = self.run(feed, T, P, start if len(start) == self._sizes[0] else NO_START)
        if record[STATUS] != SOLVED and len(start):
            record = self.run(feed, T, P)
        if record[STATUS] != SOLVED:
            raise ConvergenceError(
                f"The chemical equilibrium at {T:.6g} K and {P:.6g} Pa did not converge. Check "
                "that the conditions and the species' data are realistic.",
                last=self.amounts(record),
            )
        return record

    def at_H(
        self, feed: Vector, H: float, P: float, guess: float, start: Vector, approach: float = 0.0
    ) -> tuple[float, float, Vector]:
        """T, the `departure` and the record, where the amounts at T + approach have H at T."""

        found: dict[float, Vector] = {}

        def excess(T: float) -> float:
            nonlocal start
            start = self.at_T(feed, max(T + approach, T / 2), P, start)
            amounts = self.amounts(start)
            departure = self.departure(amounts, T, P)
            found[T] = np.append([T, departure], start)
            return float(amounts @ self.standard.enthalpies(T)) + departure - H

        cold, hot, share = straddle(excess, guess, _HOTTEST)
        blend = (1 - share) * found[cold] + share * found[hot]
        return blend.item(0), blend.item(1), blend[2:]

    def amounts(self, record: Vector) -> Vector:
        return record[HEADER : HEADER + len(self.listed)]

    def potentials(self, record: Vector) -> Vector:
        """μ/RT of what each species is formed from. That is its own, if it is present."""
        return record[HEADER + len(self.listed) : HEADER + 2 * len(self.listed)]

    def enthalpy(self, amounts: Vector, T: float, P: float) -> float:
        return float(amounts @ self.standard.enthalpies(T)) + self.departure(amounts, T, P)

    def departure(self, amounts: Vector, T: float, P: float) -> float:
        """The enthalpy of the fluid phases less that of the ideal gas, J."""
        state = self.fluid_state(amounts, T, P)
        if state is None:
            return 0.0
        evaluate = state.fluid._solver.evaluate
        molar = sum(p.fraction * evaluate(T, P, p.x, p._root).enthalpy for p in state.phases)
        return R * T * molar * float(amounts @ self.standard.is_gas)

    def fluid_state(self, amounts: Vector, T: float, P: float) -> State | None:
        """The flash of the species that mix, if there is a model and any of them."""
        mixed = amounts[self.standard.is_gas]
        if self.fluid is None or not mixed.any():
            return None
        solver, z = self.fluid._solver, np.zeros(len(self.fluid.components))
        z[~solver.is_solid] = mixed / mixed.sum()
        spec = Specification(T, P, NOTHING, 0.0)
        return State(self.fluid, z, solver.flash(z, spec, ALL_PHASES, NO_START))

    def by_species(self, by_component: Vector) -> Vector:
        """Values in the order of the fluid's components, put in that of the species."""
        values = np.zeros(len(self.listed))
        if self.fluid:
            values[self.standard.is_gas] = by_component[~self.fluid._solver.is_solid]
        return values

    def review(self, feed: Vector, T: float, P: float, record: Vector) -> list[str]:
        """Refuse a temperature outside the data, and tell of species that the list lacks."""
        if not self.standard.covers(T):
            is_lacking = self.atoms[self.atoms @ feed == 0].any(axis=0)
            self.standard.require_range(T, self._reacts & ~is_lacking, self.amounts(record))
        return self._omissions(feed, T, P, record)

    def _omissions(self, feed: Vector, T: float, P: float, record: Vector) -> list[str]:
        """These have no figures, so that Python shows one once and not for each case of a study."""
        deposits = self._deposits
        if not (deposits and (suspects := deposits.suspects(T, self.potentials(record)))):
            return []
        if not (solids := self._formed(suspects, feed, T, P)):
            return []
        # A solid is often only a sign that its atoms have nowhere else to go, as without CO.
        formed = self._formed((*deposits.rivals, *suspects), feed, T, P)
        is_solid_only = all(one.phase != "fluid" for one in formed)
        names = ", ".join(one.name for one in (solids if is_solid_only else formed))
        return [
            f"The list of species lacks what would form at equilibrium: {names}. Add that; or, if "
            "it forms too slowly to matter, give the reactions that do occur."
        ]

    def _formed(
        self, added: tuple[Component, ...], feed: Vector, T: float, P: float
    ) -> list[Component]:
        """Those of these species that would form if they were listed. A gas must be no trace."""
        if added not in self._wider:
            # The fluid's model knows no further gas, and an ideal gas will do for a diagnosis.
            fluid = None if any(one.phase == "fluid" for one in added) else self.fluid
            listed = [*self.listed, *added]
            self._wider[added] = ChemicalSolver(listed, fluid, P_REFERENCE, self._inert, ())
        wider = self._wider[added]
        amounts = wider.amounts(wider.at_T(np.append(feed, np.zeros(len(added))), T, P))
        is_formed = amounts > _TRACE * amounts.sum() * wider.standard.is_gas
        return list(itertools.compress(added, is_formed[len(feed) :]))

    @functools.cached_property
    def _deposits(self) -> Deposits | None:
        """None where the user's data, or the user's reactions, are the whole of the problem."""
        if self.has_reactions or not all(isinstance(one, Component) for one in self.listed):
            return None
        return Deposits(self.elements, self.atoms, self.standard) if self.atoms.any() else None

    def _require_formulas(self, is_inert: Vector) -> None:
        if lacking := [
            self.names[i] for i in np.flatnonzero(self.atoms.sum(axis=0) + is_inert == 0)
        ]:
            raise InputError(
                f"Without a formula, {' and '.join(map(repr, lacking))} can only be inert. Say so "
                f"with inert={lacking!r}, or give the formula."
            )

    def _conserved_by(self, reactions: Sequence[str], is_inert: Vector) -> tuple[Matrix, Vector]:
        """The conservation matrix, and a size for each species that every reaction conserves."""
        nu = np.array([Reaction(text).coefficients(self.listed) for text in reactions])
        for j, i in np.argwhere(nu * is_inert):
            raise InputError(
                f"{self.names[i]!r} is inert, and yet takes part in {reactions[j]!r}. "
                "Remove it from inert, or remove the reaction."
            )
        sizes: Any = self.atoms.sum(axis=0)
        if not sizes[nu.any(axis=0)].all():  # Such reactions were balanced by mass.
            sizes = np.array([getattr(one, "molar_mass", None) or 0.0 for one in self.listed])
        return conserved_by(nu), np.where(sizes > 0, sizes, 1.0)
