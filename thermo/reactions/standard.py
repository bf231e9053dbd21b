"""The standard states of a list of species, some from the databank and some from the user."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from ..compiled import Vector
from ..components import Component
from ..components.elements import entropy_of_elements
from ..constants import P_REFERENCE, R
from ..errors import InputError, warn
from ..pure_states import PureStates
from .reaction import atoms_of, is_defaulted
from .species import Species

Listed: TypeAlias = Species | Component

_AMBIENT = (273.15, 300.0)
"""Data that begin by the second of these temperatures are continued down to the first."""
_REACH, _NEGLIGIBLE = 2.0, 1e-20
"""Within this factor in T, extrapolated data can show that a species, such as a fuel, is gone."""
_RULED_OUT = 500.0
"""Added to μ°/RT, this keeps a condensed species from forming."""


class StandardStates:
    """μ° and H°. A `Species` has its gas at `P_ref`, and a `Component` has it at 1 bar."""

    def __init__(self, listed: Sequence[Listed], P_ref: float) -> None:
        self.listed = listed
        self.is_gas = np.array([one.phase in ("gas", "fluid") for one in listed])
        pressures = [P_ref if isinstance(one, Species) else P_REFERENCE for one in listed]
        self.ln_P_ref = self.is_gas * np.log(pressures)

        self._own = {i: one for i, one in enumerate(listed) if isinstance(one, Species)}
        self._components = {i: one for i, one in enumerate(listed) if isinstance(one, Component)}
        self._places = np.array(list(self._components), dtype=int)
        self._pure = PureStates(list(self._components.values())) if self._components else None
        self._T_min, self._T_max = np.reshape([_range(one) for one in listed], (-1, 2)).T
        self._common_range = (
            max(self._T_min.tolist(), default=0.0),
            min(self._T_max.tolist(), default=math.inf),
        )
        self._elements_entropy = np.zeros(len(listed))
        """What the databank's absolute entropies hold, and formation values leave out."""
        for i, one in self._own.items():
            if self._components and one.mu0 is None:
                atoms = one.elements.items()
                self._elements_entropy[i] = sum(n * (entropy_of_elements(e) or 0) for e, n in atoms)

        self._given_mu0 = [one for one in self._own.values() if one.mu0 is not None]
        self._may_remember = not any(callable(one.mu0) for one in self._given_mu0)
        self._last = (math.nan, np.empty(0))

    def reduced(self, T: float) -> Vector:
        """μ°/RT, less ln P° for a gas. Callers must not write to it."""
        last_T, reduced = self._last
        if last_T != T:
            H, S = self._of_components(T)
            mu0 = H - T * (S + self._elements_entropy)
            for i, one in self._own.items():
                mu0[i] += one._potential(T)
            reduced = mu0 / (R * T) - self.ln_P_ref
            for i in self._beyond_data(T):
                reduced[i] += _RULED_OUT * self._has_stand_in(i, T)
            if self._may_remember:
                self._last = T, reduced
        return reduced

    def enthalpies(self, T: float) -> Vector:
        """J/mol."""
        H, _ = self._of_components(T)
        for i, one in self._own.items():
            H[i] = one._enthalpy(T)
        return H

    def require_data(self, reacting: Sequence[int]) -> None:
        for i in reacting:
            if one := self._components.get(i):
                lacking = [name for name in ("Hf", "S0") if is_defaulted(one, name)]
                if lacking := lacking + ["cp"] * (one.cp is None):
                    raise InputError(
                        f"{one.name!r} has no {' and no '.join(lacking)}, which chemical "
                        "equilibrium needs. Give the data with the component, or make it inert."
                    )
        if 0 < len(self._given_mu0) < len(self.listed):
            warn(
                f"{self._given_mu0[0].name!r} has mu0, and other species have enthalpies of "
                "formation. The result holds only if that mu0 is H - TS on their basis."
            )

    def require_enthalpy(self, amounts: Vector) -> None:
        for i, one in self._components.items():
            if amounts[i]:
                one.require("cp", "an enthalpy")

    def require_range(self, T: float, may_form: Any, amounts: Vector) -> None:
        """Refuse a T beyond the data of a species, unless it is plain that there is none of it."""
        for i in self._beyond_data(T):
            is_near = self._T_min[i] / _REACH <= T <= self._T_max[i] * _REACH
            is_gone = is_near and amounts[i] < _NEGLIGIBLE * amounts.sum()
            if amounts[i] if self._has_stand_in(i, T) else may_form[i] and not is_gone:
                raise InputError(
                    f"The data for {self.listed[i].name!r} run from {self._T_min[i]:g} to "
                    f"{self._T_max[i]:g} K, and do not reach {T:.6g} K. Change the temperature, "
                    "make that species inert, or give it data of your own."
                )

    def covers(self, T: float) -> bool:
        return self._common_range[0] <= T <= self._common_range[1]

    def _beyond_data(self, T: float) -> list[int]:
        if self.covers(T):
            return []
        return np.flatnonzero((self._T_min > T) | (self._T_max < T)).tolist()

    def _has_stand_in(self, i: int, T: float) -> bool:
        """Whether the list has this condensed substance in a form that exists at T, as steam."""
        return not self.is_gas[i] and any(
            self._T_min[k] <= T <= self._T_max[k]
            and (self._T_max[i] < T or not self.is_gas[k])
            and atoms_of(other) == atoms_of(self.listed[i])
            for k, other in enumerate(self.listed)
        )

    def _of_components(self, T: float) -> tuple[Vector, Vector]:
        """H and S, with zero for each `Species`."""
        all_of_them = np.zeros((2, len(self.listed)))
        if self._pure is not None:
            all_of_them[:, self._places] = self._pure(T)
        return all_of_them[0], all_of_them[1]


def _range(one: Listed) -> tuple[float, float]:
    if isinstance(one, Species) or one.cp is None:
        return 0.0, math.inf
    T_min = one.cp.T_min
    return min(T_min, _AMBIENT[0]) if T_min <= _AMBIENT[1] else T_min, one.cp.T_max
