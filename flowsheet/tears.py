"""Torn streams as numbers for a convergence method, and the test of their convergence."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..thermo.compiled import Matrix
from ..thermo.fluid import Fluid
from ..thermo.reactions.reaction import atom_matrix, most_obtainable
from ..units import Stream

LN_P, HEAT = -2, -1
"""A tear's row holds its component flows, then ln P, then its enthalpy."""

ENTHALPY_SCALE = 1e4
"""J/mol. Energy tolerances are relative to this, which is about 100 K of a light gas."""

_NEGLIGIBLE = 1e-50


class Tears:
    """The tears of one loop.

    Enthalpy is molar and leaves out the heats of formation, so that a stream keeps a sensible
    temperature when its flows are adjusted.
    """

    def __init__(
        self,
        fluid: Fluid,
        names: Sequence[str],
        fixed: Mapping[str, Stream],
        inflows: Sequence[Stream],
        reacts: bool,
    ) -> None:
        self.names, self._fluid = names, fluid
        self._fixed = {names.index(name): stream.flows for name, stream in fixed.items()}
        self._formation = np.array([component.Hf or 0.0 for component in fluid.components])
        self.fed = sum((stream.flows for stream in inflows), np.zeros(len(self._formation)))
        if reacts:  # A product counts as fed, with a share of what the feed's elements could make.
            most = most_obtainable(atom_matrix(fluid.components)[1], self.fed)
            self.fed = np.maximum(self.fed, most / len(most))
        # What the imbalance of each variable is measured against, apart from its own size.
        self._feed_scale = np.append(np.where(self.fed > 0, self.fed / len(names), np.inf), [1, 1])
        self._total_fed = float(self.fed.sum()) or math.inf
        self._negligible = _NEGLIGIBLE * (float(self.fed.sum()) or 1.0)

    def numbers(self, streams: Sequence[Stream]) -> Matrix:
        return np.array([[*s._flows.tolist(), math.log(s._P), self._heat(s)] for s in streams])

    def streams(self, rows: Matrix, like: Sequence[Stream]) -> list[Stream]:
        """The streams with these numbers. An empty one is taken from `like` as it is."""
        flows = rows[:, :LN_P].copy()
        formation = flows.dot(self._formation).tolist()
        streams = list(like)
        for k, (*listed, ln_P, heat) in enumerate(rows.tolist()):
            if total := sum(listed):
                H = heat * ENTHALPY_SCALE + formation[k] / total
                streams[k] = Stream._of(
                    like[k]._fluid, flows[k], math.exp(ln_P), H, None, like[k]._hint
                )
        return streams

    def _heat(self, stream: Stream) -> float:
        if not stream._flow:  # It has no enthalpy, but its temperature must still settle.
            return math.log(stream.T)
        return (
            stream._H - float(stream._flows.dot(self._formation)) / stream._flow
        ) / ENTHALPY_SCALE

    def holding_fixed(self, rows: Matrix) -> Matrix:
        """`rows`, with the circulating streams put back to the flows that the user fixed."""
        for k, flows in self._fixed.items():
            rows[k, :LN_P] = flows
        return rows

    def sizes(self, assumed: Matrix, computed: Matrix) -> Matrix:
        """What the change in each variable is relative to."""
        sizes = np.maximum(assumed, computed) + self._negligible
        sizes[:, LN_P:] = 1.0
        return sizes

    def residuals(self, assumed: Matrix, computed: Matrix, sizes: Matrix) -> Matrix:
        """The size of each change, relative to the variable or, if smaller, to the loop's feed.

        In a large recycle a change that looks small can be much of what enters and leaves.
        """
        scales = np.minimum(sizes, self._feed_scale)
        for k, row in enumerate(sizes.tolist()):
            scales[k, HEAT] = min(1.0, self._total_fed / sum(row[:LN_P]))
        return np.abs(computed - assumed) / scales

    def describe(self, column: int) -> str:
        """The variable in this column."""
        return (*(f"{name} flow" for name in self._fluid.names), "pressure", "enthalpy")[column]
