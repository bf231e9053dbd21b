"""Solids of the databank that were not listed, but would form."""

import math

import numpy as np

from ..compiled import Matrix, Vector
from ..components import candidate_species
from ..components.elements import entropy_of_elements
from ..constants import P_REFERENCE
from .standard import StandardStates

_SUPERSATURATED = 1e-6
_MOST_NAMED = 3


class Deposits:
    """The solids that the reacting species could make. `atoms` has a row for each element."""

    def __init__(self, elements: list[str], atoms: Matrix, listed: StandardStates) -> None:
        known = [element for element in elements if entropy_of_elements(element)]
        condensed = [c for c, gas in zip(listed.listed, listed.is_gas, strict=True) if not gas]
        inverse = np.linalg.pinv(atoms)
        self._atoms, self._solids, columns = atoms, [], []
        for solid in candidate_species(known, condensed=True):
            formula = dict(solid.elements or {})
            column = np.array([formula.get(element, 0.0) for element in elements])
            is_new = solid.phase == "solid" and all(formula != c.elements for c in condensed)
            if is_new and np.allclose(atoms @ inverse @ column, column):
                self._solids.append(solid)
                columns.append(column)
        self._formulas = np.reshape(columns, (len(columns), len(elements)))
        self._recipes = self._formulas @ inverse.T
        """For each solid, moles of the listed species that have the same atoms."""
        self._standard = StandardStates(self._solids, P_REFERENCE) if self._solids else None

    def notes(self, T: float, feed: Vector, potentials: Vector) -> list[str]:
        """A sentence, if there is any such solid. It has no figures, so that it repeats exactly."""
        if self._standard is None:
            return []
        ln_activities = self._recipes @ potentials - self._standard.reduced(T)
        if ln_activities.max() < _SUPERSATURATED:
            return []
        is_fed = ~self._formulas[:, self._atoms @ feed == 0].any(axis=1)
        per_atom = np.where(is_fed, ln_activities, 0.0) / self._formulas.sum(axis=1)
        names = [
            solid.name
            for solid in (self._solids[k] for k in np.argsort(-per_atom) if per_atom[k] > 0)
            if solid.cp and min(solid.Tm or math.inf, solid.cp.T_max) >= T
        ][:_MOST_NAMED]
        if not names:
            return []
        return [
            f"Solid {' or '.join(names)} would form at equilibrium, but is not listed. Add it, "
            "unless it forms too slowly to matter."
        ]
