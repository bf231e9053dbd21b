"""Bring a stream to a specified pressure and thermal state, as heaters and drums do."""

import contextlib
from dataclasses import dataclass

from ..thermo.errors import InputError, TielineError
from ..thermo.state import State
from .base import Infeasible, Report, Solution, Spec, Unit, memory_of, spec
from .stream import Stream

_SAME_PRESSURE = 1e-6
_CONDENSED, _BOILED = 0.5, 1.5
"""Reduced temperatures that stand in for a duty which is too large."""


def after_drop(feed: Stream, drop: float | None, faults: list[str]) -> float:
    """The pressure that is left. If none would be, some is kept and `faults` is told."""
    if not drop or drop < feed.P:
        return feed.P - (drop or 0.0)
    if feed.flow:
        faults.append(
            f"A pressure drop of {drop:.6g} Pa is more than the inlet's {feed.P:.6g} Pa. "
            "Lower it, or raise the pressure upstream."
        )
    return feed.P / 2


def rises(feed: Stream, P: float) -> bool:
    return feed._P * (1 + _SAME_PRESSURE) < P and feed._flow > 0


def falls(feed: Stream, P: float) -> bool:
    return feed._P * (1 - _SAME_PRESSURE) > P and feed._flow > 0


def pressure_notes(feed: Stream, P: float) -> list[str]:
    if not rises(feed, P):
        return []
    return [f"The pressure rises from {feed.P:.6g} to {P:.6g} Pa with no pump or compressor."]


def concluded(solution: Solution, faults: list[str]) -> Solution:
    if faults:
        raise Infeasible(faults[0], solution)
    return solution


@dataclass(frozen=True, kw_only=True)
class Conditioner(Unit):
    """A unit that takes its feed to one of T, duty and vapor_fraction, at P or after a drop.

    T with vapor_fraction sets the pressure instead.
    """

    T: Spec = spec()
    duty: Spec = spec()
    vapor_fraction: Spec = spec()
    P: Spec = spec()
    pressure_drop: Spec = spec()

    def check(self) -> None:
        self._choose("P", "pressure_drop", needed=False)
        if not (self._sets_pressure and self.duty is self.P is self.pressure_drop is None):
            self._choose("T", "duty", "vapor_fraction", needed=False)
        self._limit("vapor_fraction", 0, 1)
        self._limit("pressure_drop", 0)

    @property
    def _sets_pressure(self) -> bool:
        return self.T is not None and self.vapor_fraction is not None

    def _conditioned(
        self, feed: Stream, start: Report | None, faults: list[str]
    ) -> tuple[Stream, Report]:
        P, near = self.P or after_drop(feed, self.pressure_drop, faults), memory_of(start)
        if self.vapor_fraction is not None:
            stream = self._with_vapor_fraction(feed, P, near, faults)
        elif self.T:
            stream = feed._at_T(self.T, P, near)
        else:
            stream = self._with_duty(feed, P, near, faults)
        state = stream.state
        return stream, Report(
            duty=feed._flow * (stream._H - feed._H),
            T=state.T,
            P=stream._P,
            vapor_fraction=state.vapor_fraction,
            notes=pressure_notes(feed, stream._P),
            memory=state,
        )

    def _with_vapor_fraction(
        self, feed: Stream, P: float, near: State | None, faults: list[str]
    ) -> Stream:
        try:
            return feed._at_vapor_fraction(self.vapor_fraction, self.T or 0.0, 0.0 if self.T else P)
        except InputError as error:
            faults.append(str(error))
            return feed._at_T(self.T or feed.T, P, near)

    def _with_duty(self, feed: Stream, P: float, near: State | None, faults: list[str]) -> Stream:
        if not self.duty:
            return feed if feed._state and P == feed.P else feed._at_H(feed.H, P, near)
        cause = "No stream flows through to take it."
        if feed.flow:
            try:
                return feed._at_H(feed.H + self.duty / feed.flow, P, near)
            except TielineError as error:
                verb = "take up" if self.duty > 0 else "give up"
                cause = f"That is more heat than {feed.flow:.6g} mol/s can {verb}. {error}"
        faults.append(f"The duty of {self.duty:.6g} W is impossible. {cause}")
        with contextlib.suppress(TielineError):  # A loop fills only if the right phase leaves.
            if feed._mean_Tc:
                bound, reduced_T = (max, _BOILED) if self.duty > 0 else (min, _CONDENSED)
                return feed._at_T(bound(feed.T, reduced_T * feed._mean_Tc), P)
        return feed._at_H(feed.H, P, near)
