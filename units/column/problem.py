"""A cascade with its specifications, in the solver's terms."""

import dataclasses
import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ...thermo.compiled import Vector
from ...thermo.equilibrium.search import VAPOR_FRACTION, Specification
from ...thermo.errors import InputError
from ...thermo.fluid import Fluid
from ...thermo.models.contract import VAPOR, Indices
from ...thermo.state import State
from ..stream import Stream, mix
from .cascade import (
    DRAWN_LIQUID,
    DRAWN_VAPOR,
    FIRST,
    GIVEN_DUTY,
    RISING,
    SECOND,
    Array,
    Cascade,
    Controls,
)

_FLOOR = 1e-120
"""Every stage is fed this share of each component's feed, so that no trace underflows."""
MOST_PHASES = 3
"""On a stage: a vapor and two liquids."""
_AMPLE = 10.0
"""A flow needs no yardstick of its own unless the feed is more than this many times as large."""


class Term(NamedTuple):
    stage: int
    kind: int
    weights: Vector


class Target(NamedTuple):
    """A specification: a sum of terms over another, or over 1. See `Controls`."""

    name: str
    """As the user wrote it."""
    above: Sequence[Term]
    below: Sequence[Term]
    goal: float
    form: Literal["flow", "duty", "fraction", "T"]
    """A fraction is held as its odds, which resolve 0.999999 as well as 0.000001."""
    unit: str = ""

    @property
    def is_about_flows(self) -> bool:
        """Whether it says how much flows, and so can be started from as it stands."""
        return self.form in ("flow", "duty")

    @property
    def is_product_rate(self) -> bool:
        return self.form == "flow" and not self.below and self.above[0].kind <= DRAWN_LIQUID

    @property
    def is_purity(self) -> bool:
        return self.form == "fraction" and self.above[0][:2] == self.below[0][:2]

    def show(self, value: float) -> str:
        """A value like `goal`, as the user would write it."""
        if self.form == "fraction":
            odds = math.exp(-abs(value))
            least = odds / (1 + odds)
            digits = min(max(6, 3 - math.floor(math.log10(least))), 15)
            return f"{1 - least:.{digits}g}" if value > 0 else f"{least:.6g}"
        number = value / self.above[0].weights[0] if self.form == "duty" else math.exp(value)
        return f"{number:.6g} {self.unit}".rstrip()


