"""Rates of reaction: the state that they depend on, and the power law."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..thermo.compiled import Matrix, Vector
from ..thermo.constants import P_REFERENCE, R
from ..thermo.errors import InputError
from ..thermo.fluid import Fluid
from ..thermo.pure_states import PureStates
from ..thermo.quantities import Dimension
from ..thermo.reactions.reaction import is_defaulted
from ..thermo.state import Phase
from .reactor import Scheme


class Chemistry:
    """A scheme of reactions in a fluid, with what a solve needs to look up only once."""

    def __init__(self, fluid: Fluid, scheme: Scheme) -> None:
        self.fluid, self.scheme = fluid, scheme
        self.index = functools.cache(fluid.index)

    def ln_K(self, T: float) -> Vector:
        """Of each reaction, for ideal gases at the reference pressure."""
        H, S = self._standard_states(T)
        return self.scheme.coefficients @ (S - H / T) / R

    def require_K(self, j: int) -> None:
        reaction = self.scheme.reactions[j]
        for i in np.flatnonzero(self.scheme.coefficients[j]):
            component = self.fluid.components[i]
            component.require("cp", f"the equilibrium constant of {reaction.text!r}")
            if lacking := [name for name in ("Hf", "S0") if is_defaulted(component, name)]:
                raise InputError(
                    f"The equilibrium constant of {reaction.text!r} needs {' and '.join(lacking)} "
                    f"of {component.name}. Give that, or write each direction as a reaction "
                    'with "->".'
                )

    @functools.cached_property
    def _standard_states(self) -> PureStates:
        return PureStates(self.fluid.components)


class _ByComponent(Mapping[str, float]):
    def __init__(self, chemistry: Chemistry, values: Vector) -> None:
        self._chemistry, self._values = chemistry, values

    def __getitem__(self, name: str) -> float:
        return self._values.item(self._chemistry.index(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._chemistry.fluid.names)

    def __len__(self) -> int:
        return len(self._values)


class RateState:
    """The reacting phase at one place in a reactor. Its mappings take any name of a component."""

    def __init__(self, chemistry: Chemistry, phases: Sequence[Phase]) -> None:
        self._chemistry, self._phase = chemistry, phases[0]
        self.T: float = phases[0].T
        self.P: float = phases[0].P
        # More than one phase is refused in an answer, but may be met on the way to it.
        shares = np.array([phase.fraction for phase in phases])
        shares /= shares.sum()
        self._x: Vector = shares @ np.array([phase.x for phase in phases])
        self._V = float(shares @ [phase.V for phase in phases])

    @property
    def composition(self) -> Mapping[str, float]:
        """Mole fractions."""
        return _ByComponent(self._chemistry, self._x)

    @property
    def concentration(self) -> Mapping[str, float]:
        """mol/m³."""
        return _ByComponent(self._chemistry, self._x / self._V)

    @property
    def partial_pressure(self) -> Mapping[str, float]:
        """The mole fraction times P, Pa."""
        return _ByComponent(self._chemistry, self._x * self.P)

    @property
    def fugacity(self) -> Mapping[str, float]:
        """Pa."""
        return _ByComponent(self._chemistry, self._phase.x * np.exp(self._phase.ln_phi) * self.P)

    @property
    def K(self) -> tuple[float, ...]:
        """The equilibrium constant of each reaction, for fugacities in bar."""
        for j in range(len(self._chemistry.scheme.reactions)):
            self._chemistry.require_K(j)
        return tuple(np.exp(self._chemistry.ln_K(self.T)).tolist())


class PowerLaw(NamedTuple):
    """r = k exp(-E/RT) Π c^order, times 1 - Q/K for a reversible reaction. A row a reaction."""

    k: Vector
    activation_energy: Vector
    per_T_reference: Vector
    """One over the temperature at which k holds; zero if k is the pre-exponential factor."""
    orders: Matrix
    is_reversible: np.ndarray
    on_pressures: bool

    def __call__(self, state: RateState) -> Vector:
        total = state.P if self.on_pressures else 1 / state._V
        c = state._x * total
        ln_factor = self.activation_energy / R * (self.per_T_reference - 1 / state.T)
        rates = np.exp(ln_factor) * (c**self.orders).prod(axis=1)
        if self.is_reversible.any():
            back, chemistry = self.is_reversible, state._chemistry
            coefficients = chemistry.scheme.coefficients[back]
            # The powers of c in Q join the orders, so that a missing reactant leaves no 0/0.
            ln_activity_per_c = state._phase.ln_phi + math.log(state.P / (P_REFERENCE * total))
            ln_rest = coefficients @ ln_activity_per_c - chemistry.ln_K(state.T)[back]
            powers = (c ** (self.orders[back] + coefficients)).prod(axis=1)
            rates[back] -= np.exp(ln_factor[back] + ln_rest) * powers
        return self.k * rates


def rate_constant_dimension(order: float, on_pressures: bool) -> Dimension:
    """That of k in a power law whose orders add up to `order`."""
    if on_pressures:
        unit = f"mol/(m3 s Pa^{order:g})".replace("^1)", ")")
    else:
        usual = {0.0: "mol/(m3 s)", 1.0: "1/s", 2.0: "m3/(mol s)"}
        unit = usual.get(order, f"m^{3 * order - 3:g} mol^{1 - order:g}/s")
    return Dimension(f"rate constant of order {order:g}", unit, unit, unit)
