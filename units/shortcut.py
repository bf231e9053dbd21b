"""A column sized by the method of Fenske, Underwood, Gilliland and Kirkbride."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..thermo.compiled import Vector
from ..thermo.errors import ConvergenceError, InputError
from ..thermo.fluid import Fluid
from . import fenske_underwood as shortcut
from .base import Infeasible, Report, Solution, Spec, Unit, spec
from .conditions import pressure_notes
from .stream import Stream, mix

_TOLERANCE = 1e-11
_MOST_ITERATIONS = 200
_MOST_STAGES = 1e4
_CLOSE_KEYS = 0.05
"""The least ln α of the keys that the first guess assumes."""
_WIDE_SPREAD = 2.0
_WIDE_CONDENSING = 100.0


class _Ends(NamedTuple):
    """The products at total reflux: the distillate as a dew, and the bottoms as they boil."""

    top: Stream
    bottom: Stream
    ln_alphas: tuple[Vector, Vector]
    """At each end, over the heavy key's."""


@dataclass(frozen=True, kw_only=True)
class ShortcutColumn(Unit):
    """Splits its feed between `light_key` and `heavy_key`, and estimates the column that would.

    `light_key_recovery` is into the distillate and `heavy_key_recovery` into the bottoms. Give one
    of `reflux_ratio`, `reflux_factor` (over the minimum) and `stages`. The `condenser` is "total"
    or "partial". `P_top` defaults to the feed's pressure, and `P_bottom` to `P_top`.

    Stages are numbered as in `Column`, with the condenser first, but are not whole numbers.
    Reports stages, minimum_stages, feed_stage, reflux_ratio, minimum_reflux_ratio,
    relative_volatility, condenser_duty, reboiler_duty and their sum, duty.
    """

    light_key: str = ""
    heavy_key: str = ""
    light_key_recovery: Spec = spec()
    heavy_key_recovery: Spec = spec()
    reflux_ratio: Spec = spec()
    reflux_factor: Spec = spec()
    stages: Spec = spec()
    condenser: str = "total"
    P_top: Spec = spec()
    P_bottom: Spec = spec()

    outlet_names = ("distillate", "bottoms")

    def check(self) -> None:
        recoveries = self.light_key_recovery, self.heavy_key_recovery
        if not (self.light_key and self.heavy_key) or None in recoveries:
            raise InputError(
                "ShortcutColumn needs light_key, heavy_key, light_key_recovery (into the "
                "distillate) and heavy_key_recovery (into the bottoms)."
            )
        if not (max(recoveries) < 1 < sum(recoveries)):
            raise InputError(
                f"ShortcutColumn recoveries of {recoveries[0]:g} and {recoveries[1]:g} are "
                "impossible. Each must be below 1, and together above 1: the light key's is into "
                "the distillate, and the heavy key's into the bottoms."
            )
        self._choose("reflux_ratio", "reflux_factor", "stages")
        self._limit("reflux_ratio", 0, above=True)
        self._limit("reflux_factor", 1, above=True)
        self._limit("stages", 1, _MOST_STAGES, above=True)
        self._require_among("condenser", "total", "partial")

    def _check_fluid(self, fluid: Fluid) -> None:
        self._keys(fluid)

    def _keys(self, fluid: Fluid) -> tuple[int, int]:
        light, heavy = fluid.index(self.light_key), fluid.index(self.heavy_key)
        if light == heavy:
            raise InputError(f"Both keys are {fluid.names[light]}. Name two components.")
        return light, heavy

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        feed = mix(self._checked(inlets))
        keys, model = self._keys(feed.fluid), feed.fluid._solver.model
        ln_psat = model.ln_psat_intercept - model.ln_psat_slope / feed.T
        ln_alpha = ln_psat - ln_psat[keys[1]]
        ln_alpha[keys[0]] = max(ln_alpha[keys[0]], _CLOSE_KEYS)
        try:
            if feed.flow:
                return self._designed(feed, self._ends(feed, ln_alpha), keys)
        except _Unmet as error:
            raise Infeasible(str(error), self._rough(feed, ln_alpha)) from None
        return self._rough(feed, ln_alpha)

    def _rough(self, feed: Stream, ln_alpha: Vector) -> Solution:
        """The keys as specified and the rest by their vapor pressures, at the feed's T."""
        outlets = [product._at_T(feed.T, product.P) for product in self._split(feed, ln_alpha)]
        duty = sum(outlet.enthalpy_flow for outlet in outlets) - feed.enthalpy_flow
        return outlets, Report(duty=duty, condenser_duty=0.0, reboiler_duty=0.0)

    @property
    def _ln_separation(self) -> float:
        return _logit(self.light_key_recovery) + _logit(self.heavy_key_recovery)

    def _split(self, feed: Stream, ln_alpha: Vector) -> list[Stream]:
        """The products by Fenske's equation. They have no thermal state yet."""
        stages = self._ln_separation / ln_alpha[self._keys(feed.fluid)[0]]
        ratios = np.exp(shortcut.fenske_split(ln_alpha, stages, -_logit(self.heavy_key_recovery)))
        P_top = self.P_top or feed.P
        bottom = feed.flows / (1 + ratios)
        products = ((bottom * ratios, P_top), (bottom, self.P_bottom or P_top))
        return [Stream._of(feed.fluid, flows, P, 0.0) for flows, P in products]

    def _ends(self, feed: Stream, ln_alpha: Vector) -> _Ends:
        """The products and the volatilities at their temperatures, made to agree."""
        light, heavy = keys = self._keys(feed.fluid)
        for key in keys:
            if not feed.flows[key]:
                raise _Unmet(f"The feed has no {feed.fluid.names[key]}. Choose keys that it has.")
        if feed.flows[feed.fluid._solver.is_solid].any():
            raise _Unmet("The feed carries solids. Take them off first, with a SolidsSeparator.")
        if self.P_bottom and self.P_bottom < (P_top := self.P_top or feed.P):
            raise _Unmet(f"P_bottom is below the top's {P_top:.6g} Pa. Raise it, or lower P_top.")
        for _ in range(_MOST_ITERATIONS):
            top, bottom = self._split(feed, ln_alpha)
            top, bottom = _saturated(top, 1.0, "distillate"), _saturated(bottom, 0.0, "bottoms")
            ends = _Ends(top, bottom, (_ln_alpha(top, heavy), _ln_alpha(bottom, heavy)))
            before, ln_alpha = ln_alpha, (ends.ln_alphas[0] + ends.ln_alphas[1]) / 2
            if ln_alpha[light] <= 0 or np.abs(ln_alpha - before)[feed.flows > 0].max() < _TOLERANCE:
                break
        else:
            raise ConvergenceError(
                "The relative volatilities do not settle, so the mixture is too far from ideal for "
                "the shortcut method. Use a Column."
            )
        at_top, at_bottom = (math.exp(end[light]) for end in ends.ln_alphas)
        if min(at_top, at_bottom) <= 1:
            cause = "Swap the keys."
            if max(at_top, at_bottom) > 1:
                cause = "An azeotrope lies between the products. Lower the recoveries."
            raise _Unmet(
                f"The volatility of {self.light_key} over {self.heavy_key} is {at_top:.3g} at the "
                f"top and {at_bottom:.3g} at the bottom, and must be above 1. {cause}"
            )
        return ends

    def _designed(self, feed: Stream, ends: _Ends, keys: tuple[int, int]) -> Solution:
        top, bottom, (at_top, at_bottom) = ends
        alpha = np.exp((at_top + at_bottom) / 2)
        q = _liquid_share(feed._throttled((top.P + bottom.P) / 2))
        overhead = self.light_key_recovery, 1 - self.heavy_key_recovery
        least_reflux = max(shortcut.underwood_reflux(alpha, feed.composition, q, keys, overhead), 0)
        least_stages = self._ln_separation / math.log(alpha[keys[0]])
        is_total = self.condenser == "total"
        stages, reflux = self._stages_and_reflux(least_stages, least_reflux, is_total)

        distillate = _saturated(top, 0.0, "distillate") if is_total else top
        condenser = _condenser_duty(distillate, reflux, is_total)
        duty = distillate.enthalpy_flow + bottom.enthalpy_flow - feed.enthalpy_flow
        if duty < condenser:
            raise _Unmet(
                f"The feed brings more heat than a reflux ratio of {reflux:.4g} removes, so the "
                "reboiler would have to cool. Raise the reflux, or cool the feed."
            )
        above = stages * shortcut.kirkbride_share(top.flows, bottom.flows, keys)
        return [distillate, bottom], Report(
            duty=duty,
            condenser_duty=condenser,
            reboiler_duty=duty - condenser,
            stages=stages + is_total,
            minimum_stages=least_stages + is_total,
            feed_stage=min(above + 1, stages) + is_total,
            reflux_ratio=reflux,
            minimum_reflux_ratio=float(least_reflux),
            relative_volatility=alpha.item(keys[0]),
            notes=[*pressure_notes(feed, top.P), *_doubts(ends, distillate, keys[0])],
        )

    def _stages_and_reflux(
        self, least_stages: float, least_reflux: float, is_total: bool
    ) -> tuple[float, float]:
        """The equilibrium stages, of which a total condenser is not one."""
        if self.stages:
            if (stages := self.stages - is_total) <= least_stages:
                raise _Unmet(
                    f"These recoveries take {least_stages + is_total:.4g} stages even at total "
                    f"reflux, and there are {self.stages:g}. Add stages, or lower the recoveries."
                )
            return stages, shortcut.gilliland_reflux(least_stages, least_reflux, stages)
        reflux = self.reflux_ratio or self.reflux_factor * least_reflux
        if not reflux:
            raise _Unmet(
                "This split needs no reflux at all, so reflux_factor has no meaning. Give "
                "reflux_ratio or stages."
            )
        stages = shortcut.gilliland_stages(least_stages, least_reflux, reflux)
        if stages > _MOST_STAGES:
            raise _Unmet(
                f"A reflux ratio of {reflux:.5g} is too low: the minimum for these recoveries is "
                f"{least_reflux:.5g}. Raise it, or give reflux_factor=1.3."
            )
        return stages, reflux


