"""The product streams of a solved cascade, and what its user should know about it."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...thermo.compiled import Vector
from ...thermo.equilibrium import record as slot
from ...thermo.equilibrium.given_phases import record_phases
from ...thermo.equilibrium.status import STABLE, UNPROVEN
from ...thermo.errors import ConvergenceError
from ...thermo.models.contract import LIQUID
from ...thermo.state import State
from ..conditions import rises
from ..stream import Stream
from .cascade import DRAWN_VAPOR, FIRST, RISING, SECOND, SUBCOOLED, Profile
from .problem import MOST_PHASES, Problem


def products(problem: Problem, profile: Profile, places: Sequence[tuple[int, int]]) -> list[Stream]:
    """What is drawn at each place: a stage, and DRAWN_VAPOR or DRAWN_LIQUID."""
    streams = []
    for j, kind in places:
        amounts, P = profile.flow[j] * profile.drawn[j], problem.cascade.P.item(j)
        amounts[[FIRST, SECOND] if kind == DRAWN_VAPOR else RISING] = 0.0
        if not amounts.any():
            streams.append(Stream._empty(problem.fluid, profile.T.item(j), P))
            continue
        state = _state(problem, profile, j, amounts / amounts.sum())
        flows = problem.widened(amounts @ profile.x[j])
        if kind == DRAWN_VAPOR and problem.cascade.efficiency[j] < 1:  # It is not at equilibrium.
            streams.append(Stream._of(problem.fluid, flows, P, state.H, None, state))
        else:
            streams.append(Stream._of(problem.fluid, flows, P, state.H, state))
    return streams


def _state(problem: Problem, profile: Profile, j: int, shares: Vector) -> State:
    """Of these shares of a stage's slots. The other phases take part in the labeling."""
    cascade, fluid = problem.cascade, problem.fluid
    used = slice(int(cascade.closure[j] == SUBCOOLED), SECOND + int(profile.flow[j, SECOND] > 0))
    roots = np.array([cascade.rising_root, LIQUID, LIQUID], dtype=float)[used]
    system = fluid._solver.system(problem.widened(problem.feed / problem.feed.sum()), MOST_PHASES)
    record = np.empty(slot.record_size(len(fluid.components), MOST_PHASES))
    work = np.empty(system.work_size)
    z, T, P = problem.widened(shares @ profile.x[j]), profile.T.item(j), cascade.P.item(j)
    record_phases(system.block, z, T, P, shares[used], profile.x[j, used], roots, record, work)
    if record[slot.STATUS] != UNPROVEN:
        raise ConvergenceError(f"The model has no properties for stage {j + 1}, at {T:.6g} K.")
    record[slot.STATUS] = STABLE  # Every stage has been tested.
    state = State(fluid, z, record)
    return state._only(state._rows()[:, slot.FRACTION] > 0)


def pressure_notes(problem: Problem) -> Iterator[str]:
    for j, stream in problem.feeds:
        if rises(stream, P := problem.cascade.P.item(j)):
            yield (
                f"The feed to stage {j + 1} is at {stream.P:.6g} Pa, below the stage's {P:.6g} Pa, "
                "with no pump or compressor."
            )


def liquid_notes(problem: Problem, profile: Profile) -> Iterator[str]:
    has_two = profile.flow[:, SECOND] > 0
    if problem.is_decanted and not has_two[0]:
        yield "The decanter holds only one liquid, so it works as a total condenser."
    has_two[0] &= not problem.is_decanted
    if len(stages := np.flatnonzero(has_two) + 1):
        where = f"stage {stages[0]}"
        if len(stages) > 1:
            where = f"{len(stages)} stages, from {stages[0]} to {stages[-1]}"
        yield f"There are two liquids on {where}."
