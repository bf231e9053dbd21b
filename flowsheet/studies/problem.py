"""An optimization problem on a flowsheet, scaled so that an optimizer needs no tuning."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from ...thermo.compiled import Matrix, Vector
from ...thermo.errors import InputError, TielineError
from ...thermo.quantities import FRACTION, to_si
from ..flowsheet import Flowsheet
from ..result import Result
from ..sequence import naming
from ..specs import Output, label, measure, pair_of
from .cut_plant import CutPlant
from .inputs import Inputs
from .linearization import Linearization
from .local import TOLERANCE, smooth_inputs

FEASIBLE = 1e-7
"""How far a constraint may be broken, relative to its size."""


class Limit(NamedTuple):
    place: int
    """Among the values of a point."""
    side: Literal["lower", "upper"]
    value: float


class Point(NamedTuple):
    x: Vector
    """The inputs, from 0 at their lower bounds to 1 at their upper ones."""
    values: Vector
    """The inputs, the constrained outputs and the objective, in SI units."""
    result: Result


class Problem:
    """Solves the plant at the points that an optimizer asks for, and remembers the best."""

    def __init__(
        self,
        flowsheet: Flowsheet,
        bounds: Mapping[str, Any],
        objective: Output,
        is_maximized: bool,
        constraints: Mapping[Output, Any],
    ) -> None:
        if not isinstance(bounds, Mapping) or not isinstance(constraints, Mapping):
            raise InputError('Give bounds and constraints as dicts: {"V1.P": ("5 bar", "40 bar")}.')
        self._paths = smooth_inputs(flowsheet, list(bounds))
        Inputs.of(flowsheet, bounds).require_separate_shares(flowsheet)
        self._flowsheet, self._definition = flowsheet.copy(), flowsheet._definition
        self.objective, self._outputs = objective, [*constraints, objective]
        self.names = [*bounds, *map(label, self._outputs)]
        self.dimensions = [self._definition.read(path)[1] for path in self._paths]
        self.dimensions += map(self._definition.dimension_of_output, self._outputs)
        self.limits = [
            limit
            for place, ends in enumerate([*bounds.values(), *constraints.values()])
            for limit in self._limits(place, ends)
        ]
        count = len(bounds)
        self._low, high = np.reshape([limit.value for limit in self.limits[: 2 * count]], (-1, 2)).T
        self._span = high - self._low

        self.failures: list[TielineError] = []
        self._points: list[Point] = []
        self._slopes: tuple[Point, Matrix] | None = None
        self._survey()
        self._set_sizes(is_maximized)

    @property
    def best(self) -> Point:
        """Of the feasible points the cheapest; if there are none, the nearest to feasible."""
        return min(self._points, key=lambda p: (max(-self.slacks(p).min(), FEASIBLE), self.cost(p)))

    def at(self, x: Vector) -> Point | None:
        """The plant at these scaled inputs, or None if it has no solution there."""
        x = np.clip(x, 0.0, 1.0)
        nearest = min(self._points, key=lambda p: np.abs(p.x - x).max(), default=None)
        if nearest and np.array_equal(nearest.x, x):
            return nearest
        inputs = self._low + x * self._span
        try:
            changes = dict(zip(self._paths, inputs, strict=True))
            self._flowsheet._definition = self._definition.changed(changes)
            result = self._flowsheet.solve(start=nearest and nearest.result, tolerance=TOLERANCE)
        except TielineError as error:
            self.failures.append(error)
            return None
        self._points.append(Point(x, np.append(inputs, self._measured(result)), result))
        return self._points[-1]

    def cost(self, point: Point) -> float:
        return point.values.item(-1) / self._size_of_cost

    def slacks(self, point: Point) -> Vector:
        """How far inside each limit the point is."""
        return (point.values[self._places] - self._values) / self._sizes

    def is_feasible(self, point: Point) -> bool:
        return bool(self.slacks(point).min() >= -FEASIBLE)

    def slopes(self, point: Point) -> tuple[Vector, Matrix]:
        """Of the cost and of each slack, by the scaled inputs."""
        if not self._slopes or self._slopes[0] is not point:
            plant = CutPlant(self._definition, point.result, self._paths, self._measured)
            by_inputs = np.vstack([np.eye(len(point.x)), Linearization(plant).slopes().derivatives])
            self._slopes = point, by_inputs * self._span
        slopes = self._slopes[1]
        return slopes[-1] / self._size_of_cost, slopes[self._places] / self._sizes[:, None]

    def price(self, row: int, multiplier: float) -> float:
        """A limit's multiplier in SI units of the objective, for one of the limit."""
        return multiplier * self._size_of_cost / self._sizes.item(row)

    def _measured(self, result: Result) -> list[float]:
        return [measure(output, result) for output in self._outputs]

    def _limits(self, place: int, ends: Any) -> list[Limit]:
        name, dimension = self.names[place], self.dimensions[place] or FRACTION
        is_input = place < len(self._paths)
        with naming(f"The {'bounds' if is_input else 'constraint'} of {name!r}"):
            given = zip(("lower", "upper"), pair_of(ends), strict=True)
            limits = [
                Limit(place, side, to_si(end, dimension, f"its {side} limit"))  # type: ignore[arg-type]
                for side, end in given
                if is_input or end is not None
            ]
            if len(limits) == 2:
                gap = limits[1].value - limits[0].value
                if gap < 0 or (is_input and gap == 0):
                    raise InputError("The lower limit must come first, and be below the upper.")
        return limits

    def _survey(self) -> None:
        """The present inputs, and a few spread over the bounds. They give a start and a scale."""
        from scipy.stats import qmc

        given = [self._definition.read(path)[0] for path in self._paths]
        if None not in given:
            self.at((given - self._low) / self._span)
        count = len(self._paths)
        sequence = qmc.Halton(count, scramble=False)
        for x in sequence.random(4 * count + 5)[1:]:
            self.at(x)
        if not self._points:
            with naming("The plant has no solution at any point that was tried within the bounds"):
                raise self.failures[0]

    def _set_sizes(self, is_maximized: bool) -> None:
        """Signed, so that a cost is to be lowered and a slack to be kept above zero."""
        values = np.array([point.values for point in self._points])
        # A spread that is only rounding must not be magnified into a slope.
        spreads = np.maximum(np.ptp(values, axis=0), 1e-4 * np.abs(values).max(axis=0))
        spreads[: len(self._span)] = self._span
        spreads[spreads == 0] = 1.0
        self._size_of_cost = spreads.item(-1) * (-1 if is_maximized else 1)
        self._places = [limit.place for limit in self.limits]
        self._values = np.array([limit.value for limit in self.limits])
        sizes = spreads[self._places]
        # A limit of a few ppm is to be met to its own precision, however widely the output ranges.
        is_small = (np.array(self._places) >= len(self._span)) & (self._values != 0)
        sizes[is_small] = np.minimum(sizes, np.abs(self._values))[is_small]
        self._sizes = sizes * [1 if limit.side == "lower" else -1 for limit in self.limits]
