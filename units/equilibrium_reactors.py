"""Reactors whose outlet is at chemical equilibrium, and at phase equilibrium with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..thermo.compiled import Vector
from ..thermo.equilibrium.solver import NO_START
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.reactions.solver import ChemicalSolver
from ..thermo.reactions.system import prepared, texts
from ..thermo.state import State
from .base import Report, Solution, Spec, memory_of, spec
from .conditions import after_drop, concluded
from .reactor import ReactionListReactor, Reactor
from .stream import Stream, mix


class _Memory(NamedTuple):
    record: Vector
    state: State | None


@dataclass(frozen=True, kw_only=True)
class _AtEquilibrium(Reactor):
    inert: Any = ()
    approach: Spec = spec(default=0.0)

    def check(self) -> None:
        super().check()
        vars(self).update(
            inert=texts(self.inert, f"{self._kind} inert"), approach=self.approach or 0.0
        )
        if self.vapor_fraction is not None:
            raise InputError(f"{self._kind} cannot take a vapor_fraction. Give T or duty.")
        if self.T and self.T + self.approach < self.T / 2:
            raise InputError(
                f"{self._kind} approach = {self.approach:g} K is too far below T = {self.T:g} K. "
                "It is a difference of some tens of kelvin."
            )

    def _check_fluid(self, fluid: Fluid) -> None:
        self._solver(fluid)

    def _solver(self, fluid: Fluid) -> ChemicalSolver:
        return prepared(fluid, inert=self.inert, reactions=self._only_reactions)._solver

    @property
    def _only_reactions(self) -> tuple[str, ...]:
        return ()

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        feed = mix(self._checked(inlets))
        solver, memory = self._solver(feed.fluid), memory_of(start)
        record, near = memory if isinstance(memory, _Memory) else (NO_START, None)
        faults: list[str] = []
        flows, notes = feed._flows, []
        if feed.flow:
            P = self.P or after_drop(feed, self.pressure_drop, [])  # `_reacted` reports its fault.
            T, record = self._equilibrium(solver, feed, P, record, near, faults)
            flows = solver.amounts(record).copy()
            try:
                notes = solver.review(feed._flows, T + self.approach, P, record)
            except InputError as error:  # An early pass of a loop may stray outside the data.
                faults.append(str(error))
        outlet, report = self._reacted(feed, flows, Report(memory=near), faults)
        memory = _Memory(record, report.memory)
        report = Report(notes=[*report.notes, *notes], memory=memory, **report)
        return concluded(([outlet], report), faults)

    def _equilibrium(
        self,
        solver: ChemicalSolver,
        feed: Stream,
        P: float,
        record: Vector,
        near: State | None,
        faults: list[str],
    ) -> tuple[float, Vector]:
        """The outlet's T, and the solver's record."""
        flows = feed._flows
        if not self.T:
            duty = self.duty or 0.0
            H, guess = feed.enthalpy_flow + duty, (near or feed).T
            try:
                T, _, record = solver.at_H(flows, H, P, guess, record, self.approach)
                return T, record
            except InputError as cause:
                faults.append(
                    f"The duty of {duty:.6g} W is impossible for {feed.flow:.6g} mol/s. {cause}"
                )
        T = self.T or feed.T
        return T, solver.at_T(flows, T + self.approach, P, record)


@dataclass(frozen=True, kw_only=True)
class GibbsReactor(_AtEquilibrium):
    """Takes the fluid's components to their least Gibbs energy. It needs no reactions.

    The outlet is at `T`, or follows from a `duty`, which is zero by default; and at `P`, or
    `pressure_drop` below the inlet. Components listed as `inert` pass unchanged. With an
    `approach`, the composition is that of equilibrium at T + approach. Reports duty, T, P and
    vapor_fraction.
    """


@dataclass(frozen=True, kw_only=True)
class EquilibriumReactor(_AtEquilibrium, ReactionListReactor):
    """Takes a `reaction`, or a list of `reactions`, to equilibrium. No others occur.

    Otherwise it is specified like `GibbsReactor`.
    """

    @property
    def _only_reactions(self) -> tuple[str, ...]:
        return self._texts
