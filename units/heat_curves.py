"""The temperatures of two streams along a countercurrent exchanger."""

import functools
import itertools
import math

from .stream import Stream

_ZONES = 8
_KINK_WIDTH = 1e-9
_MOST_AIMS, _SHORT_OF = 12, 0.99


class Side:
    """One stream from the cold end (position 0) to the hot end (1).

    Its enthalpy and its pressure both change in proportion to the heat exchanged.
    """

    def __init__(self, cold_end: Stream, hot_end: Stream) -> None:
        self._cold_end, self._hot_end = cold_end, hot_end
        self._known, self._last = {0.0: cold_end, 1.0: hot_end}, cold_end

    def at(self, position: float) -> Stream:
        if position not in self._known:
            H = self._cold_end.H + position * (self._hot_end.H - self._cold_end.H)
            P = self._cold_end.P + position * (self._hot_end.P - self._cold_end.P)
            self._known[position] = self._last._at_H(H, P)
        self._last = self._known[position]
        return self._last

    def kinks(self, start: float, end: float) -> list[float]:
        """Where phases appear, vanish or change form between two positions: the corners."""
        found = []
        while self._phases(start) != self._phases(end):
            found.append(start := self._first_kink(start, end))
        return found

    def _first_kink(self, start: float, end: float) -> float:
        """By bisection, except where a dwindling phase shows how far off it is."""
        before, beyond = [start], [end]
        while (high := beyond[-1]) - (low := before[-1]) > _KINK_WIDTH:
            sides = (before, beyond) if len(before) + len(beyond) < _MOST_AIMS else ()
            aims = (self._aim(*side[-2:]) for side in sides if len(side) > 1)
            trial = next((aim for aim in aims if low < aim < high), (low + high) / 2)
            (before if self._phases(trial) == self._phases(start) else beyond).append(trial)
        return high

    def _aim(self, far: float, near: float) -> float:
        """Onward from these positions, just short of where a phase would run out."""
        old, new = ([phase.fraction for phase in self.at(p).state.phases] for p in (far, near))
        steps = (b / (a - b) for a, b in zip(old, new, strict=False) if a > b)
        distance = min(steps, default=math.inf) * abs(near - far)
        return near + math.copysign(max(_SHORT_OF * distance, _KINK_WIDTH / 2), near - far)

    def _phases(self, position: float) -> list[str | int]:
        state = self.at(position).state
        stages = solids.stages(state._record) if (solids := state.fluid._solids) else []
        return [*(phase.kind for phase in state.phases), *stages]


class HeatCurves:
    """The driving force along an exchanger, in zones that end at every change of phase."""

    def __init__(self, hot: Side, cold: Side) -> None:
        self._hot, self._cold = hot, cold
        even = [zone / _ZONES for zone in range(_ZONES + 1)]
        kinks = [
            k
            for side in (hot, cold)
            for zone in itertools.pairwise(even)
            for k in side.kinks(*zone)
        ]
        self._corners = {0.0, 1.0, *kinks}
        self._edges = sorted({*even, *kinks})
        middles = [(start + end) / 2 for start, end in itertools.pairwise(self._edges)]
        self._positions = sorted({*self._edges, *middles})

    def difference(self, position: float) -> float:
        return self._hot.at(position).T - self._cold.at(position).T

    @functools.cached_property
    def pinch(self) -> float:
        """The position of the smallest temperature difference."""
        lowest = min(self._positions, key=self.difference)
        if lowest in self._corners:
            return lowest
        from scipy.optimize import minimize_scalar

        place = self._positions.index(lowest)
        bounds = self._positions[place - 1], self._positions[place + 1]
        return min(
            lowest, float(minimize_scalar(self.difference, bounds=bounds).x), key=self.difference
        )

    @property
    def approach(self) -> float:
        return self.difference(self.pinch)

    @property
    def mean_difference(self) -> float:
        """Duty over UA. Where the curves touch or cross, the approach, which continues it."""
        if self.approach <= 0:
            return self.approach
        # Richardson's extrapolation, from the zones taken whole and in halves.
        return 3 / (4 * self._resistance(self._positions) - self._resistance(self._edges))

    def _resistance(self, positions: list[float]) -> float:
        """UA over duty, with a log-mean difference between each two positions."""
        total = 0.0
        for start, end in itertools.pairwise(positions):
            first, second = self.difference(start), self.difference(end)
            growth = second / first - 1
            total += (
                (end - start)
                / first
                * (math.log(second / first) / growth if abs(growth) > 1e-7 else 1 - growth / 2)
            )
        return total
