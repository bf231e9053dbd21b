"""Torn streams as numbers for a convergence method, and the test of their convergence."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..thermo.compiled import Matrix
from ..thermo.fluid import Fluid
from ..thermo.reactions.reaction import atom_matrix, most_obtainable
from ..units import Stream
from .acceleration import LN_P, compare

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
        self.names, self.components = names, fluid.names
        self._variables = [*(f"{name} flow" for name in fluid.names), "pressure", "enthalpy"]
        self._fixed = {names.index(name): stream.flows for name, stream in fixed.items()}
        self.formation = np.array([component.Hf or 0.0 for component in fluid.components])
        self.fed = sum((stream.flows for stream in inflows), np.zeros(len(self.formation)))
        if reacts:  # A product counts as fed, with a share of what the feed's elements could make.
            most = most_obtainable(atom_matrix(fluid.components)[1], self.fed)
            self.fed = np.maximum(self.fed, most / len(most))
        total, each = float(self.fed.sum()), np.where(self.fed > 0, self.fed, np.inf)
        self._scales = each, total or math.inf, _NEGLIGIBLE * (total or 1.0)

    def numbers(self, streams: Sequence[Stream]) -> Matrix:
        return np.array([[*s._flows.tolist(), math.log(s._P), self._heat(s)] for s in streams])

    def streams(self, rows: Matrix, like: Sequence[Stream]) -> list[Stream]:
        """The streams with these numbers. An empty one is taken from `like` as it is."""
        flows = rows[:, :LN_P].copy()
        formation = flows.dot(self.formation).tolist()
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
            stream._H - float(stream._flows.dot(self.formation)) / stream._flow
        ) / ENTHALPY_SCALE

    def holding_fixed(self, rows: Matrix) -> Matrix:
        """`rows`, with the circulating streams put back to the flows that the user fixed."""
        for k, flows in self._fixed.items():
            rows[k, :LN_P] = flows
        return rows

    def compared(self, assumed: Matrix, computed: Matrix) -> tuple[Matrix, str, str, float]:
        """The size of each variable; then the tear, variable and residual that are furthest off."""
        sizes = np.empty_like(assumed)
        row, column, residual = compare(assumed, computed, *self._scales, sizes)
        return sizes, self.names[row], self._variables[column], residual
