"""A solved plant with its loops cut open, as an explicit function of a vector of variables."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...thermo.compiled import Vector
from ...thermo.errors import InputError
from ...units import Stream
from ..attempt import plant_of
from ..definition import FLUID, Definition
from ..paths import Path
from ..result import Result
from ..tears import ENTHALPY_SCALE

_P, _HEAT = -2, -1


class CutPlant:
    """The variables are the tears, the inputs of design specs and links, and then `inputs`.

    The first two kinds are the unknowns. One pass gives a residual for each, and then `outputs`.
    `definition` is the flowsheet that was solved, which still has the functions of its specs.
    """

    def __init__(
        self,
        definition: Definition,
        result: Result,
        inputs: Sequence[Path],
        outputs: Callable[[Result], Sequence[float]],
    ) -> None:
        self._result, self._outputs = result, outputs
        self._definition = replace(result._definition, controls=definition.controls)
        self._formation = np.array([c.Hf or 0.0 for c in result.fluid.components])
        self._paths = [*(control.input for control in definition.controls.values()), *inputs]
        self._largest_flow = max(stream.flow for stream in result.streams.values()) or 1.0
        tears = [result.streams[name] for name in result.tears]
        values = [self._definition.read(path)[0] for path in self._paths]
        self._solution = np.concatenate([*map(self._numbers, tears), values])
        self.sizes = np.concatenate(
            [*map(self._sizes_of_tear, tears), [*map(self._size_of_input, self._paths)]]
        )
        self.tear_count = len(self.sizes) - len(values)
        self.unknown_count = len(self.sizes) - len(inputs)
        self._base = result
        self._base, self.at_solution = self._pass(self._solution, is_first=True)

    def response(self, change: Vector) -> Vector:
        """How the residuals and outputs move when the variables do, relative to their sizes."""
        return self._pass(self._solution + change * self.sizes)[1] - self.at_solution

    def _pass(self, variables: Vector, is_first: bool = False) -> tuple[Result, Vector]:
        """Only the blocks that a change reaches are run again."""
        is_changed, count = variables != self._solution, self.tear_count
        values = zip(self._paths, variables[count:], is_changed[count:], strict=True)
        definition = self._definition.changed({path: value for path, value, new in values if new})
        shape = len(self._result.tears), len(self._formation) + 2
        rows = dict(zip(self._result.tears, variables[:count].reshape(shape), strict=True))
        flags = is_changed[:count].reshape(shape).any(axis=1)
        moved = {name for name, flag in zip(rows, flags, strict=True) if flag or is_first}

        plant, before = plant_of(definition, self._base), self._base._plant
        for block in self._result._options.blocks:
            if moved.isdisjoint(block.tears) and plant.is_same_as(before, block):
                plant.adopt(block, before)
                continue
            assumed = {name: self._stream(name, rows[name], definition) for name in block.tears}
            for error in plant.run(block.nodes, assumed):
                raise error
        result = replace(self._result, _definition=definition, _plant=plant)

        returned = np.ravel([self._returned(name, result) for name in rows])
        return result, np.concatenate(
            [
                (returned - variables[:count]) / self.sizes[:count],
                [control.miss(result) for control in definition.controls.values()],
                self._outputs(result),
            ]
        )

    def _numbers(self, stream: Stream) -> Vector:
        """Flows, P and the flow of sensible enthalpy, which is smooth as a stream empties."""
        heat = stream.enthalpy_flow - stream._flows @ self._formation
        return np.append(stream._flows, [stream.P, heat])

    def _returned(self, name: str, result: Result) -> Vector:
        stream, circulating = result._plant.streams[name], result._definition.circulating
        numbers = self._numbers(stream)
        if name in circulating:
            fixed = circulating[name].stream
            numbers[:_P], numbers[_HEAT] = fixed._flows, numbers[_HEAT] * fixed.flow / stream.flow
        return numbers

    def _stream(self, name: str, numbers: Vector, definition: Definition) -> Stream:
        like, fluid = self._result.streams[name], definition.fluid_of(definition.sources[name])
        flows, P = numbers[:_P].copy(), numbers.item(_P)
        if flows.min() < 0:
            raise InputError(f"Stream {name!r} would have a negative flow.")
        if not flows.any():
            return Stream._empty(fluid, like.T, P)
        H = (numbers[_HEAT] + flows @ self._formation) / flows.sum()
        return Stream._of(fluid, flows, P, float(H), None, like._hint if like.flow else None)

    def _sizes_of_tear(self, stream: Stream) -> Vector:
        total = stream.flow or self._largest_flow
        flows = np.where(stream._flows > 0, stream._flows, total)
        return np.append(flows, [stream.P, total * ENTHALPY_SCALE])

    def _size_of_input(self, path: Path) -> float:
        """Its own value; but one that can pass through zero is no easier to resolve there."""
        value, dimension = self._definition.read(path)
        unit, flow = dimension.SI if dimension else "", self._largest_flow
        energies = {"W": flow * ENTHALPY_SCALE, "J/mol": ENTHALPY_SCALE}
        typical = (energies | {"K": 100.0, "Pa": 1e5, "mol/s": flow}).get(unit, 1.0)
        if unit in energies or path.owner == FLUID or (dimension and dimension.is_difference):
            return max(abs(value), typical / 10)
        return abs(value) or typical
