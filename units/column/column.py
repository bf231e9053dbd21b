"""The rigorous column: distillation, absorption and stripping."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...thermo import quantities
from ...thermo.compiled import Vector
from ...thermo.errors import InputError
from ...thermo.fluid import Fluid
from ...thermo.quantities import Dimension
from ..base import Infeasible, Report, Solution, Spec, Unit, spec
from ..conditions import concluded
from ..stream import Stream, mix
from . import reading
from .cascade import DRAWN_LIQUID, Profile
from .checks import check_column
from .continuation import Failure, solve
from .faults import condenser_fault, distillate_share, failure_error, ruled_out
from .problem import Problem, checked_feeds
from .profiles import onward_liquid, onward_vapor
from .report import ColumnReport, Stages, profile_entry, start_for
from .results import liquid_notes, pressure_notes, products
from .targets import COMPOSITIONS, DRAW_KINDS, RATES, SPECIFICATIONS, column_problem, weights_of

_BY_STAGE = {
    "stage_T": quantities.TEMPERATURE,
    "stage_duties": quantities.HEAT_FLOW,
    "stage_P": quantities.PRESSURE,
    "vapor_draws": quantities.MOLAR_FLOW,
    "liquid_draws": quantities.MOLAR_FLOW,
}


@dataclass(frozen=True, kw_only=True)
class Column(Unit):
    """Distillation, absorption or stripping on equilibrium stages. It needs no estimates.

    `stages` counts the condenser, which is stage 1, and the reboiler, which is the last. The inlets
    enter on `feed_stages`. The outlets are the distillate, the bottoms, and then the side draws
    from the top down, a stage's vapor before its liquid.

    condenser: "total", "partial", "decanter" or None. A total condenser or a decanter may have
        `subcooling`, or a `condenser_T` below the bubble point.
    light_reflux_fraction, heavy_reflux_fraction: how much of each layer a decanter returns. One
        that is left out follows from the specifications.
    P_top, P_bottom, stage_P: the pressure is linear between the stages that have one.
    efficiency: Murphree's, of the vapor; one number, or a dict by stage.
    vapor_draws, liquid_draws, stage_duties: dicts by stage.

    Give one specification for a condenser and one for a reboiler, from reflux_ratio to stage_T.
    Rates may be in molar or mass units. Purities and recoveries are dicts like {"propane": 0.98},
    where "ethane + propane" means the two together.

    Reports the duties, rates and ratios; and has `table`, `plot` and `mccabe_thiele`.
    """

    stages: int = 0
    feed_stages: Sequence[int] = ()
    condenser: Literal["total", "partial", "decanter"] | None = "total"
    reboiler: bool = True
    P_top: Spec = spec()
    P_bottom: Spec = spec()
    stage_P: Mapping[int, Spec] | None = None

    reflux_ratio: Spec = spec()
    reflux_rate: Spec = None
    boilup_ratio: Spec = spec()
    distillate_rate: Spec = None
    bottoms_rate: Spec = None
    distillate_to_feed: Spec = spec()
    bottoms_to_feed: Spec = spec()
    condenser_duty: Spec = spec()
    reboiler_duty: Spec = spec()
    distillate_purity: Mapping[str, Spec] | None = None
    bottoms_purity: Mapping[str, Spec] | None = None
    distillate_recovery: Mapping[str, Spec] | None = None
    bottoms_recovery: Mapping[str, Spec] | None = None
    stage_T: Mapping[int, Spec] | None = None
    purity_basis: Literal["mole", "mass"] = "mole"

    vapor_draws: Mapping[int, Spec] | None = None
    liquid_draws: Mapping[int, Spec] | None = None
    stage_duties: Mapping[int, Spec] | None = None
    efficiency: Spec = None
    subcooling: Spec = spec("K")
    condenser_T: Spec = spec()
    light_reflux_fraction: Spec = spec()
    heavy_reflux_fraction: Spec = spec()

    def __post_init__(self) -> None:
        read = vars(self)
        read["stages"] = reading.stage_count(self.stages, "Column")
        read["feed_stages"] = reading.stage_list(self.feed_stages, self.stages, "Column")
        for name in RATES:
            read[name] = reading.rate(read[name], f"Column {name}")
        for name, dimension in _BY_STAGE.items():
            read[name] = reading.by_stage(read[name], self.stages, dimension, f"Column {name}")
        for name in COMPOSITIONS:
            read[name] = reading.by_component(read[name], f"Column {name}")
        read["efficiency"] = reading.efficiency(self.efficiency, self.stages)
        super().__post_init__()

    def check(self) -> None:
        check_column(self)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        streams = checked_feeds(self._checked(inlets), "Column")
        feeds = [(j - 1, stream) for j, stream in zip(self.feed_stages, streams, strict=True)]
        if not any(stream.flow for stream in streams):
            return self._unseparated(streams, 0.0)
        problem = column_problem(self, feeds)
        if fault := ruled_out(problem):
            raise Infeasible(fault, self._unseparated(streams, distillate_share(problem)))
        found = solve(problem, start_for(problem, start))
        if isinstance(found, Failure):
            if found.nearest is None:
                nearest = self._unseparated(streams, distillate_share(problem))
            else:
                nearest = self._solution(found.nearest.problem, found.nearest.profile)
            error = failure_error(problem, found, nearest)
            error._is_dear = True
            raise error
        fault = condenser_fault(problem, found)
        return concluded(self._solution(problem, found), [fault] if fault else [])

    def _solution(self, problem: Problem, profile: Profile) -> Solution:
        last = self.stages - 1
        places = [(0, problem.distillate_kind), (last, DRAWN_LIQUID)]
        places += [(j - 1, DRAW_KINDS[name]) for j, name, _ in self._side_draws()]
        outlets = products(problem, profile, places)
        values = self._values(
            outlets,
            reflux=float(onward_liquid(profile)[0]),
            boilup=float(onward_vapor(profile)[last]),
            duties=profile.duty,
        )
        notes = [*pressure_notes(problem), *liquid_notes(problem, profile)]
        return outlets, ColumnReport(memory=Stages.of(problem, profile), notes=notes, **values)

    def _unseparated(self, streams: Sequence[Stream], share: float) -> Solution:
        """With this `share` of the mixed feeds overhead. A loop can carry on from that."""
        mixed, P = mix(streams), self._pressures().tolist()
        parts = [(share, 0), (1 - share, -1), *((0.0, j - 1) for j, _, _ in self._side_draws())]
        outlets = [mixed.scaled(part)._throttled(P[j]) for part, j in parts]
        return outlets, ColumnReport(notes=(), **self._values(outlets, 0.0, 0.0, np.zeros(1)))

    def _values(
        self, outlets: Sequence[Stream], reflux: float, boilup: float, duties: Vector
    ) -> dict[str, float]:
        D, B, feed = outlets[0].flow, outlets[1].flow, sum(outlet.flow for outlet in outlets)
        values = {"duty": float(duties.sum()), "distillate_rate": D, "bottoms_rate": B}
        values |= {"distillate_to_feed": D and D / feed, "bottoms_to_feed": B and B / feed}
        if self.condenser:
            values |= {"condenser_duty": float(duties[0]), "condenser_T": outlets[0].T}
            values |= {"reflux_rate": reflux, "reflux_ratio": D and reflux / D}
        if self.reboiler:
            values |= {"reboiler_duty": float(duties[-1]), "reboiler_T": outlets[1].T}
            values |= {"boilup_ratio": B and boilup / B}
        return values

    def _pressures(self) -> Vector:
        ends = {self.stages: self.P_bottom or self.P_top, 1: self.P_top}
        stages, P = zip(*sorted({**ends, **(self.stage_P or {})}.items()), strict=True)
        return np.interp(np.arange(1.0, self.stages + 1), stages, P)

    def _side_draws(self) -> list[tuple[int, str, Any]]:
        """The stage, the name of the specification and the rate, in the order of the outlets."""
        draws = [
            (j, name, rate)
            for name in DRAW_KINDS
            for j, rate in (getattr(self, name) or {}).items()
        ]
        return sorted(draws, key=lambda draw: draw[0])

    def _given(self) -> list[tuple[str, Any, Any]]:
        """The name of each specification, its key if it is an entry of a dict, and its value."""
        values = ((name, getattr(self, name)) for name in SPECIFICATIONS)
        return [
            (name, key, one)
            for name, value in values
            if value is not None
            for key, one in (value.items() if isinstance(value, Mapping) else [(None, value)])
        ]

    def _specified(self, name: str) -> Any:
        value = getattr(self, name)
        if name == "efficiency" and isinstance(value, Mapping):
            return dict.fromkeys(range(1, self.stages + 1), 1.0) | dict(value)
        if name == "efficiency":
            return value or 1.0
        if name in DRAW_KINDS and value:
            return {j: reading.rate_and_dimension(rate)[0] for j, rate in value.items()}
        return reading.rate_and_dimension(value)[0] if name in RATES and value else value

    def _dimension(self, name: str, key: str | None = None) -> Dimension | None:
        """A rate is by moles, unless it was specified by mass."""
        if name in RATES:
            return reading.rate_and_dimension(getattr(self, name) or 0.0)[1]
        return super()._dimension(name, key)

    def _specifications(self) -> dict[str, Any]:
        kept = super()._specifications()
        for name in ("stage_T", "stage_P"):
            items = (kept[name] or {}).items()
            kept[name] = {j: quantities.written(v, _BY_STAGE[name]) for j, v in items} or None
        return kept

    def _entry(self, name: str, key: str, fluid: Fluid) -> tuple[int | str, Dimension] | None:
        """For a path into a dict: the key as the dict has it, and the dimension of its value."""
        if name in COMPOSITIONS:
            own = getattr(self, name) or ()
            same = (k for k in own if (weights_of(k, fluid) == weights_of(key, fluid)).all())
            return next(same, key), quantities.FRACTION
        if name in DRAW_KINDS:
            j = reading.stage(key, self.stages, f"Column {name}")
            return j, reading.rate_and_dimension((getattr(self, name) or {}).get(j, 0.0))[1]
        if name in _BY_STAGE or name == "efficiency":
            j = reading.stage(key, self.stages, f"Column {name}")
            return j, _BY_STAGE.get(name, quantities.FRACTION)
        return profile_entry(name, key, self.stages, fluid)

    def _check_ports(self, side: str, count: int) -> None:
        if side == "inlet" and count != len(self.feed_stages):
            raise InputError(
                f"Column was given {count} inlets, but feed_stages = {list(self.feed_stages)}. "
                "Give one stage for each inlet."
            )
        if side == "outlet" and count != 2 + len(draws := self._side_draws()):
            names = ["distillate", "bottoms", *(reading.label(name, j) for j, name, _ in draws)]
            raise InputError(
                f"Column was given {count} outlets, but has {len(names)} ({', '.join(names)})."
            )

    def _check_fluid(self, fluid: Fluid) -> None:
        for name, key, _ in self._given():
            if name in COMPOSITIONS:
                weights_of(key, fluid)