class _Unmet(InputError):
    """It becomes `Infeasible` once the nearest solution is attached."""


def _doubts(ends: _Ends, distillate: Stream, light_key: int) -> Iterator[str]:
    top, bottom, (at_top, at_bottom) = ends
    if abs(at_top - at_bottom)[light_key] > math.log(_WIDE_SPREAD):
        yield (
            "The keys' relative volatility changes more than twofold along the column, so the "
            "stages and reflux are rough. Check them with a Column."
        )
    if any(len(end.state.liquids) > 1 for end in (distillate, bottom)):
        yield "A product has two liquids, which the shortcut method does not allow for."
    if top.T - distillate.T > _WIDE_CONDENSING:
        yield (
            f"The distillate starts to condense at {top.T:.4g} K, but is all liquid only at "
            f'{distillate.T:.4g} K. If it holds light gases, give condenser="partial".'
        )


def _logit(fraction: float) -> float:
    return math.log(fraction / (1 - fraction))


def _saturated(stream: Stream, vapor_fraction: float, name: str) -> Stream:
    try:
        return stream._at_vapor_fraction(vapor_fraction, 0.0, stream.P)
    except InputError as error:
        raise _Unmet(
            f"The {name} cannot be brought to its {'dew' if vapor_fraction else 'bubble'} point. "
            f'Lower the pressure or, if there are light gases, give condenser="partial". {error}'
        ) from None


