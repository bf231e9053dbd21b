"""A loop's linear model, from differences over each unit on its own.

It costs a few passes however many tears there are, and its sparse equations are solved in a time
that grows only with the number of units.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..thermo.compiled import Matrix, Vector
from ..thermo.errors import TielineError
from ..units import Stream
from .graph import Block, Node
from .sequence import Plant
from .tears import ENTHALPY_SCALE

_PROBE = 1e-6
_NEGLIGIBLE = 1e-50


class Tangent:
    """Its variables are what each stream carries: component flows, and then heat.

    Mixers and splitters are linear in those, and most other units are in proportion to them, so
    the model holds far from where it was made. `plant` has just run from the `assumed` tears,
    and the flows of the `fixed` ones do not change.
    """

    def __init__(
        self,
        plant: Plant,
        block: Block,
        assumed: Mapping[str, Stream],
        fixed: Collection[str],
        formation: Vector,
    ) -> None:
        from scipy import sparse

        self._plant, self._assumed, self._formation = plant, assumed, formation
        names = block.inner
        width = len(formation) + 1
        self._places = {name: k * width + np.arange(width) for k, name in enumerate(names)}
        self._torn = np.concatenate([self._places[name] for name in block.tears])
        # Relative to each flow, so that pivoting keeps the accuracy of traces.
        self._sizes = np.concatenate([self._sizes_of(name) for name in names])
        entries = map(self._slopes, block.nodes)
        rows, columns, slopes = map(np.concatenate, zip(*entries, strict=True))
        for name in fixed:
            slopes[np.isin(rows, self._places[name][:-1])] = 0.0
        slopes *= self._sizes[columns] / self._sizes[rows]
        self._matrix = sparse.csc_array((slopes, (rows, columns)), (len(self._sizes),) * 2)

    def stepper(self, span: float) -> Callable[[Matrix], Matrix]:
        """How the tears would move in `span` passes, given how they move in one.

        That is one implicit Euler step. As the span grows it becomes Newton's.
        """
        from scipy import sparse
        from scipy.sparse.linalg import splu

        torn, sizes = self._torn, self._sizes[self._torn]
        diagonal = np.ones(len(self._sizes))
        diagonal[torn] += 1 / span
        factors = splu(sparse.csc_array(sparse.diags(diagonal) - self._matrix))

        def step(change: Matrix) -> Matrix:
            right = np.zeros(len(diagonal))
            right[torn] = change.ravel() / sizes
            return (factors.solve(right)[torn] * sizes).reshape(change.shape)

        return step

    def _sizes_of(self, name: str) -> Vector:
        made = self._plant.streams[name]
        flows = np.maximum(made._flows, self._assumed.get(name, made)._flows)
        total = float(flows.sum()) or 1.0
        return np.append(np.where(flows > _NEGLIGIBLE * total, flows, total), total)

    def _slopes(self, node: Node) -> tuple[NDArray[np.intp], NDArray[np.intp], Vector]:
        """The rows, columns and values of the unit's part of the matrix."""
        plant = self._plant
        inlets = {name: self._assumed.get(name) or plant.streams[name] for name in node.inlets}
        outlets = [name for name in node.outlets if name in self._places]
        scout = Plant(plant.units, plant.fluids, {})
        columns, probes, carried = [], [], [self._carried(plant, outlets)]
        for name in (name for name in inlets if name in self._places):
            for i, nudged in self._nudged(inlets[name]):
                scout.reports[node.name] = plant.reports[node.name]
                try:
                    scout.run([node], inlets | {name: nudged})
                except TielineError:
                    continue  # Without a slope, it is substitution.
                carried.append(self._carried(scout, outlets))
                columns.append(self._places[name][i])
                probes.append(_PROBE * inlets[name]._flow)
        rows, table = np.concatenate([self._places[name] for name in outlets]), np.array(carried)
        slopes = (table[1:] - table[0]) / np.array(probes)[:, None]
        return np.tile(rows, len(columns)), np.array(columns, int).repeat(len(rows)), slopes.ravel()

    def _nudged(self, stream: Stream) -> Iterator[tuple[int, Stream]]:
        """The stream with a little more of each thing that it carries."""
        if not stream._flow:
            return
        fluid, P, near = stream._fluid, stream._P, stream._hint
        for i in np.flatnonzero(stream._flows).tolist():
            flows = stream._flows.copy()
            flows[i] += _PROBE * stream._flow
            H = (stream._H + _PROBE * self._formation.item(i)) / (1 + _PROBE)
            yield i, Stream._of(fluid, flows, P, H, None, near)
        H = stream._H + _PROBE * ENTHALPY_SCALE
        yield -1, Stream._of(fluid, stream._flows, P, H, None, near)

    def _carried(self, plant: Plant, names: Sequence[str]) -> list[float]:
        carried = []
        for stream in map(plant.streams.__getitem__, names):
            heat = stream.enthalpy_flow - float(stream._flows.dot(self._formation))
            carried += [*stream._flows.tolist(), heat / ENTHALPY_SCALE]
        return carried
