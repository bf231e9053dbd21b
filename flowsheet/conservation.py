"""What the audit requires to be conserved: components, or elements where they react."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..thermo.compiled import Matrix
from ..thermo.fluid import Fluid
from ..thermo.reactions.reaction import MASS_TOLERANCE, atom_matrix, is_defaulted
from ..units import Stream
from .graph import Node

_MASS_ALLOWANCE = 10 * MASS_TOLERANCE
"""Each reaction balances by mass only as well as the molar masses were typed, and they add up."""


class Imbalance(NamedTuple):
    size: float
    name: str
    allowance: float = 0.0
    """What is excused, beyond the solver's tolerance."""


class Matter(NamedTuple):
    """A row for each unit and a last one for the plant, with a column for each component."""

    fluid: Fluid
    gains: Matrix
    """What leaves, less what enters."""
    flows: Matrix
    """What the gains are relative to."""

    def imbalances(self, reacts: Sequence[bool], limit: float) -> list[Imbalance]:
        """The worst of each row. A relative gain within `limit` is no sign of a reaction."""
        errors, names = np.abs(self.gains) / self.flows, self.fluid.names
        worst = zip(errors.max(axis=1).tolist(), errors.argmax(axis=1).tolist(), strict=True)
        found = [Imbalance(error, names[i]) for error, i in worst]
        if any(reacts):
            elements, atoms = atom_matrix(self.fluid.components)
            lacks_formula = ~atoms.any(axis=1)
            # A component with no formula is conserved like an element, until it reacts.
            conserved = np.hstack([atoms, np.eye(len(atoms))[:, lacks_formula]])
            labels = [f"element {element}" for element in elements]
            labels += [names[i] for i in np.flatnonzero(lacks_formula)]
            rows = np.flatnonzero(reacts).tolist()
            changed = {row: errors[row] > limit for row in rows}
            changed[-1] = np.any(list(changed.values()), axis=0)
            for row, is_changed in changed.items():
                if (is_changed & lacks_formula).any():
                    found[row] = self._of_mass(row, np.flatnonzero(is_changed).tolist())
                else:
                    sizes = np.abs(self.gains[row] @ conserved) / (self.flows[row] @ conserved)
                    found[row] = Imbalance(float(sizes.max()), labels[sizes.argmax()])
        return found

    def _of_mass(self, row: int, reacting: list[int]) -> Imbalance:
        purpose = "the balance of a reaction among components without formulas"
        masses = [self.fluid.components[i].require("molar_mass", purpose) for i in reacting]
        size = abs(self.gains[row, reacting] @ masses) / (self.flows[row, reacting] @ masses)
        return Imbalance(float(size), "mass", _MASS_ALLOWANCE)


def formation_notes(
    streams: Mapping[str, Stream], reactors: Sequence[Node], limit: float
) -> Iterator[str]:
    """A warning for each reactor whose heat of reaction rests on an Hf that nobody gave."""
    for node in reactors:
        entering, leaving = (
            np.sum([streams[name].flows for name in names], axis=0)
            for names in (node.inlets, node.outlets)
        )
        components = streams[node.outlets[0]].fluid.components
        reacting = np.flatnonzero(np.abs(leaving - entering) > limit * entering)
        if names := [components[i].name for i in reacting if is_defaulted(components[i], "Hf")]:
            yield (
                f"Unit {node.name}: The enthalpy of formation of {', '.join(names)} is zero by "
                "default, so the heat of reaction is not to be trusted. Give Hf."
            )
