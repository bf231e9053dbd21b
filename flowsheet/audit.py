"""The evidence that a result carries: balances recomputed from the streams, and warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..thermo.compiled import Matrix
from ..thermo.errors import InputError
from ..thermo.frozen import FrozenDict
from .cautions import cautions
from .conservation import Imbalance, Matter, formation_notes
from .graph import Node
from .sequence import Plant, naming
from .tears import ENTHALPY_SCALE

_SLACK = 3.0
"""A unit may be at both ends of a tear, so its imbalance can exceed the tolerance a little."""
_ROUNDING = 1e-10
_NEGLIGIBLE = 1e-40


class Closure(NamedTuple):
    """How nearly one balance closes."""

    material: float
    """The largest imbalance of any component, relative to that component's own flow. Where there
    are reactions, that of any element, or of mass."""
    component: str
    """The component or element that has it, or "mass"."""
    energy: float
    """The imbalance, relative to the enthalpy flows and duties that pass."""


@dataclass(frozen=True)
class Audit:
    """The checks that a result passed, and what its user should still know. Print it."""

    overall: Closure
    """Over the whole plant, from feeds to products."""
    units: Mapping[str, Closure]
    enthalpy_steps: Mapping[str, float]
    """For each unit whose inlets came from another model, the enthalpy that the change added, W."""
    stable: bool
    """Whether the state of every stream passed the tangent-plane test."""
    warnings: tuple[str, ...]
    """Missing or estimated parameters, extrapolations, and doubts about the equipment."""
    _has_reactions: bool = False

    def __str__(self) -> str:
        closures = [self.overall, *self.units.values()]
        material, energy = (
            max(getattr(c, name) for c in closures) for name in ("material", "energy")
        )
        subject = "component, or element where they react," if self._has_reactions else "component"
        lines = [
            f"Every {subject} closes to {material:.1e} and energy to {energy:.1e}, over each unit "
            "and the whole plant.",
            *(["Every stream is stable by the tangent-plane test."] if self.stable else []),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        return "\n".join(lines)


def audit(plant: Plant, nodes: Sequence[Node], tolerance: float) -> Audit:
    """Check the plant without regard to how it was solved. Raises if a balance does not close."""
    for name, stream in plant.streams.items():
        if stream._state is None:  # No unit flashed it, and it may have no state at all.
            with naming(f"Stream {name!r}"):
                _ = stream.state
    limit = _SLACK * tolerance + _ROUNDING
    balances = _balances(plant, nodes, limit)
    subjects = [*(f"Unit {node.name}" for node in nodes), "The flowsheet"]
    for subject, (matter, energy) in zip(subjects, balances, strict=True):
        if not matter.size <= limit + matter.allowance:
            raise InputError(
                f"{subject} does not conserve {matter.name}: what enters and what leaves differ "
                f"by {matter.size:.3g} of its flow. The outlets must carry all of it. A unit in "
                "which components react must say so, with reacts = True."
            )
        if not energy <= limit:
            raise InputError(
                f"{subject} does not conserve energy: the imbalance is {energy:.3g} of "
                "what passes. A unit must report the heat or work that it adds, as duty= or power=."
            )
    *by_unit, overall = (Closure(matter.size, matter.name, energy) for matter, energy in balances)
    reactors = [node for node in nodes if plant.units[node.name].reacts]
    steps = {name: step for name, step in plant.enthalpy_steps.items() if step}
    return Audit(
        overall=overall,
        units=FrozenDict(zip((node.name for node in nodes), by_unit, strict=True), "unit"),
        enthalpy_steps=FrozenDict(steps, "change of model at unit"),
        stable=all(stream.state.stable for stream in plant.streams.values()),
        warnings=(
            *formation_notes(plant.streams, reactors, limit),
            *cautions(plant.streams, plant.reports, steps),
        ),
        _has_reactions=bool(reactors),
    )


def _balances(plant: Plant, nodes: Sequence[Node], limit: float) -> list[tuple[Imbalance, float]]:
    """The imbalances of matter and energy over each unit, then over the plant."""
    streams = list(plant.streams.values())
    place = {name: k for k, name in enumerate(plant.streams)}
    # A row a stream: its component flows, its enthalpy flow, and the size to judge that by.
    carried = np.array(
        [
            [*s._flows.tolist(), s.enthalpy_flow, s.flow * (abs(s.H) + ENTHALPY_SCALE)]
            for s in streams
        ]
    )
    inlets = [[place[name] for name in node.inlets] for node in nodes]
    outlets = [[place[name] for name in node.outlets] for node in nodes]
    added = [_energy_added(plant, node) for node in nodes]
    used, made = ({k for ports in side for k in ports} for side in (inlets, outlets))
    entering = _sums(carried, [*inlets, sorted(used - made)])
    leaving = _sums(carried, [*outlets, sorted(made - used)])

    floor = _NEGLIGIBLE * (carried[:, :-2].max() or 1.0)
    flows = np.maximum(entering, leaving)[:, :-2] + floor
    for node, rows in zip(nodes, outlets, strict=True):
        if node.draws_feed:  # A makeup is a small difference, known as well as what circulates.
            flows[-1] = np.maximum(flows[-1], carried[rows[0], :-2])
    matter = Matter(streams[0].fluid, (leaving - entering)[:, :-2], flows)
    imbalances = matter.imbalances([plant.units[node.name].reacts for node in nodes], limit)

    sizes = entering[:, -1] + leaving[:, -1] + np.abs([*added, sum(map(abs, added))])
    sizes[-1] = max(sizes[-1], carried[:, -1].max())  # A closed loop has no feed to judge by.
    energy = np.abs(entering[:, -2] - leaving[:, -2] + [*added, sum(added)]) / (sizes + floor)
    return list(zip(imbalances, energy.tolist(), strict=True))


def _sums(table: Matrix, groups: Sequence[Sequence[int]]) -> Matrix:
    """For each group, the sum of those rows."""
    sums = np.zeros((len(groups), table.shape[1]))
    owners = [k for k, rows in enumerate(groups) for _ in rows]
    np.add.at(sums, owners, table[[row for rows in groups for row in rows]])
    return sums


def _energy_added(plant: Plant, node: Node) -> float:
    report = plant.reports[node.name]._items
    duty = 0.0 if node.has_separate_sides else report.get("duty", 0.0)
    return duty + report.get("power", 0.0) + plant.enthalpy_steps.get(node.name, 0.0)
