"""Solids of the databank that were not listed, but might form; and gases that might instead."""

import functools
import math

import numpy as np

from ..compiled import Matrix, Vector
from ..components import Component, candidate_species
from ..components.elements import entropy_of_elements
from ..constants import P_REFERENCE
from .standard import StandardStates

_SUPERSATURATED = 1e-6
_MOST_ATOMS = 5
"""Of a simple gas. At full equilibrium, larger molecules are only traces."""


class Deposits:
    """The solids that the reacting species could make. `atoms` has a row for each element."""

    def __init__(self, elements: list[str], atoms: Matrix, listed: StandardStates) -> None:
        self._elements = [element for element in elements if entropy_of_elements(element)]
        self._formulas = [one.elements for one in listed.listed]
        condensed = [c for c, gas in zip(listed.listed, listed.is_gas, strict=True) if not gas]
        inverse = np.linalg.pinv(atoms)
        self._solids, columns = [], []
        for solid in candidate_species(self._elements, condensed=True):
            formula = dict(solid.elements or {})
            column = np.array([formula.get(element, 0.0) for element in elements])
            is_new = solid.phase == "solid" and all(formula != c.elements for c in condensed)
            if is_new and np.allclose(atoms @ inverse @ column, column):
                self._solids.append(solid)
                columns.append(column)
        self._recipes = np.reshape(columns, (len(columns), len(elements))) @ inverse.T
        """For each solid, moles of the listed species that have the same atoms."""
        self._standard = StandardStates(self._solids, P_REFERENCE)

    @functools.cached_property
    def rivals(self) -> tuple[Component, ...]:
        """The simple gases that the list lacks, which could take up a solid's atoms."""
        return tuple(
            gas
            for gas in candidate_species(self._elements, condensed=False)
            if gas.elements not in self._formulas
            and sum((gas.elements or {}).values()) <= _MOST_ATOMS
        )

    def suspects(self, T: float, potentials: Vector) -> tuple[Component, ...]:
        """Those that are supersaturated. Where the potentials are not unique, that is no proof."""
        if not self._solids:
            return ()
        ln_activities = self._recipes @ potentials - self._standard.reduced(T)
        return tuple(
            solid
            for solid, ln_activity in zip(self._solids, ln_activities.tolist(), strict=True)
            if ln_activity > _SUPERSATURATED
            and solid.cp
            and min(solid.Tm or math.inf, solid.cp.T_max) >= T
        )
