"""A chemical equilibrium: an immutable view of what the solver recorded."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ..constants import R
from ..errors import InputError
from ..frozen import FrozenDict
from ..state import read_only
from .minimize import ITERATIONS
from .reaction import Reaction

if TYPE_CHECKING:
    from ..compiled import Vector
    from ..state import State
    from .solver import ChemicalSolver
    from .system import ChemicalSystem

_LATENT = 1e-8


class PresentPhase(NamedTuple):
    kind: Literal["vapor", "liquid", "solid"]
    amount: float
    """mol."""
    x: Vector
    """Mole fractions, in the order of the species."""


class EquilibriumConstant(NamedTuple):
    from_potentials: float
    """exp(-ΔG°/RT)."""
    from_activities: float
    """The product of f/P° for the gases. A condensed species counts as 1, even if it is absent."""


class Iteration(NamedTuple):
    G: float
    """J."""
    error: float
    """The largest miss in the conditions of the minimum, in μ/RT."""
    step: float
    """The length of the step, where Newton's own is 1."""
    bound: float
    """The length at which a species would run out."""
    limiting: str | None
    """That species, if the step went so far."""


class ChemicalEquilibrium:
    """What `equilibrate` returns. `result["CO"]` is the amount of one species."""

    __slots__ = ("_P", "_T", "_caloric", "_history", "_record", "_system")

    def __init__(
        self,
        system: ChemicalSystem,
        T: float,
        P: float,
        record: Vector,
        history: tuple[Iteration, ...] = (),
        caloric: tuple[float, float] | None = None,
    ) -> None:
        """`caloric` holds H and its departure where H was given, since T may not fix them."""
        self._system, self._T, self._P, self._record = system, T, P, record
        self._history, self._caloric = history, caloric

    @property
    def names(self) -> tuple[str, ...]:
        return self._system.names

    @property
    def amounts(self) -> Vector:
        """mol, in the order of the species. A fluid's amount covers all the phases it is in."""
        return read_only(self._solver.amounts(self._record))

    @property
    def T(self) -> float:
        """K."""
        return self._T

    @property
    def P(self) -> float:
        """Pa."""
        return self._P

    @property
    def G(self) -> float:
        """The Gibbs energy of all the amounts, J."""
        return R * self._T * float(self.amounts @ self._potentials)

    @property
    def H(self) -> float:
        """The enthalpy of all the amounts, from the elements at 298.15 K, J."""
        if self._caloric:
            return self._caloric[0]
        self._solver.standard.require_enthalpy(self.amounts)
        return self._solver.enthalpy(self.amounts, self._T, self._P)

    @property
    def element_potentials(self) -> FrozenDict[str, float]:
        """J/mol, for each element that is fed. Each species present has the sum over its atoms.

        Inert species are left out. Where the phases do not fix every potential, this is one set
        that proves the minimum.
        """
        solver = self._solver
        if solver.has_reactions:
            raise InputError("Elements have no potentials where only the listed reactions occur.")
        potentials = R * self._T * np.linalg.lstsq(solver.atoms.T, self._potentials, rcond=None)[0]
        found = zip(solver.elements, potentials.tolist(), solver.atoms @ self.amounts, strict=True)
        return FrozenDict({element: value for element, value, fed in found if fed}, "element")

    @property
    def phases(self) -> tuple[PresentPhase, ...]:
        """The fluid phases, lightest first, and then the pure condensed ones."""
        amounts, is_gas = self.amounts, self._solver.standard.is_gas
        total, phases = float(amounts[is_gas].sum()), []
        if state := self._fluid_state():
            for phase in state.phases:
                x = self._solver.by_species(phase.x)
                phases.append(PresentPhase(phase.kind, total * phase.fraction, x))
        elif total:
            phases.append(PresentPhase("vapor", total, amounts * is_gas / total))
        for i in np.flatnonzero(amounts * ~is_gas).tolist():
            one = self._solver.listed[i]
            is_molten = one.phase == "liquid" or (getattr(one, "Tm", None) or math.inf) < self._T
            pure = np.eye(len(amounts))[i]
            phases.append(PresentPhase("liquid" if is_molten else "solid", amounts.item(i), pure))
        return tuple(phases)

    @property
    def iterations(self) -> int:
        """How many Newton steps it took; with an enthalpy given, at the last temperature."""
        return round(self._record[ITERATIONS])

    @property
    def history(self) -> tuple[Iteration, ...]:
        """The state after each iteration, if `history=True` was given."""
        return self._history

    def equilibrium_constant(self, reaction: str) -> EquilibriumConstant:
        """K of a reaction such as "CO + H2O = CO2 + H2", found in two independent ways.

        They differ, and rightly, if a condensed species in the reaction is absent.
        """
        standard, amounts = self._solver.standard, self.amounts
        nu = Reaction(reaction).coefficients(standard.listed)
        gases = np.flatnonzero(nu * standard.is_gas)
        ln_f = np.zeros(len(nu))
        for i in gases:
            if not amounts[i]:
                raise InputError(
                    f"There is no {self.names[i]} at this equilibrium, so it has no activity. "
                    "Choose a reaction whose gases are present."
                )
            ln_f[i] = math.log(amounts[i] / amounts[standard.is_gas].sum() * self._P)
        if state := self._fluid_state():
            phase = state.phases[0]
            with np.errstate(divide="ignore", invalid="ignore"):
                ln_f += self._solver.by_species(phase.ln_phi + np.log(phase.x / state.z))
        ln_K = -nu @ (standard.reduced(self._T) + standard.ln_P_ref)
        ln_product = nu[gases] @ (ln_f - standard.ln_P_ref)[gases]
        with np.errstate(over="ignore"):
            return EquilibriumConstant(*np.exp([ln_K, ln_product]).tolist())

    @property
    def _potentials(self) -> Vector:
        return self._solver.potentials(self._record)

    @property
    def _solver(self) -> ChemicalSolver:
        return self._system._solver

    def _fluid_state(self) -> State | None:
        solver, amounts = self._solver, self.amounts
        state = solver.fluid_state(amounts, self._T, self._P)
        if state and self._caloric:
            gap = self._caloric[1] - solver.departure(amounts, self._T, self._P)
            gap /= float(amounts @ solver.standard.is_gas)
            if abs(gap) > _LATENT * R * self._T:  # A pure fluid is boiling.
                return state.fluid.flash(state.z, P=self._P, H=state.H + gap, start=state)
        return state

    def __getitem__(self, name: str) -> float:
        return self.amounts.item(self._system.index(name))

    __iter__ = None  # Else Python would iterate by indexing with 0, 1, ...

    def __repr__(self) -> str:
        found = sorted(zip(self.amounts.tolist(), self.names, strict=True), reverse=True)
        shown = ", ".join(f"{name} {amount:.6g}" for amount, name in found[:8] if amount)
        more = ", ..." if np.count_nonzero(self.amounts) > 8 else ""
        return f"<ChemicalEquilibrium at {self._T:.6g} K, {self._P:.6g} Pa: {shown}{more} mol>"