def _ln_alpha(saturated: Stream, heavy_key: int) -> Vector:
    state = saturated.state
    assert state.vapor
    ln_K = max(state.liquids, key=lambda phase: phase.fraction).ln_phi - state.vapor.ln_phi
    return ln_K - ln_K[heavy_key]


def _liquid_share(feed: Stream) -> float:
    """q: the liquid that a mole of feed adds to the downflow."""
    if 0 < feed.vapor_fraction < 1:
        return 1 - feed.vapor_fraction
    bubble, dew = (_saturated(feed, fraction, "feed").H for fraction in (0.0, 1.0))
    return (dew - feed.H) / (dew - bubble)


def _condenser_duty(distillate: Stream, reflux_ratio: float, is_total: bool) -> float:
    """What turns the vapor from the top tray, at its dew point, into distillate and reflux."""
    x, H = distillate.composition, distillate.H
    if not is_total:
        x, H = distillate.state.liquids[0].x, distillate.state.liquids[0].H
    reflux = reflux_ratio * distillate.flow
    vapor = Stream._of(distillate.fluid, distillate.flows + reflux * x, distillate.P, 0.0)
    rising = _saturated(vapor, 1.0, "overhead vapor").enthalpy_flow
    return float(distillate.enthalpy_flow + reflux * H - rising)
