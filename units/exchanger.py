"""Heat exchange between two process streams."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .base import Report, Solution, Spec, Unit, memory_of, spec
from .conditions import after_drop, concluded
from .heat_curves import HeatCurves, Side
from .stream import Stream

_TOUCHING = 1e-6
"""Temperatures this close, in K, have met but not crossed."""
_DUTY_TOLERANCE = 1e-12


@dataclass(frozen=True, kw_only=True)
class HeatExchanger(Unit):
    """Countercurrent exchange. The inlets are hot and cold, in that order, and so are the outlets.

    Give one of `hot_outlet_T`, `cold_outlet_T`, `duty`, `UA` and `minimum_approach`. The heat
    curves are followed through every change of phase, and a cross anywhere on them is refused.
    Reports all five, and mean_temperature_difference. The duty is the heat passed from hot to cold.
    """

    hot_outlet_T: Spec = spec()
    cold_outlet_T: Spec = spec()
    duty: Spec = spec()
    UA: Spec = spec()
    minimum_approach: Spec = spec()
    hot_pressure_drop: Spec = spec(default=0.0)
    cold_pressure_drop: Spec = spec(default=0.0)

    inlet_names = outlet_names = ("hot", "cold")
    has_separate_sides = True

    def check(self) -> None:
        self._choose("hot_outlet_T", "cold_outlet_T", "duty", "UA", "minimum_approach")
        for name in ("duty", "UA", "hot_pressure_drop", "cold_pressure_drop"):
            self._limit(name, 0)
        self._limit("minimum_approach", 0, above=True)

    def solve(self, inlets: Sequence[Stream], start: Report | None = None) -> Solution:
        hot, cold = self._checked(inlets)
        faults: list[str] = []
        P_hot = after_drop(hot, self.hot_pressure_drop, faults)
        exchange = _Exchange(hot, cold, P_hot, after_drop(cold, self.cold_pressure_drop, faults))

        most = exchange.duty_for_approach_at_ends(self.minimum_approach or 0.0)
        wanted = self._wanted_duty(exchange, most, most * (memory_of(start) or 1.0))
        duty = min(max(wanted, 0.0), most)
        hot_out, cold_out = exchange.outlets(duty)
        values = exchange.rating(duty)
        if fault := self._fault(exchange, wanted, duty, values["minimum_approach"]):
            faults.append(fault)
            # A loop finds its way sooner if the specified side is already as it will be.
            hot_out = hot._at_T(self.hot_outlet_T, P_hot) if self.hot_outlet_T else hot_out
            if self.cold_outlet_T:
                cold_out = cold._at_T(self.cold_outlet_T, cold_out.P)
        values = {"duty": duty, "hot_outlet_T": hot_out.T, "cold_outlet_T": cold_out.T} | values
        report = Report(notes=self._notes(exchange, values), memory=most and duty / most, **values)
        return concluded(([hot_out, cold_out], report), faults)

    def _notes(self, exchange: "_Exchange", values: dict[str, float]) -> list[str]:
        if not (exchange.hot.flow and exchange.cold.flow):
            return []
        if values["minimum_approach"] < -_TOUCHING:
            return ["The pressure drops alone make the temperatures cross, so no heat is passed."]
        if self.UA and abs(values.get("UA", 0.0) / self.UA - 1) > 0.01:
            return ["The temperatures meet, so some of the UA is not used."]
        return []

    def _wanted_duty(self, exchange: "_Exchange", most: float, guess: float) -> float:
        if self.hot_outlet_T:
            return exchange.duty_to_cool(self.hot_outlet_T)
        if self.cold_outlet_T:
            return exchange.duty_to_heat(self.cold_outlet_T)
        if not (self.minimum_approach or self.UA):
            return self.duty or 0.0

        def margin(duty: float) -> float:
            if self.UA:
                return exchange.curves(duty).mean_difference - duty / self.UA
            return exchange.curves(duty).approach - self.minimum_approach

        return _largest_duty(margin, most, guess, exchange.hot.T - exchange.cold.T)

    def _fault(self, exchange: "_Exchange", wanted: float, duty: float, approach: float) -> str:
        hot, cold = exchange.hot, exchange.cold
        is_met = abs(wanted - duty) <= 1e-6 * max(hot.flow, cold.flow)  # within a µJ/mol
        inlets = f"The hot stream enters at {hot.T:.6g} K and the cold one at {cold.T:.6g} K"
        if not (hot.flow and cold.flow):
            empty = "cold" if hot.flow else "hot"
            return (
                "" if is_met else f"The {empty} side has no flow to exchange {wanted:.6g} W with."
            )
        if hot.T < cold.T - _TOUCHING:
            return f"{inlets}. List the hot stream first, among inlets and outlets alike."
        if wanted < 0 and not is_met:
            return f"{inlets}, so heat would pass from cold to hot. Correct the outlet T."
        if not is_met:
            return (
                f"The temperatures would cross. {inlets}; they can exchange at most {duty:.6g} W, "
                f"not {wanted:.6g} W. Ask for less, or specify minimum_approach."
            )
        if duty and approach < -_TOUCHING:
            return (
                f"The temperatures cross inside the exchanger, by {-approach:.3g} K at "
                f"{exchange.curves(duty).pinch:.0%} of the duty from the cold end. Ask for less, "
                "or specify minimum_approach."
            )
        if self.minimum_approach and approach < self.minimum_approach - 100 * _TOUCHING:
            return f"{inlets}, closer than minimum_approach. Lower it."
        return ""


class _Exchange:
    """Two inlets and their outlet pressures, at whatever duty is tried."""

    def __init__(self, hot: Stream, cold: Stream, P_hot: float, P_cold: float) -> None:
        self.hot, self.cold, self._P_hot, self._P_cold = hot, cold, P_hot, P_cold
        self.outlets, self.curves = functools.cache(self._outlets), functools.cache(self._curves)

    def duty_to_cool(self, T: float) -> float:
        return self.hot.enthalpy_flow - self.hot._at_T(T, self._P_hot).enthalpy_flow

    def duty_to_heat(self, T: float) -> float:
        return self.cold._at_T(T, self._P_cold).enthalpy_flow - self.cold.enthalpy_flow

    def duty_for_approach_at_ends(self, approach: float) -> float:
        hot, cold = self.hot, self.cold
        if not (hot.flow and cold.flow) or approach >= hot.T - cold.T:
            return 0.0
        return max(
            0.0, min(self.duty_to_cool(cold.T + approach), self.duty_to_heat(hot.T - approach))
        )

    def rating(self, duty: float) -> dict[str, float]:
        """Where the curves touch, the mean difference is zero and UA is infinite and left out."""
        if not (self.hot.flow and self.cold.flow):
            return {"UA": 0.0, "minimum_approach": 0.0, "mean_temperature_difference": 0.0}
        curves = self.curves(duty)
        mean = curves.mean_difference
        values = {"minimum_approach": curves.approach, "mean_temperature_difference": mean}
        if curves.approach > _TOUCHING:
            return {"UA": duty / mean} | values
        return values | {"mean_temperature_difference": 0.0}

    def _outlets(self, duty: float) -> tuple[Stream, Stream]:
        hot, cold = self.hot, self.cold
        if not duty:
            return hot._throttled(self._P_hot), cold._throttled(self._P_cold)
        return (
            hot._at_H(hot.H - duty / hot.flow, self._P_hot),
            cold._at_H(cold.H + duty / cold.flow, self._P_cold),
        )

    def _curves(self, duty: float) -> HeatCurves:
        hot_out, cold_out = self.outlets(duty)
        return HeatCurves(Side(hot_out, self.hot), Side(self.cold, cold_out))


def _largest_duty(
    margin: Callable[[float], float], most: float, guess: float, widest: float
) -> float:
    """The duty up to `most` at which `margin`, a falling temperature difference, is used up.

    It falls by about the `widest` difference over that range, which says how far off a guess is.
    """
    if not most:
        return most
    low = high = guess
    step = most * (2 * abs(margin(low)) / widest + _DUTY_TOLERANCE)
    while high < most and margin(high) > 0:
        low, high, step = high, min(high + step, most), 4 * step
    if high == most and margin(most) > -_TOUCHING / 100:
        return most
    while margin(low) <= 0:
        if not low:
            return 0.0
        low, high, step = max(low - step, 0.0), low, 4 * step
    from scipy.optimize import brentq

    return float(brentq(margin, low, high, xtol=_DUTY_TOLERANCE * most))