@dataclasses.dataclass(frozen=True)
class Problem:
    fluid: Fluid
    present: Indices
    cascade: Cascade
    feeds: Sequence[tuple[int, Stream]]
    """Each stream that has flow, with its stage."""
    has_condenser: bool = False
    has_reboiler: bool = False
    targets: Sequence[Target] = ()
    """One for a reboiler, and one for a condenser unless both of `decanted` are given."""
    draws: Sequence[Target] = ()
    distillate_kind: int = DRAWN_VAPOR
    decanted: tuple[float | None, float | None] = (None, None)
    """The shares of the condenser's light and heavy liquid that are drawn, where they are given."""
    subcooling: float = 0.0

    @property
    def stages(self) -> int:
        return len(self.cascade.P)

    @functools.cached_property
    def feed(self) -> Vector:
        """Of each component that is present, over all stages."""
        return np.asarray(self.cascade.feed.sum(axis=0))

    @functools.cached_property
    def mixed(self) -> Stream:
        return mix([stream for _, stream in self.feeds])

    @functools.cached_property
    def entering(self) -> list[tuple[int, Stream]]:
        """The feeds, at the pressures of their stages."""
        return [(j, stream._throttled(float(self.cascade.P[j]))) for j, stream in self.feeds]

    @functools.cached_property
    def contacted(self) -> Stream:
        """The feeds at equilibrium with one another, as on a single stage."""
        return self.mixed._throttled(float(self.cascade.P.mean()))

    @functools.cached_property
    def yardstick(self) -> float:
        """The flow beside which another counts as small, mol/s. As a rule, the whole feed.

        But a column with neither condenser nor reboiler has only the vapor and the liquid that
        its feeds bring, and one may rightly be a millionth of the other. So may a product that
        has a rate of its own.
        """
        total = float(self.feed.sum())
        if self.has_condenser or self.cascade.rising_root != VAPOR:
            return total
        if self.has_reboiler:
            rates = [self.share_of_feed(t) for t in self.targets if t.is_product_rate]
            return total * min([1.0, *(_AMPLE * min(share, 1 - share) for share in rates)])
        streams = [stream for _, stream in self.entering]
        splits = [sum(s.flow * s.vapor_fraction for s in streams) / total]
        splits.append(self.contacted.vapor_fraction)
        return total * min([1.0, *(_AMPLE * min(v, 1 - v) for v in splits if 0 < v < 1)])

    def share_of_feed(self, rate: Target) -> float:
        """That a product of this rate takes, by moles or by mass as the rate is."""
        return math.exp(rate.goal) / float(rate.above[0].weights @ self.feed)

    @functools.cached_property
    def available(self) -> float:
        """About what the side draws leave for the distillate and the bottoms, mol/s."""
        return float(self.feed.sum() * max(1 - sum(map(self.share_of_feed, self.draws)), 0.01))

    @property
    def is_decanted(self) -> bool:
        return self.decanted != (None, None)

    @property
    def needs_two_layers(self) -> bool:
        """A lone liquid counts as the light layer, and can do if the share of that is free."""
        return self.decanted[0] is not None

    @functools.cached_property
    def controls(self) -> Controls:
        targets = [*self.targets, *self.draws]
        terms = [
            ((s, side, term.stage, term.kind), term.weights)
            for s, target in enumerate(targets)
            for side, listed in enumerate((target.above, target.below))
            for term in listed
        ]
        return Controls(
            np.array(list(self._knobs()), dtype=np.int64).reshape(-1, 3),
            np.array([row for row, _ in terms], dtype=np.int64).reshape(-1, 4),
            np.array([weights for _, weights in terms]).reshape(-1, len(self.present)),
            np.array([target.goal for target in targets]),
        )

    def _knobs(self) -> Iterator[tuple[int, int, int]]:
        light, heavy = (share is None for share in self.decanted)
        if self.distillate_kind == DRAWN_LIQUID and (light or heavy):
            yield 0, FIRST if light else SECOND, SECOND + heavy
        elif self.distillate_kind == DRAWN_VAPOR and self.has_condenser:
            yield 0, 0, 0
        if self.has_reboiler:
            yield self.stages - 1, 0, 0
        for draw in self.draws:
            j, kind, _ = draw.above[0]
            yield (j, RISING, FIRST) if kind == DRAWN_VAPOR else (j, FIRST, SECOND + 1)

    def of_top(self, kind: int | None = None) -> Term:
        """The molar flow of the distillate, or of another `kind` from the top stage."""
        return Term(0, self.distillate_kind if kind is None else kind, np.ones(len(self.present)))

    def flash(self, amounts: Vector, P: float, vapor_fraction: float) -> State:
        """Of these amounts of the components that are present."""
        spec = Specification(0.0, float(P), VAPOR_FRACTION, float(vapor_fraction))
        return self.fluid._flash(self.widened(amounts / amounts.sum()), spec)

    def widened(self, values: Array) -> Any:
        """Values of the components that are present, on the last axis, for all of the fluid's."""
        wide = np.zeros((*values.shape[:-1], len(self.fluid.components)))
        wide[..., self.present] = values
        return wide


def checked_feeds(streams: Sequence[Stream], unit: str) -> Sequence[Stream]:
    for i, component in enumerate(streams[0].fluid.components):
        if component.phase != "fluid" and any(s._flows[i] for s in streams):
            raise InputError(
                f"{unit} cannot take {component.name}, which stays a pure phase of its own. "
                "Take it off first, with a SolidsSeparator."
            )
    return streams


def adiabatic_cascade(feeds: Sequence[tuple[int, Stream]], P: Vector, rising_root: int) -> Problem:
    """Equilibrium stages with these feeds, and nothing else. Some feed must have flow."""
    feeds = [(j, stream) for j, stream in feeds if stream.flow]
    fluid, flows = feeds[0][1].fluid, np.sum([stream._flows for _, stream in feeds], axis=0)
    fluid._solver.require_cp(flows)
    system = fluid._solver.system(flows / flows.sum(), MOST_PHASES)
    stages, present = len(P), system.present
    feed, enthalpy = np.tile(_FLOOR * flows[present], (stages, 1)), np.zeros(stages)
    for j, stream in feeds:
        feed[j] += stream._flows[present]
        enthalpy[j] += stream.enthalpy_flow
    cascade = Cascade(
        mixture=system.block.copy(),
        rising_root=rising_root,
        P=P,
        feed=feed,
        feed_vapor=np.zeros_like(feed),
        feed_enthalpy=enthalpy,
        efficiency=np.ones(stages),
        closure=np.full(stages, GIVEN_DUTY, dtype=np.int64),
        setting=np.zeros(stages),
    )
    return Problem(fluid, present, cascade, feeds)
