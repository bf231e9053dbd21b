"""Countercurrent liquid-liquid extraction: a column in which the extract takes the vapor's part."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...thermo.equilibrium import record as slot
from ...thermo.equilibrium.status import STABLE
from ...thermo.fluid import Fluid
from ...thermo.models.contract import LIQUID
from ...thermo.quantities import Dimension
from ...thermo.state import State
from ..base import Infeasible, Report, Solution, Spec, Unit, spec
from ..stream import Stream, mix
from . import reading
from .cascade import DRAWN_LIQUID, DRAWN_VAPOR, FIRST, GIVEN_T, RISING, Profile
from .liquids import flash_stages
from .problem import Problem, adiabatic_cascade, checked_feeds
from .profiles import new_profile
from .report import ColumnReport, Stages, profile_entry, start_for
from .results import pressure_notes, products
from .transient import Integrator

_ONE_PHASE = "Change the solvent's rate, or T."


@dataclass(frozen=True, kw_only=True)
class Extractor(Unit):
    """Equilibrium stages in which a feed and a solvent pass each other, whichever is the denser.

    The feed enters stage 1, where the extract leaves. The solvent enters the last, where the
    raffinate leaves. With `T` every stage is held at it, and otherwise none has a duty. `P` is by
    default the lower of the inlets'. Reports duty, and has `table` and `plot` like a `Column`.
    """

    stages: int = 0
    T: Spec = spec()
    P: Spec = spec()

    inlet_names = ("feed", "solvent")
    outlet_names = ("extract", "raffinate")

    def check(self) -> None:
        vars(self)["stages"] = reading.stage_count(self.stages, "Extractor")

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        feed, solvent = checked_feeds(self._checked(inlets), "Extractor")
        mixed = mix([feed, solvent])
        P = self.P or mixed.P
        passed = [solvent._throttled(P), feed._throttled(P)], ColumnReport(duty=0.0)
        if not mixed.flow:
            return passed
        if not (feed.flow and solvent.flow):
            empty = "solvent" if feed.flow else "feed"
            raise Infeasible(f"The {empty} has no flow, so there is nothing to extract.", passed)

        feeds = [(0, feed), (self.stages - 1, solvent)]
        problem = adiabatic_cascade(feeds, np.full(self.stages, P), LIQUID)
        if self.T:
            problem.cascade.closure[:], problem.cascade.setting[:] = GIVEN_T, self.T
        state = (mixed._at_T(self.T, P) if self.T else mixed._throttled(P)).state
        if fault := _phase_fault(state, "Mixed, the feed and the solvent"):
            raise Infeasible(fault, passed)
        integrator, near = Integrator(problem), start_for(problem, start)
        if not (near and (outcome := integrator.correct(problem, near)).is_converged):
            flat = _flat_profile(problem, state, solvent.composition - feed.composition)
            outcome = integrator.settle(problem, flat)
        if not outcome.is_converged:
            raise Infeasible(_lost_phase(outcome.profile), passed)
        if fault := _hidden_phase(problem, outcome.profile):
            raise Infeasible(fault, passed)

        profile = outcome.profile
        outlets = products(problem, profile, [(0, DRAWN_VAPOR), (self.stages - 1, DRAWN_LIQUID)])
        memory, notes = Stages.of(problem, profile), list(pressure_notes(problem))
        return outlets, ColumnReport(duty=float(profile.duty.sum()), memory=memory, notes=notes)

    def _entry(self, name: str, key: str, fluid: Fluid) -> tuple[int | str, Dimension] | None:
        return profile_entry(name, key, self.stages, fluid)


def _flat_profile(problem: Problem, state: State, toward_solvent: np.ndarray) -> Profile:
    profile = new_profile(problem.stages, len(problem.present))
    profile.T[:] = state.T
    raffinate, extract = sorted(state.phases, key=lambda phase: phase.x @ toward_solvent)
    for place, phase in ((RISING, extract), (FIRST, raffinate)):
        profile.flow[:, place] = phase.fraction * problem.feed.sum()
        profile.x[:, place] = phase.x[problem.present]
    profile.drawn[0, RISING] = profile.drawn[-1, FIRST] = 1.0
    return profile


def _phase_fault(state: State, subject: str) -> str:
    where = f"at {state.T:.6g} K and {state.P:.6g} Pa"
    if state.vapor_fraction:
        return f"{subject} would boil {where}. Raise P, or lower T."
    if len(state.phases) != 2:
        count = "one liquid" if len(state.phases) == 1 else f"{len(state.phases)} liquids"
        return f"{subject} would form {count} {where}, not two. {_ONE_PHASE}"
    return ""


def _hidden_phase(problem: Problem, profile: Profile) -> str:
    """Flash what is on each stage, to find a vapor or a third liquid."""
    z = profile.x[:, RISING] + profile.x[:, FIRST]
    records = flash_stages(problem, profile.T, problem.cascade.P, z)
    for j, record in enumerate(records):
        if record[slot.STATUS] != STABLE:
            return f"The liquids on stage {j + 1} cannot be shown to be stable. {_ONE_PHASE}"
        state = State(problem.fluid, problem.widened(z[j] / 2), record)
        if fault := _phase_fault(state, f"The contents of stage {j + 1}"):
            return fault
        x = state.phases[0].x[problem.present]
        if np.abs(profile.x[j, : FIRST + 1] - x).max(axis=1).min() > 1e-5:
            return f"The liquids on stage {j + 1} would split in another way. {_ONE_PHASE}"
    return ""


def _lost_phase(profile: Profile) -> str:
    flows = profile.flow[:, : FIRST + 1]
    contrast = np.abs(profile.x[:, RISING] - profile.x[:, FIRST]).max(axis=1)
    j = np.argmin(contrast * flows.min(axis=1) / flows.sum(axis=1))
    return f"Two liquids cannot be kept on stage {j + 1}: one dissolves in the other. {_ONE_PHASE}"
