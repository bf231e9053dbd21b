"""Meet design specs: Newton's method on their inputs, over whole solves of the plant."""

import contextlib
import functools
import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..thermo.compiled import Matrix, Vector
from ..thermo.errors import ConvergenceError, InputError, TielineError
from .definition import Definition
from .linking import converge_links
from .options import Options
from .progress import Pass
from .result import Result
from .sequence import naming
from .specs import DesignSpec, label, shown

_SLACK = 10.0
"""A spec is met to this many times the tolerance of the loops, whose own error is in its output."""
_PROBE = 1e-4
_NEWTON_STEPS, _HALVINGS = 30, 8
_SCANS = (9, 33)
"""Points from bound to bound, in each search for a better start."""


def solve_with_controls(definition: Definition, options: Options, start: Result | None) -> Result:
    """The audited steady state in which every design spec and link holds."""
    if any(isinstance(control, DesignSpec) for control in definition.controls.values()):
        result = _Search(definition, options, start).result()
    else:
        result = converge_links(definition, options, start)
    _ = result.audit  # It raises unless every balance closes.
    return result


class _Point(NamedTuple):
    inputs: Vector
    misses: Vector
    result: Result


class _Search:
    """Where Newton's method stalls, as on a plateau, a scan of the bounds gives it a new start."""

    def __init__(self, definition: Definition, options: Options, start: Result | None) -> None:
        self._definition, self._options, self._latest = definition, options, start
        self._specs = {
            name: spec for name, spec in definition.controls.items() if isinstance(spec, DesignSpec)
        }
        self._low, self._high, self._targets = np.array(
            [(spec.low, spec.high, spec.target) for spec in self._specs.values()]
        ).T
        self._tolerance = _SLACK * options.settings.tolerance
        self._history: list[Pass] = []
        self._reached: list[Vector] = []
        self._crossings: dict[int, float] = {}
        self._failures: list[TielineError] = []

    def result(self) -> Result:
        point, unmet = self._newton(self._first_point())
        for count in _SCANS:
            for k in unmet:
                point = self._scan(point, k, count)
            if unmet:
                point, unmet = self._newton(point)
        if unmet:
            raise self._failure(point, unmet)
        return replace(point.result, history=tuple(self._history))

    def _at(self, inputs: Vector) -> _Point | None:
        """The plant solved at these inputs, or None if it has no solution there."""
        values = {spec.input: u for spec, u in zip(self._specs.values(), inputs, strict=True)}
        try:
            result = converge_links(self._definition.changed(values), self._options, self._latest)
        except TielineError as error:
            self._failures.append(error)
            return None
        misses = []
        for name, spec in self._specs.items():
            with naming(f"Design spec {name!r}"):
                misses.append(spec.miss(result))
        self._latest = result
        self._history += result.history
        self._reached.append(self._targets + misses)
        return _Point(inputs, np.array(misses), result)

    def _first_point(self) -> _Point:
        """At the inputs of the earlier result, or those given; failing that, anywhere in bounds."""
        middle = (self._low + self._high) / 2
        inputs = middle.copy()
        for source in [self._definition, *([self._latest._definition] if self._latest else [])]:
            for k, spec in enumerate(self._specs.values()):
                with contextlib.suppress(InputError, KeyError):  # That result is of another plant.
                    value = source.read(spec.input)[0]
                    inputs[k] = inputs[k] if value is None else value
        diagonal = sorted(np.linspace(0, 1, _SCANS[0]), key=lambda share: abs(share - 0.5))
        others = [self._low + share * (self._high - self._low) for share in diagonal]
        for trial in [np.clip(inputs, self._low, self._high), *others]:
            if point := self._at(trial):
                return point
        varied = " and ".join(str(spec.input) for spec in self._specs.values())
        with naming(f"The plant has no solution at any value of {varied} that was tried"):
            raise self._failures[0]

    def _newton(self, point: _Point) -> tuple[_Point, list[int]]:
        """The best point found from this one, and the specs that it does not meet."""
        from scipy.optimize import lsq_linear

        span = self._high - self._low
        for _ in range(_NEWTON_STEPS):
            if (np.abs(point.misses) <= self._tolerance * np.abs(self._targets)).all():
                return point, []
            slopes = self._slopes(point)
            # A target of zero has no size of its own, but the input that gives it has.
            sizes = np.maximum(np.abs(self._targets), np.abs(slopes) @ self._sizes(point))
            sizes[sizes == 0] = 1.0
            unmet = np.flatnonzero(np.abs(point.misses) > self._tolerance * sizes).tolist()
            if not unmet:
                break
            room = (self._low - point.inputs) / span, (self._high - point.inputs) / span
            matrix = slopes * span / sizes[:, None]
            step = span * lsq_linear(matrix, -point.misses / sizes, room, "bvls", tol=1e-14).x
            if not (better := self._along(point, step, sizes)):
                break
            point = better
        return point, unmet

    def _along(self, point: _Point, step: Vector, sizes: Vector) -> _Point | None:
        """The first point that is better, as the step is halved."""
        distance = np.linalg.norm(point.misses / sizes)
        for _ in range(_HALVINGS):
            if (np.abs(step) <= self._options.settings.tolerance * self._sizes(point)).all():
                break
            trial = self._at(np.clip(point.inputs + step, self._low, self._high))
            if trial and np.linalg.norm(trial.misses / sizes) < (1 - _PROBE) * distance:
                return trial
            step = step / 2
        return None

    def _sizes(self, point: _Point) -> Vector:
        span = self._high - self._low
        return np.clip(np.abs(point.inputs), _PROBE * span, span)

    def _slopes(self, point: _Point) -> Matrix:
        """By differences, toward whichever side has a solution."""
        slopes = np.zeros((len(self._specs),) * 2)
        probes = max(_PROBE, self._options.settings.tolerance**0.5) * self._sizes(point)
        for k, probe in enumerate(probes):
            for step in (probe, -probe):
                value = point.inputs[k] + step
                if self._low[k] <= value <= self._high[k] and (
                    near := self._moved(point, k, value)
                ):
                    slopes[:, k] = (near.misses - point.misses) / step
                    break
        return slopes

    def _moved(self, point: _Point, k: int, value: float) -> _Point | None:
        inputs = point.inputs.copy()
        inputs[k] = value
        return self._at(inputs)

    def _scan(self, point: _Point, k: int, count: int) -> _Point:
        """Where one spec comes nearest to its target as its own input goes from bound to bound."""
        from scipy.optimize import brentq

        low, high = self._low[k], self._high[k]
        spacing = np.geomspace if 0 < 100 * low < high else np.linspace
        found = [self._moved(point, k, value) for value in spacing(low, high, count)]
        points = sorted(filter(None, [point, *found]), key=lambda p: p.inputs[k])
        crossings = [
            (left.inputs[k], right.inputs[k])
            for left, right in itertools.pairwise(points)
            if left.misses[k] * right.misses[k] < 0
        ]

        def miss(value: float) -> float:
            if not (trial := self._moved(point, k, value)):
                raise self._failures[-1]
            points.append(trial)
            return trial.misses[k]

        for ends in sorted(crossings, key=lambda ends: abs(np.mean(ends) - point.inputs[k])):
            with contextlib.suppress(ValueError, ConvergenceError):
                self._crossings[k] = brentq(miss, *ends, xtol=1e-12 * (high - low), disp=False)
            if abs(points[-1].misses[k]) <= self._tolerance * np.ptp(self._reached, axis=0)[k]:
                break
        return min(points, key=lambda p: abs(p.misses[k]))

    def _failure(self, point: _Point, unmet: list[int]) -> TielineError:
        sentences = [self._shortfall(point, k) for k in unmet]
        sentences.append("Change the target, widen the bounds, or vary another input.")
        if self._failures:
            sentences.append(f"Some values in the bounds had no solution: {self._failures[-1]}")
        return InputError(" ".join(sentences))

    def _shortfall(self, point: _Point, k: int) -> str:
        name, spec = list(self._specs.items())[k]
        of_input = functools.partial(shown, dimension=spec.input_dimension)
        of_output = functools.partial(shown, dimension=spec.output_dimension)
        least, most = np.min(self._reached, axis=0)[k], np.max(self._reached, axis=0)[k]
        if not least < spec.target < most:
            remark = f"the nearest is at {of_input(point.inputs[k])}"
        elif len(self._specs) > 1:
            remark = f"but only {of_output(spec.target + point.misses[k])} with the other specs"
        elif k in self._crossings:
            remark = f"but it jumps past the target at {of_input(self._crossings[k])}"
        else:
            remark = "but the plant has no solution where it would pass the target"
        return (
            f"Design spec {name!r} cannot bring {label(spec.output)} to {of_output(spec.target)}. "
            f"With {spec.input} from {of_input(spec.low)} to {of_input(spec.high)}, it reached "
            f"{of_output(least)} to {of_output(most)}; {remark}."
        )
