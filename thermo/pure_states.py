"""Enthalpies and entropies of pure ideal gases and solids at 1 bar, for callers in Python."""

from collections.abc import Sequence

import numpy as np

from .compiled import Matrix, Vector, entry
from .components import Component
from .models.ideal_gas import ideal_gas, ideal_gas_block


class PureStates:
    def __init__(self, components: Sequence[Component]) -> None:
        self._block, self._count = ideal_gas_block(components), len(components)

    def __call__(self, T: float) -> Matrix:
        """H and S in two rows."""
        found = np.empty((2, self._count))
        _evaluate(self._block, T, found)
        return found


@entry
def _evaluate(block: Vector, T: float, found: Matrix) -> None:
    ideal_gas(block, T, found[0], found[1])
